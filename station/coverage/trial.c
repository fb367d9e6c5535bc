#include "station/coverage/trial.h"

#include <math.h>

#include "common/board_facts.h"
#include "station/engine/connection.h"
#include "station/engine/run.h"
#include "station/steps/methods/trims.h"

void agreement_add(GArray *agreements, const Agreement *more)
{
    for (guint i = 0; i < agreements->len; i++) {
        Agreement *sum = &g_array_index(agreements, Agreement, i);

        if (sum->kind != more->kind)
            continue;
        *sum = (Agreement){sum->kind, sum->count + more->count, sum->within + more->within,
                           sum->squares + more->squares, fmax(sum->widest, more->widest)};
        return;
    }
    g_array_append_val(agreements, *more);
}

static void compare_row(Trial *trial, const RecordRow *row, const Subject *subject)
{
    Limit limit = {.low = row->low, .high = row->high};
    Quantity quantity;

    if (isnan(row->value) || !quantity_parse(row->measurement, &quantity) || !quantity.kind->is_exact)
        return;

    double truth = unit_from_si(quantity_truth(&quantity, subject), row->unit);
    double errs = (row->value - truth) / row->uncertainty;

    agreement_add(trial->agreements, &(Agreement){quantity.kind, 1, fabs(errs) <= 1, errs * errs,
                                                  1 / limit_uncertainty_ratio(&limit, row->uncertainty)});
    if (trial_passed(trial) && trial->wrongly_passed == NULL &&
        fmax(row->low - truth, truth - row->high) > row->uncertainty)
        trial->wrongly_passed = g_strdup(row->measurement);
}

static void take_record(Trial *trial, const Record *record, Subject subject)
{
    const RecordRow *deciding = run_deciding_row(record);
    Calibration stored = {0};

    trial->verdict = record->verdict;
    if (record->verdict == VERDICT_FAIL)
        trial->cause = diagnose(record, subject.equipment->board);
    trial->diagnosis = g_strdup(record->diagnosis);
    trial->measurement = g_strdup(record->first_failure);
    trial->note = deciding != NULL ? g_strdup(deciding->note) : NULL;
    trial->agreements = g_array_new(false, false, sizeof(Agreement));
    if (!trims_parse(record_fact(record, FACT_CALIBRATION_APPLIED), &stored))
        trims_parse(record_fact(record, "calibration.after"), &stored);
    subject.stored = &stored;
    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = g_ptr_array_index(record->steps, i);

        if (trial->step == NULL && (step->verdict == VERDICT_FAIL || step->verdict == VERDICT_ERROR))
            trial->step = g_strdup(step->name);
        for (guint j = 0; j < step->rows->len && trial->defect == NULL; j++)
            compare_row(trial, &g_array_index(step->rows, RecordRow, j), &subject);
    }
}

bool trial_run(Trial *trial, const Setup *setup, const Specification *specification, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    if (trial->fixture_settings != NULL)
        g_strv_builder_addv(builder, (const char **)trial->fixture_settings);
    if (trial->setting != NULL)
        g_strv_builder_add(builder, trial->setting);

    g_auto(GStrv) settings = g_strv_builder_end(builder);
    Options options = {.is_virtual = true, .settings = settings, .defect = (char *)trial->defect};
    g_autoptr(Connection) connection = connection_new(setup, &options, trial->seed, NULL, error);

    if (connection == NULL)
        return false;

    const Specimen *specimen = circuit_specimen(virtual_bench_circuit(connection->virtual_bench));
    Subject subject = specification_subject(specification, specimen);
    g_autoptr(Record) record = record_new("COVERAGE", setup->board->name, setup->bench->name, "", true);
    RunInputs inputs = {
        .setup = setup, .fixture = connection->fixture, .clock = connection->clock, .today = setup_today()};

    trial->breach = specification_judge(specification, specimen);
    trial->harm = harm_of(&subject);
    run_execute(&inputs, record);
    trial->ran = true;
    trial->abuse = g_strdup(world_first_abuse(virtual_bench_world(connection->virtual_bench)));
    take_record(trial, record, subject);
    return true;
}

void trial_clear(Trial *trial)
{
    g_free(trial->setting);
    g_free(trial->step);
    g_free(trial->measurement);
    g_free(trial->note);
    g_free(trial->diagnosis);
    g_free(trial->abuse);
    g_free(trial->wrongly_passed);
    g_clear_pointer(&trial->agreements, g_array_unref);
}

char *trial_options(const Trial *trial)
{
    if (trial->defect != NULL)
        return g_strdup_printf("--seed %u --defect %s", trial->seed, trial->defect);
    if (trial->setting != NULL)
        return g_strdup_printf("--seed %u --set %s", trial->seed, trial->setting);
    return g_strdup_printf("--seed %u", trial->seed);
}
