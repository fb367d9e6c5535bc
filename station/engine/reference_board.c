#include "station/engine/reference_board.h"

#include <string.h>

#include "reports/text/row_text.h"
#include "station/engine/limits_facts.h"
#include "station/engine/run.h"

/* Time servers correct a clock by less. */
#define CLOCK_SLACK_S 60

struct ReferenceRun {
    const Setup *setup;
    char *baseline;
    Limits *bands;
    char **left_out; /* the plan's own, for each step */
};

ReferencePlace reference_board_place(const Setup *setup, bool simulated)
{
    return (ReferencePlace){setup->board->name, setup->bench->name, setup->bench->station, simulated};
}

bool reference_board_allows_production(const Reference *reference, GDateTime *now, GError **error)
{
    g_autoptr(GDateTime) checked = g_date_time_new_from_iso8601(reference->checked_utc, NULL);
    double age_s = checked != NULL ? (double)g_date_time_difference(now, checked) / G_TIME_SPAN_SECOND : INFINITY;

    if (!reference->in_band)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "production is stopped: the check of the reference board %s at %s did not pass (%s); put the "
                        "bench right, then test %s again",
                        reference->serial, reference->checked_utc,
                        reference->finding != NULL ? reference->finding : "it did not end", reference->serial);
    if (age_s > reference->interval_s || age_s < -CLOCK_SLACK_S)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "the reference board is due: it was last checked at %s%s; test %s first",
                        reference->checked_utc, age_s < 0 ? ", which this computer's clock has not reached" : "",
                        reference->serial);
    return true;
}

/* A step that changes the board is left out even if it came into the plan after the board was registered. */
static bool choose_steps(Plan *plan, const char *registered_skip, GError **error)
{
    g_autoptr(GPtrArray) skip = g_ptr_array_new();

    if (registered_skip[0] != '\0')
        g_ptr_array_add(skip, (gpointer)registered_skip);
    for (unsigned i = 0; i < plan->count; i++) {
        if (step_is(plan->steps[i].type, STEP_CHANGES_BOARD))
            g_ptr_array_add(skip, (gpointer)plan->steps[i].name);
    }
    g_ptr_array_add(skip, NULL);
    return plan_choose(plan, NULL, (const char *const *)skip->pdata, error);
}

ReferenceRun *reference_run_new(const Setup *setup, const Reference *reference, GError **error)
{
    g_autoptr(ReferenceRun) run = g_new(ReferenceRun, 1);
    Plan *plan = setup->plan;

    *run = (ReferenceRun){setup, g_strdup(reference->baseline), limits_parse("its bands", reference->bands, error),
                          g_new(char *, plan->count)};
    for (unsigned i = 0; i < plan->count; i++)
        run->left_out[i] = g_steal_pointer(&plan->steps[i].left_out);
    if (run->bands != NULL && plan_apply_limits(plan, run->bands, error) &&
        choose_steps(plan, reference->skip, error) && plan_check_possible(plan, setup->bench->name, error))
        return g_steal_pointer(&run);
    g_prefix_error(error,
                   "the reference board no longer suits the plan or the bench, so remove it and register it again: ");
    return NULL;
}

void reference_run_free(ReferenceRun *run)
{
    Plan *plan = run->setup->plan;

    plan_apply_limits(plan, run->setup->limits, NULL);
    for (unsigned i = 0; i < plan->count; i++) {
        g_free(plan->steps[i].left_out);
        plan->steps[i].left_out = run->left_out[i];
    }
    g_clear_pointer(&run->bands, limits_free);
    g_free(run->left_out);
    g_free(run->baseline);
    g_free(run);
}

void reference_run_begin(const ReferenceRun *run, Record *record)
{
    record_set_fact(record, RECORD_FACT_REFERENCE, run->baseline);
    limits_facts_set(record, "the reference board's bands", run->bands, true, run->setup->plan);
}

static char *finding_of(const Record *record)
{
    const RecordRow *row = run_deciding_row(record);

    if (row == NULL)
        return g_strdup(record->verdict == VERDICT_PARTIAL ? "the reference board is within its bands"
                                                           : verdict_name(record->verdict));
    if (!isfinite(row->value) || row->note != NULL)
        return g_strdup_printf("%s: %s", row->measurement, row->note != NULL ? row->note : "no value");

    const RowText text = row_text(row);
    g_autofree char *band = row_limits_text(row);
    return g_strdup_printf("the reference board reads %s = %s %s, outside its band of %s", row->measurement,
                           text.value.text, text.unit, band);
}

void reference_run_end(Record *record)
{
    if (record->verdict == VERDICT_PASS)
        record->verdict = VERDICT_PARTIAL;
    g_free(record->diagnosis);
    record->diagnosis = finding_of(record);
    if (record->verdict == VERDICT_FAIL)
        record->verdict = VERDICT_ERROR;
}

bool reference_board_admit(Store *store, const Setup *setup, bool simulated, const char *serial, ReferenceRun **run,
                           GError **error)
{
    const ReferencePlace place = reference_board_place(setup, simulated);
    g_autoptr(Reference) reference = NULL;
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    bool is_reference = false;

    if (!references_find(store, &place, &reference, error) ||
        !references_include(store, &place, serial, &is_reference, error))
        return false;
    if (reference != NULL && strcmp(reference->serial, serial) == 0) {
        *run = reference_run_new(setup, reference, error);
        return *run != NULL;
    }
    if (is_reference)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "%s is the reference board of another station, and a test would calibrate it anew; to use it "
                        "here too, register it here",
                        serial);
    return reference == NULL || reference_board_allows_production(reference, now, error);
}
