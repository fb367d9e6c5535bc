#include "reports/statistics/gauge_report.h"

#include <math.h>

#include "limits/csv_text.h"
#include "reports/text/plain_text.h"

static NumberText fixed(double value, int decimals)
{
    return isfinite(value) ? number_text_fixed(value, decimals) : (NumberText){""};
}

/* A test sorts boards by their limits, so the tolerance counts where there is one. */
double gauge_judged_percent(const GaugeResult *result)
{
    return isnan(result->percent_of_tolerance) ? result->percent_of_total : result->percent_of_tolerance;
}

const char *gauge_judgement(const GaugeResult *result)
{
    double percent = gauge_judged_percent(result);

    if (result->gauge_sd == 0)
        return "no scatter seen";
    if (percent < GAUGE_ACCEPTABLE_PERCENT)
        return "acceptable";
    return percent <= GAUGE_MARGINAL_PERCENT ? "marginal" : "not acceptable";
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

TextTable *gauge_anova_table(const GaugeResult *result)
{
    TextTable *table = text_table_new("lrrrrr", TABLE_CELLS("Source", "DF", "SS", "MS", "F", "p"));

    add_anova_row(table, "Part", &result->part);
    add_anova_row(table, "Appraiser", &result->appraiser);
    add_anova_row(table, result->pooled ? "Interaction (pooled)" : "Interaction", &result->interaction);
    add_anova_row(table, "Repeats", &result->error);
    return table;
}

TextTable *gauge_component_table(const GaugeOutcome *outcome)
{
    const GaugeResult *result = &outcome->result;
    TextTable *table = text_table_new("lrrr", TABLE_CELLS("Variation", "SD", "% of total", "% of tolerance"));

    add_component(table, "Repeatability", result->repeatability_sd, outcome);
    add_component(table, "Reproducibility", result->reproducibility_sd, outcome);
    add_component(table, "Gauge R&R", result->gauge_sd, outcome);
    add_component(table, "Part", result->part_sd, outcome);
    add_component(table, "Total", result->total_sd, outcome);
    return table;
}

static void write_in_full(const GaugeOutcome *outcome, GString *text)
{
    const GaugeResult *result = &outcome->result;
    g_autoptr(TextTable) anova = gauge_anova_table(result);
    g_autoptr(TextTable) components = gauge_component_table(outcome);

    plain_text_add(text, outcome->study->measurement, 0);
    g_string_append(text, outcome->study->unit[0] != '\0' ? " in " : "");
    plain_text_add(text, outcome->study->unit, 0);
    g_string_append_printf(text, ": parts %u, appraisers %u, trials %u\n\n", result->parts, result->appraisers,
                           result->trials);
    text_table_write_text(anova, text);
    text_table_write_text(components, text);
    g_string_append_printf(text, "Distinct categories: %s\nGauge: %s\n", fixed(result->categories, 0).text,
                           gauge_judgement(result));
}

TextTable *gauge_summary_table(const GArray *outcomes)
{
    TextTable *table =
        text_table_new("llrrrrrrl", TABLE_CELLS("Measurement", "Unit", "Repeatability", "Reproducibility", "Part",
                                                "% of total", "% of tolerance", "Categories", "Gauge"));

    for (guint i = 0; i < outcomes->len; i++) {
        const GaugeStudy *study = g_array_index(outcomes, GaugeOutcome, i).study;
        const GaugeResult *result = &g_array_index(outcomes, GaugeOutcome, i).result;

        text_table_add(table, false,
                       TABLE_CELLS(study->measurement, study->unit, csv_number(result->repeatability_sd, 3).text,
                                   csv_number(result->reproducibility_sd, 3).text, csv_number(result->part_sd, 3).text,
                                   fixed(result->percent_of_total, 1).text, fixed(result->percent_of_tolerance, 1).text,
                                   fixed(result->categories, 0).text, gauge_judgement(result)));
    }
    return table;
}

void gauge_write_text(const GArray *outcomes, GString *text)
{
    g_autoptr(TextTable) table = gauge_summary_table(outcomes);

    if (outcomes->len == 1)
        write_in_full(&g_array_index(outcomes, GaugeOutcome, 0), text);
    else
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
        csv_add_cell(csv, gauge_judgement(result));
        csv_end_row(csv);
    }
}
