#include "reports/statistics/gauge_report.h"

#include <math.h>

#include "limits/csv_text.h"
#include "reports/text/plain_text.h"
#include "reports/text/text_table.h"

static NumberText fixed(double value, int decimals)
{
    return isfinite(value) ? number_text_fixed(value, decimals) : (NumberText){""};
}

/* AIAG's classes. A test sorts boards by their limits, so the tolerance counts where there is one. */
static const char *judgement(const GaugeResult *result)
{
    double percent = isnan(result->percent_of_tolerance) ? result->percent_of_total : result->percent_of_tolerance;

    if (result->gauge_sd == 0)
        return "no scatter seen";
    if (percent < 10)
        return "acceptable";
    return percent <= 30 ? "marginal" : "not acceptable";
}

static void add_anova_row(TextTable *table, const char *name, const AnovaRow *row)
{
    if (row->freedom > 0)
        text_table_add(table, false,
                       TABLE_CELLS(name, number_text(row->freedom).text, csv_number(row->squares, 6).text,
                                   csv_number(row->squares / row->freedom, 6).text, fixed(row->f, 3).text,
                                   fixed(row->p, 3).text));
}

static void add_component(TextTable *table, const char *name, double sd, const GaugeOutcome *outcome)
{
    text_table_add(
        table, false,
        TABLE_CELLS(name, fixed(sd, CLAMP(6 - (int)floor(log10(fmax(outcome->result.total_sd, 1e-9))), 0, 15)).text,
                    fixed(100 * sd / outcome->result.total_sd, 2).text,
                    fixed(600 * sd / outcome->study->tolerance, 2).text));
}

static void write_in_full(const GaugeOutcome *outcome, GString *text)
{
    const GaugeResult *result = &outcome->result;
    g_autoptr(TextTable) anova = text_table_new("lrrrrr", TABLE_CELLS("Source", "DF", "SS", "MS", "F", "p"));
    g_autoptr(TextTable) components =
        text_table_new("lrrr", TABLE_CELLS("Variation", "SD", "% of total", "% of tolerance"));

    plain_text_add(text, outcome->study->measurement, 0);
    g_string_append(text, outcome->study->unit[0] != '\0' ? " in " : "");
    plain_text_add(text, outcome->study->unit, 0);
    g_string_append_printf(text, ": parts %u, appraisers %u, trials %u\n\n", result->parts, result->appraisers,
                           result->trials);
    add_anova_row(anova, "Part", &result->part);
    add_anova_row(anova, "Appraiser", &result->appraiser);
    add_anova_row(anova, result->pooled ? "Interaction (pooled)" : "Interaction", &result->interaction);
    add_anova_row(anova, "Repeats", &result->error);
    text_table_write_text(anova, text);
    add_component(components, "Repeatability", result->repeatability_sd, outcome);
    add_component(components, "Reproducibility", result->reproducibility_sd, outcome);
    add_component(components, "Gauge R&R", result->gauge_sd, outcome);
    add_component(components, "Part", result->part_sd, outcome);
    add_component(components, "Total", result->total_sd, outcome);
    text_table_write_text(components, text);
    g_string_append_printf(text, "Distinct categories: %s\nGauge: %s\n", fixed(result->categories, 0).text,
                           judgement(result));
}

void gauge_write_text(const GArray *outcomes, GString *text)
{
    g_autoptr(TextTable) table =
        text_table_new("llrrrrrrl", TABLE_CELLS("Measurement", "Unit", "Repeatability", "Reproducibility", "Part",
                                                "% of total", "% of tolerance", "Categories", "Gauge"));

    if (outcomes->len == 1) {
        write_in_full(&g_array_index(outcomes, GaugeOutcome, 0), text);
        return;
    }
    for (guint i = 0; i < outcomes->len; i++) {
        const GaugeStudy *study = g_array_index(outcomes, GaugeOutcome, i).study;
        const GaugeResult *result = &g_array_index(outcomes, GaugeOutcome, i).result;

        text_table_add(table, false,
                       TABLE_CELLS(study->measurement, study->unit, csv_number(result->repeatability_sd, 3).text,
                                   csv_number(result->reproducibility_sd, 3).text, csv_number(result->part_sd, 3).text,
                                   fixed(result->percent_of_total, 1).text, fixed(result->percent_of_tolerance, 1).text,
                                   fixed(result->categories, 0).text, judgement(result)));
    }
    text_table_write_text(table, text);
}

void gauge_write_csv(const GArray *outcomes, GString *csv)
{
    g_string_append(
        csv,
        "measurement,unit,parts,appraisers,trials,repeatability_sd,reproducibility_sd,grr_sd,part_sd,total_sd,"
        "grr_pct_of_total,grr_pct_of_tolerance,categories,interaction_f,interaction_p,pooled,judgement" CSV_LINE_END);
    for (guint i = 0; i < outcomes->len; i++) {
        const GaugeStudy *study = g_array_index(outcomes, GaugeOutcome, i).study;
        const GaugeResult *result = &g_array_index(outcomes, GaugeOutcome, i).result;
        const double numbers[] = {result->parts,
                                  result->appraisers,
                                  result->trials,
                                  result->repeatability_sd,
                                  result->reproducibility_sd,
                                  result->gauge_sd,
                                  result->part_sd,
                                  result->total_sd,
                                  result->percent_of_total,
                                  result->percent_of_tolerance,
                                  result->categories,
                                  result->interaction.f,
                                  result->interaction.p,
                                  result->pooled};

        csv_add_cell(csv, study->measurement);
        csv_add_cell(csv, study->unit);
        for (size_t j = 0; j < G_N_ELEMENTS(numbers); j++)
            csv_add_cell(csv, csv_number(numbers[j], 10).text);
        csv_add_cell(csv, judgement(result));
        csv_end_row(csv);
    }
}
