#include "reports/statistics/statistics_report.h"

#include <math.h>

#include "limits/csv_text.h"
#include "reports/text/plain_text.h"

char *statistics_share_text(unsigned part, unsigned whole)
{
    double percent = whole > 0 ? 100.0 * part / whole : 0;

    /* One failure in ten thousand is not 100 %. */
    if (part < whole)
        percent = fmin(percent, 99.9);
    return whole > 0 ? g_strconcat(number_text_fixed(percent, 1).text, " %", NULL) : g_strdup("-");
}

char *statistics_runs_text(const Statistics *statistics)
{
    GString *text = g_string_new(NULL);
    const char *separator = ": ";

    g_string_append_printf(text, "%u run%s", statistics->total.runs, statistics->total.runs == 1 ? "" : "s");
    if (statistics->total.runs > 0)
        g_string_append_printf(text, " from %.16sZ to %.16sZ", statistics->first_utc, statistics->last_utc);
    for (Verdict verdict = VERDICT_PASS; verdict <= VERDICT_PARTIAL; verdict++) {
        if (statistics->total.verdicts[verdict] == 0)
            continue;
        g_string_append_printf(text, "%s%u %s", separator, statistics->total.verdicts[verdict], verdict_name(verdict));
        separator = ", ";
    }
    if (statistics->total.reference_runs > 0)
        g_string_append_printf(text, "; and %u of a reference board, left out", statistics->total.reference_runs);
    return g_string_free(text, FALSE);
}

NumberText statistics_index_text(double index)
{
    return isfinite(index) ? number_text_fixed(index, fabs(index) < 100 ? 2 : 0) : (NumberText){"-"};
}

/* To the place of the SD's third digit. */
static NumberText value_text(const MeasurementStatistics *measurement, double value)
{
    double sd = moments_sd(&measurement->values);

    if (!isfinite(value))
        return (NumberText){"-"};
    return sd > 1e-7 ? number_text_fixed(value, MAX(0, 2 - (int)floor(log10(sd)))) : csv_number(value, 6);
}

char *statistics_drift_text(const MeasurementStatistics *measurement, const Track *track)
{
    const Drift *drift = &track->drift;
    double change = drift->to.value - drift->from.value;
    bool named = track->station != NULL && track->station[0] != '\0' && measurement->tracks->len > 1;

    return g_strdup_printf("%s%s %s %ssince %s%s%s", change > 0 ? "+" : "", csv_number(change, 3).text,
                           measurement->unit != NULL ? measurement->unit : "", drift->steady ? "steadily " : "",
                           calendar_text(drift->since_wall_s, TIME_MOMENT).text, named ? " on " : "",
                           named ? track->station : "");
}

static char *remarks(const MeasurementStatistics *measurement)
{
    const char *changed = measurement->limits_changed ? "limits changed" : "";

    if (measurement->drifting == NULL)
        return g_strdup(changed);

    g_autofree char *drift = statistics_drift_text(measurement, measurement->drifting);
    return g_strdup_printf("DRIFT (%s)%s%s", drift, measurement->limits_changed ? "; " : "", changed);
}

char *statistics_measurement_text(const MeasurementStatistics *measurement)
{
    g_autofree char *remark = remarks(measurement);

    return g_strdup_printf("n %" G_GUINT64_FORMAT ", mean %s %s, SD %s, Cpk %s, Ppk %s%s%s", measurement->values.count,
                           value_text(measurement, moments_mean(&measurement->values)).text, measurement->unit,
                           value_text(measurement, moments_sd(&measurement->values)).text,
                           statistics_index_text(measurement->cpk).text, statistics_index_text(measurement->ppk).text,
                           remark[0] != '\0' ? ", " : "", remark);
}

char *statistics_cause_detail(const Statistics *statistics, const Cause *cause)
{
    bool named = statistics->board_kinds > 1 && cause->board[0] != '\0';

    return g_strconcat(named ? cause->board : "", named && cause->detail[0] != '\0' ? ": " : "", cause->detail, NULL);
}

static TextTable *ranking_table(const Statistics *statistics)
{
    TextTable *table = text_table_new("lrrr", TABLE_CELLS("Failure", "First cause", "Of failed runs", "In all"));

    for (guint i = 0; i < statistics->ranking->len; i++) {
        const MeasurementStatistics *measurement = statistics->ranking->pdata[i];
        g_autofree char *name = statistics_name(statistics, measurement);
        g_autofree char *share = statistics_share_text(measurement->first_failures, statistics->failed_runs_read);

        text_table_add(table, false,
                       TABLE_CELLS(name, number_text(measurement->first_failures).text, share,
                                   number_text(measurement->failures).text));
    }
    return table;
}

static TextTable *cause_table(const Statistics *statistics)
{
    TextTable *table = text_table_new("lrrl", TABLE_CELLS("Likely cause", "Boards", "Share", ""));

    for (guint i = 0; i < statistics->failures->ranked->len; i++) {
        const Cause *cause = statistics->failures->ranked->pdata[i];
        g_autofree char *share = statistics_share_text(cause->count, statistics->failures->count);
        g_autofree char *detail = statistics_cause_detail(statistics, cause);

        text_table_add(table, false, TABLE_CELLS(cause->title, number_text(cause->count).text, share, detail));
    }
    return table;
}

TextTable *statistics_measurement_table(const Statistics *statistics)
{
    TextTable *table = text_table_new("llrrrrrrrrl", TABLE_CELLS("Measurement", "Unit", "Low", "High", "n", "Mean",
                                                                 "SD", "Cpk", "Ppk", "Failures", ""));

    for (guint i = 0; i < statistics->measurements->len; i++) {
        const MeasurementStatistics *measurement = statistics->measurements->pdata[i];
        g_autofree char *name = statistics_name(statistics, measurement);
        g_autofree char *remark = remarks(measurement);

        if (measurement->unit == NULL || (measurement->of_bench && measurement->values.count == 0))
            continue;
        text_table_add(
            table, measurement->drifting != NULL,
            TABLE_CELLS(name, measurement->unit, csv_number(measurement->low, 6).text,
                        csv_number(measurement->high, 6).text, number_text((double)measurement->values.count).text,
                        value_text(measurement, moments_mean(&measurement->values)).text,
                        value_text(measurement, moments_sd(&measurement->values)).text,
                        statistics_index_text(measurement->cpk).text, statistics_index_text(measurement->ppk).text,
                        number_text(measurement->failures).text, remark));
    }
    return table;
}

void statistics_write_text(const Statistics *statistics, GString *text)
{
    const Yield *yield = &statistics->total.yield;
    g_autoptr(TextTable) measurements = statistics_measurement_table(statistics);
    g_autoptr(TextTable) ranking = ranking_table(statistics);
    g_autoptr(TextTable) causes = cause_table(statistics);
    g_autofree char *runs = statistics_runs_text(statistics);
    g_autofree char *first = statistics_share_text(yield->passed_first, yield->boards);
    g_autofree char *final = statistics_share_text(yield->passed_finally, yield->boards);

    /* What matters most comes last, where a terminal leaves it in view. */
    text_table_write_text(measurements, text);
    text_table_write_text(ranking, text);
    text_table_write_text(causes, text);
    plain_text_add(text, statistics->scope, 0);
    g_string_append(text, statistics->total.simulated ? " (SIMULATED: these are not real boards)\n" : "\n");
    plain_text_add(text, runs, 0);
    g_string_append_printf(text,
                           "\nFirst-pass yield  %7s  (%u of %u boards)\nFinal yield       %7s  (%u of %u boards)\n"
                           "Drifting          %7u  measurements\n",
                           first, yield->passed_first, yield->boards, final, yield->passed_finally, yield->boards,
                           statistics->drifting);
}
