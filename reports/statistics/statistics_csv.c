#include "reports/statistics/statistics_report.h"

#include <math.h>

#include "limits/csv_text.h"

static void add_numbers(GString *csv, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        csv_add_cell(csv, csv_number(numbers[i], 12).text);
}

void statistics_write_csv(const Statistics *statistics, GString *csv)
{
    g_string_append(csv,
                    "measurement,unit,n,mean,sd,cpk,ppk,failures,first_failures,low,high,min,max,sd_within,cp,drift,"
                    "signals,limits_changed,simulated,rules,board" CSV_LINE_END);
    for (guint i = 0; i < statistics->measurements->len; i++) {
        const MeasurementStatistics *measurement = statistics->measurements->pdata[i];
        const Moments *values = &measurement->values;
        g_autofree char *rules = control_rule_numbers(measurement->chart.rules);
        const double numbers[] = {(double)values->count,
                                  moments_mean(values),
                                  moments_sd(values),
                                  measurement->cpk,
                                  measurement->ppk,
                                  measurement->failures,
                                  measurement->first_failures,
                                  measurement->low,
                                  measurement->high,
                                  values->count > 0 ? values->min : NAN,
                                  values->count > 0 ? values->max : NAN,
                                  within_sd(&measurement->within),
                                  measurement->cp,
                                  measurement->drifting != NULL,
                                  measurement->chart.signals,
                                  measurement->limits_changed,
                                  statistics->total.simulated};

        /* Only runs that ended in a bench error had it. */
        if (measurement->of_bench && values->count == 0)
            continue;
        csv_add_cell(csv, measurement->name);
        csv_add_cell(csv, measurement->unit);
        add_numbers(csv, numbers, G_N_ELEMENTS(numbers));
        csv_add_cell(csv, rules);
        csv_add_cell(csv, measurement->board);
        csv_end_row(csv);
    }
}

static void add_tally(GString *csv, const Tally *tally)
{
    const Yield *yield = &tally->yield;
    const unsigned *verdicts = tally->verdicts;
    double boards = yield->boards > 0 ? (double)yield->boards : NAN;
    const double numbers[] = {yield->boards,
                              yield->passed_first,
                              yield->passed_finally,
                              100.0 * yield->passed_first / boards,
                              100.0 * yield->passed_finally / boards,
                              tally->runs,
                              verdicts[VERDICT_PASS],
                              verdicts[VERDICT_FAIL],
                              verdicts[VERDICT_ERROR],
                              verdicts[VERDICT_ABORTED],
                              verdicts[VERDICT_INTERRUPTED],
                              verdicts[VERDICT_PARTIAL],
                              tally->reference_runs,
                              tally->simulated};

    add_numbers(csv, numbers, G_N_ELEMENTS(numbers));
    csv_end_row(csv);
}

static void add_names(GString *csv, const char *const *names, unsigned splits)
{
    for (Split split = 0; split < SPLIT_COUNT; split++) {
        if ((splits & 1U << split) != 0)
            csv_add_cell(csv, names[split]);
    }
}

void statistics_write_yield_csv(const Statistics *statistics, unsigned splits, GString *csv)
{
    g_autoptr(GPtrArray) groups = production_split(statistics->production, splits);

    add_names(csv, SPLIT_NAMES, splits);
    g_string_append(csv, "boards,passed_first,passed_finally,first_pass_yield_pct,final_yield_pct,runs,pass,fail,error,"
                         "aborted,interrupted,partial,reference_runs,simulated" CSV_LINE_END);
    if (splits == 0)
        add_tally(csv, &statistics->total);
    for (guint i = 0; splits != 0 && i < groups->len; i++) {
        const Slice *group = groups->pdata[i];

        add_names(csv, group->names, splits);
        add_tally(csv, &group->tally);
    }
}
