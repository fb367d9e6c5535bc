#include "station/engine/run.h"

#include "drivers/ports/port_hub.h"
#include "fixtures/checks/slowness.h"
#include "fixtures/temperature/thermistors.h"
#include "station/diagnosis/diagnosis.h"
#include "station/engine/flashing_needs.h"
#include "station/engine/judge.h"
#include "station/engine/overlap.h"
#include "station/steps/catalogue.h"
#include "station/steps/methods/bring_up.h"

/* Until the AFE and the MCU have lost their supply, and so start afresh. */
#define POWER_OFF_S 0.2

typedef struct {
    const RunInputs *in;
    Record *record;
    double start_s;
    unsigned i2c_retries_before;
    PortTimes port_times; /* when the last step ended */
    Yields yields;        /* of the steps that ran to their end */
    Overlap *overlap;
    BringUp *bring_up;
    unsigned announced; /* the listener has heard of the start of each step before this place */
    bool failed;
    bool bench_error;
    bool aborted;
    bool partial;
    bool safe;      /* nothing has been switched on since the bench was last confirmed off */
    bool connected; /* every instrument has answered */
    GError *still_live;
    Danger danger;
} Run;

static double elapsed_s(const Run *run)
{
    return clock_now(run->in->clock) - run->start_s;
}

static void tell_live(const Run *run, bool live)
{
    if (run->in->listener.live != NULL)
        run->in->listener.live(run->in->listener.context, live);
}

static const char *find_objection(const Run *run)
{
    return run->in->objection != NULL ? run->in->objection(run->in->context) : NULL;
}

/* An instrument that has never answered is most likely off, or at another address. */
static Insistence insistence(void *context)
{
    const Run *run = context;

    if (!run->connected || find_objection(run) != NULL)
        return INSIST_NOT;
    return run->in->alarm.attended ? INSIST_UNTIL_CONFIRMED : INSIST_UNTIL_REACHED;
}

static void make_safe(Run *run)
{
    const DangerWatch watch = {insistence, run, run->in->alarm};

    if (run->safe || run->still_live != NULL)
        return;
    run->safe = danger_make_safe(run->in->fixture, run->in->clock, &watch, &run->danger, &run->still_live);
    run->bench_error |= run->danger.lasted_s > 0;
    if (run->safe)
        tell_live(run, false);
}

/* Whatever ends the run, the outputs go off before anything is stored or shown. */
static void note_error(Run *run, const GError *error)
{
    if (bms_error_is(error, BMS_ERROR_ABORTED))
        run->aborted = true;
    else if (!bms_error_is(error, BMS_ERROR_BOARD))
        run->bench_error = true;
    make_safe(run);
}

static void take_times(Run *run, RecordStep *step, StepTime correction)
{
    PortTimes now = fixture_port_times(run->in->fixture);
    PortTimes spent;

    step->duration_s = elapsed_s(run) - step->start_s + correction.seconds;
    step->start_s -= correction.earlier_s;
    for (Role role = 0; role < ROLE_COUNT; role++)
        spent.seconds[role] = now.seconds[role] - run->port_times.seconds[role] + correction.ports.seconds[role];
    run->port_times = now;
    if (run->in->listener.port_times != NULL)
        g_array_append_val(run->in->listener.port_times, spent);
}

static void end_own_step(Run *run, RecordStep *step)
{
    take_times(run, step, (StepTime){0});
    if (run->in->listener.step_ended != NULL)
        run->in->listener.step_ended(run->in->listener.context, NULL, step);
}

static void add_own_error(Run *run, RecordStep *step, const GError *error)
{
    step->verdict = VERDICT_ERROR;
    record_add_row(step, step->name, VERDICT_ERROR, error->message);
    if (bms_error_is(error, BMS_ERROR_ABORTED))
        run->aborted = true;
    else
        run->bench_error = true;
}

static bool check_due_dates(Run *run, GError **error)
{
    CalibratedItem items[EQUIPMENT_MAX_CALIBRATED];
    unsigned count = equipment_calibrated_items(run->in->setup->equipment, items);

    for (unsigned i = 0; i < count; i++) {
        g_autofree char *key = g_strconcat("calibration_due.", items[i].name, NULL);
        g_autofree char *due = equipment_due_text(&items[i]);

        record_set_fact(run->record, key, due);
        if (!equipment_check_due(&items[i], &run->in->today, error))
            return false;
    }
    return true;
}

static bool connect_instruments(Run *run, GError **error)
{
    bool connected = fixture_connect_all(run->in->fixture, error);

    for (Role role = 0; role < ROLE_COUNT; role++) {
        if (fixture_identity(run->in->fixture, role) == NULL)
            continue;

        g_autofree char *key = g_strconcat("instrument.", role_name(role), NULL);
        g_autofree char *identity = g_utf8_make_valid(fixture_identity(run->in->fixture, role), -1);
        record_set_fact(run->record, key, identity);
    }
    return connected;
}

static void connect_bench(Run *run)
{
    RecordStep *step = record_add_step(run->record, RUN_STEP_CONNECT, 0);
    g_autoptr(GError) error = NULL;

    step->verdict = VERDICT_PASS;
    run->connected = connect_instruments(run, &error);
    if (!run->connected || !check_due_dates(run, &error))
        add_own_error(run, step, error);
    /* A bench that another station is using is that station's to switch. */
    run->safe = error != NULL && port_error_is_in_use(error);
    run->i2c_retries_before = fixture_i2c_retries(run->in->fixture);
    make_safe(run);
    if (error == NULL && !flashing_needs_check_programmer(run->in->setup, run->in->fixture, &error))
        add_own_error(run, step, error);
    end_own_step(run, step);
}

/* The earlier step that should have yielded something for this one, and has not; NULL if there is none. */
static const PlannedStep *missed_step(const Run *run, const PlannedStep *planned)
{
    for (const PlannedStep *earlier = run->in->setup->plan->steps; earlier < planned; earlier++) {
        unsigned awaited = planned->type->needs | (earlier->left_out == NULL ? planned->type->uses : 0);

        if ((earlier->type->yields & awaited & ~run->yields.present) != 0)
            return earlier;
    }
    return NULL;
}

static char *reason_to_skip(const Run *run, const PlannedStep *planned)
{
    if (planned->left_out != NULL)
        return g_strdup(planned->left_out);
    if (run->aborted)
        return g_strdup("not run: the run was stopped");
    if (run->bench_error || run->still_live != NULL)
        return g_strdup("not run: bench error");
    if (run->failed && (!run->in->keep_going || step_is(planned->type, STEP_CHANGES_BOARD)))
        return g_strdup("not run: an earlier step failed");
    if (step_is(planned->type, STEP_LAST_AFTER_PASS) && (run->failed || run->partial))
        return g_strdup("not run: it needs every other step to have passed");

    const PlannedStep *missed = missed_step(run, planned);
    return missed != NULL ? g_strdup_printf("not run: it needs %s", missed->name) : NULL;
}

/* On a board that has failed, nothing is taken ahead: each step is left to tell its own story. */
static bool prepare_for(Run *run, const PlannedStep *planned, Step *step, GError **error)
{
    return (run->failed || overlap_advance(run->overlap, planned, step, error)) &&
           (step_is(planned->type, STEP_SPARES_THERMISTORS) || thermistors_release(step->fixture, error)) &&
           overlap_finish(run->overlap, planned, step, error);
}

/* Returns what ended the step: NULL, the board's fault, or the bench's. The board is blamed only once the bench has
 * checked itself. */
static GError *perform(Run *run, const PlannedStep *planned, Judge *judge)
{
    const Setup *setup = run->in->setup;
    g_autofree Yields *given = g_new0(Yields, 1);
    g_autofree Yields *yields = g_new0(Yields, 1);
    Step step = {
        .fixture = run->in->fixture,
        .equipment = setup->equipment,
        .board = setup->board,
        .clock = run->in->clock,
        .serial = run->record->serial,
        .today = run->in->today,
        .settings = planned->settings,
        .given = given,
        .yields = yields,
        .bring_up = run->bring_up,
        .sink = judge_sink(judge),
        .outside = run->in->outside,
        .simulated = run->record->simulated,
        .refuses_other_serial = !run->in->reassign && plan_vouches_for_serial(setup->plan),
    };
    GError *ended_by = NULL;
    GError *bench_fault = NULL;

    yields_copy(given, &run->yields, (planned->type->needs | planned->type->uses) & run->yields.present);
    if (run->safe)
        tell_live(run, true);
    run->safe = false;
    if (clock_check(step.clock, &ended_by) && prepare_for(run, planned, &step, &ended_by) &&
        planned->type->run(&step, &ended_by))
        yields_copy(&run->yields, yields, planned->type->yields);
    else if (!bms_error_is(ended_by, BMS_ERROR_BOARD))
        return ended_by;

    bool blames_board = ended_by != NULL || judge_has_failure(judge);
    if (fixture_rest(step.fixture, &bench_fault) &&
        (blames_board ? fixture_check_itself : fixture_check_undisturbed)(step.fixture, &bench_fault))
        return ended_by;
    g_clear_error(&ended_by);
    return bench_fault;
}

/* Neighbours that share their work begin together. */
static void announce(Run *run, const PlannedStep *planned)
{
    const Setup *setup = run->in->setup;
    StepGroup group = overlap_group(setup->plan, setup->equipment, (unsigned)(planned - setup->plan->steps));
    unsigned count = group.sharers.count > 1 && planned->type->work->can_join != NULL ? group.sharers.count : 1;

    if (group.places[0] < run->announced || run->in->listener.step_began == NULL)
        return;
    for (unsigned i = 0; i < count; i++)
        run->in->listener.step_began(run->in->listener.context, &setup->plan->steps[group.places[i]]);
    run->announced = group.places[count - 1] + 1;
}

static void take_step(Run *run, const PlannedStep *planned)
{
    g_autofree char *skip = reason_to_skip(run, planned);
    Judge judge = judge_begin(planned, run->record, elapsed_s(run));

    if (skip != NULL) {
        judge_skip(&judge, skip);
        run->partial = true;
    } else {
        announce(run, planned);

        g_autoptr(GError) ended_by = perform(run, planned, &judge);
        slowness_explain(run->in->fixture, ended_by);
        if (ended_by != NULL)
            note_error(run, ended_by);
        judge_end(&judge, ended_by);
        run->partial |= judge_has_skipped(&judge);
        run->failed |= judge.step->verdict == VERDICT_FAIL;
        run->bench_error |= judge.step->verdict == VERDICT_ERROR && !run->aborted;
        if (run->bench_error || (run->failed && !run->in->keep_going))
            make_safe(run);
    }
    take_times(run, judge.step, overlap_correction(run->overlap, planned));
}

/* The run goes on afterwards, so the operator is not told that the fixture is off. */
static bool pause_board(const Run *run, GError **error)
{
    return fixture_check_instruments(run->in->fixture, error) && fixture_switch_board_off(run->in->fixture, error) &&
           clock_sleep(run->in->clock, POWER_OFF_S, error);
}

/* The run's clock decides whether the store is slow, since a replay has no other witness of that. */
static bool save_step(Run *run, GError **error)
{
    const RunInputs *in = run->in;
    double began_s = clock_now(in->clock);
    g_autoptr(GError) problem = NULL;

    if (in->begin_saving != NULL)
        in->begin_saving(in->context, run->record, 1.01 * RUN_SAVING_PATIENCE_S);
    if (clock_now(in->clock) - began_s >= RUN_SAVING_PATIENCE_S && !run->safe && run->still_live == NULL &&
        !pause_board(run, &problem))
        note_error(run, problem);

    bool saved = in->save == NULL || in->save(in->context, run->record, problem == NULL ? error : NULL);
    if (problem != NULL)
        g_propagate_error(error, g_steal_pointer(&problem));
    else if (!saved)
        note_error(run, *error);
    return saved;
}

static void take_steps(Run *run, GError **store_error)
{
    const Plan *plan = run->in->setup->plan;

    for (unsigned i = 0; i < plan->count; i++) {
        take_step(run, &plan->steps[i]);

        RecordStep *step = g_ptr_array_index(run->record->steps, run->record->steps->len - 1);
        if ((step->verdict == VERDICT_SKIPPED || save_step(run, store_error)) && run->in->listener.step_ended != NULL)
            run->in->listener.step_ended(run->in->listener.context, &plan->steps[i], step);
    }
}

static void shut_down(Run *run, const GError *store_error)
{
    RecordStep *step = record_add_step(run->record, RUN_STEP_SHUTDOWN, elapsed_s(run));
    g_autoptr(GError) error = NULL;
    RecordRow *retries;

    step->verdict = VERDICT_PASS;
    if (store_error != NULL)
        add_own_error(run, step, store_error);
    /* A protection that tripped unseen, or an error that an instrument only logged, voids a pass. */
    if (!run->safe && run->still_live == NULL && !fixture_check_instruments(run->in->fixture, &error))
        add_own_error(run, step, error);
    make_safe(run);
    if (run->still_live != NULL) {
        add_own_error(run, step, run->still_live);
        record_set_fact(run->record, RUN_FACT_STILL_LIVE, run->still_live->message);
    } else if (run->danger.lasted_s > 0) {
        NumberText lasted = number_text_fixed(run->danger.lasted_s, 1);
        g_autoptr(GError) late =
            g_error_new(BMS_ERROR, BMS_ERROR_BENCH, "the bench was confirmed off only after %s s more; check its links",
                        lasted.text);

        add_own_error(run, step, late);
        record_set_fact(run->record, RUN_FACT_DANGER, lasted.text);
    }

    retries = record_add_row(step, "i2c.retries", VERDICT_INFO, NULL);
    retries->has_unit = true;
    retries->unit = UNIT_COUNT;
    retries->value = fixture_i2c_retries(run->in->fixture) - run->i2c_retries_before;
    retries->uncertainty = 0;

    if (run->bench_error || run->aborted)
        fixture_disconnect(run->in->fixture);
    else
        fixture_release_panels(run->in->fixture);

    const char *objection = find_objection(run);
    if (objection != NULL) {
        g_autoptr(GError) objected = g_error_new_literal(BMS_ERROR, BMS_ERROR_BENCH, objection);

        add_own_error(run, step, objected);
    }
    end_own_step(run, step);
}

static Verdict verdict_of(const Run *run)
{
    if (run->aborted)
        return VERDICT_ABORTED;
    if (run->bench_error)
        return VERDICT_ERROR;
    if (run->failed)
        return VERDICT_FAIL;
    return run->partial ? VERDICT_PARTIAL : VERDICT_PASS;
}

const RecordRow *run_deciding_row(const Record *record)
{
    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = g_ptr_array_index(record->steps, i);

        for (guint j = 0; j < step->rows->len; j++) {
            const RecordRow *row = &g_array_index(step->rows, RecordRow, j);
            bool says_why = row->verdict == VERDICT_ERROR && !row->has_unit;

            if (record->verdict == VERDICT_FAIL ? row->verdict == VERDICT_FAIL : says_why)
                return row;
        }
    }
    return NULL;
}

bool run_execute(const RunInputs *inputs, Record *record)
{
    g_autoptr(Overlap) overlap = overlap_new(inputs->setup->plan, inputs->setup->equipment);
    g_autoptr(BringUp) bring_up = bring_up_new();
    Run run = {
        .in = inputs, .record = record, .start_s = clock_now(inputs->clock), .overlap = overlap, .bring_up = bring_up};
    g_autoptr(GError) store_error = NULL;

    run.port_times = fixture_port_times(inputs->fixture);
    connect_bench(&run);
    take_steps(&run, &store_error);
    shut_down(&run, store_error);
    g_clear_error(&run.still_live);

    record->verdict = verdict_of(&run);
    record->duration_s = elapsed_s(&run);

    const RecordRow *deciding = run_deciding_row(record);
    record->first_failure = deciding != NULL ? g_strdup(deciding->measurement) : NULL;
    if (record->verdict == VERDICT_FAIL) {
        LikelyCause cause = diagnose(record, inputs->setup->board);

        record->diagnosis = cause_text(&cause, inputs->setup->board);
    } else if (record_fact(record, FACT_REFUSED) != NULL)
        record->diagnosis = g_strconcat("the board holds another serial, ", record_fact(record, FACT_REFUSED), NULL);
    return !run.connected || !run.danger.remains;
}
