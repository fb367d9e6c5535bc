/* voltage_trials_time_trips(). The delays run at the same time, but are begun so that they end one after another, with
 * both FETs on before each. A trip that is not seen alone, or not timed well, is repeated by itself. */
#include "common/uncertainty.h"
#include "fixtures/cells/stack.h"
#include "fixtures/checks/slowness.h"
#include "fixtures/temperature/thermistors.h"
#include "fixtures/terminals/fet_path.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/voltage_trial.h"

#define POLL_S 0.02
/* Until a trip may be near, which is this long before its delay is over, this much is enough. */
#define NEAR_S 0.45
#define EARLY_POLL_S 0.1
/* A timing less sure than the first of these is tried again alone; one less sure than the second is no measurement. */
#define GOOD_TIMING_S 0.07
#define WORST_TIMING_S 0.12
#define LONE_TRIES 3
/* To look at the FETs, the terminals and the cell, to take the cell back, and to turn the FETs on again. */
#define RECOVERY_S 0.35
/* That takes longer by so many passes of the firmware, where it keeps watch, and by so many latencies. */
#define RECOVERY_PASSES 5
#define RECOVERY_EXCHANGES 12
#define CROSSING_EXCHANGES 4

typedef struct {
    const VoltageTrial *trial;
    unsigned cell;
    VoltageTripResult *result;
    enum {
        WAITING,
        CROSSED,
        RECOVERING,
        ENDED
    } state;
    double due_s; /* when it is to leave that state, at the latest */
    Reading crossed_s;
    bool noticed;   /* by the firmware, whose delay runs from the first poll that sees the cell */
    double clear_s; /* it had not tripped by then */
    bool tripped;
    double seen_s; /* as of then; 0 before the first poll */
} Timing;

typedef struct {
    Step *step;
    Timing each[VOLTAGE_TRIP_KINDS];
    Timing *end;
    bool fets_on;
    double pass_s; /* what asking the firmware takes; 0 if only the AFE keeps watch */
} Timings;

/* The same board trips up to this much sooner or later, as the step falls within its schedule. The firmware's delay
 * runs from the first poll that sees the cell. */
static double jitter_s(const VoltageTrial *trial)
{
    return trial->by_firmware ? 0.05 : BQ769X0_FRAME_S / 2;
}

double voltage_trial_delay_uncertainty_s(const VoltageTrial *trial)
{
    return uncertainty_of_bound(hypot(POLL_S, jitter_s(trial)));
}

static double reading_wait_s(const Step *step, const VoltageTrial *trial)
{
    return trial->by_firmware ? 0 : voltage_trial_reading_wait_s(step->equipment);
}

static bool any_in(const Timings *timings, unsigned state, bool by_firmware)
{
    for (const Timing *timing = timings->each; timing < timings->end; timing++) {
        if (timing->state == state && timing->trial->by_firmware == by_firmware)
            return true;
    }
    return false;
}

static unsigned count_in(const Timings *timings, unsigned state)
{
    unsigned count = 0;

    for (const Timing *timing = timings->each; timing < timings->end; timing++)
        count += timing->state == state;
    return count;
}

static double threshold_v(const Timing *timing)
{
    return timing->result->thresholds[timing->cell].level.value;
}

static bool hold_short(Step *step, const Timing *timing, GError **error)
{
    return stack_set_one(step->fixture, timing->cell,
                         threshold_v(timing) - voltage_trial_direction(timing->trial) * VOLTAGE_TRIAL_CLEAR_V, error);
}

/* It also clears the firmware's faults. */
static bool time_pass(Timings *timings, GError **error)
{
    Step *step = timings->step;
    double asked_s = clock_now(step->clock);
    FirmwareSupervision seen;

    if (!firmware_supervise(board_firmware(step->fixture), true, &seen, error))
        return false;
    timings->pass_s = clock_now(step->clock) - asked_s;
    return true;
}

static bool arm(Timings *timings, GError **error)
{
    Step *step = timings->step;
    double wait_s = 0;

    for (const Timing *timing = timings->each; timing < timings->end; timing++) {
        if (!hold_short(step, timing, error))
            return false;
        wait_s = fmax(wait_s, reading_wait_s(step, timing->trial));
    }
    if (!clock_sleep_until(step->clock, stack_settled_s(step->fixture) + wait_s, error))
        return false;
    /* A fixture's resistor that still showed would have the firmware open a FET for the temperature. */
    if (any_in(timings, WAITING, true) && (!thermistors_await(step->fixture, error) || !time_pass(timings, error)))
        return false;
    timings->fets_on = true;
    return afe_of(step->board)->rearm(step->fixture, error);
}

static int compare_ends(const void *a, const void *b, void *board)
{
    const VoltageTrial *first = ((const Timing *)a)->trial;
    const VoltageTrial *second = ((const Timing *)b)->trial;
    double sooner_s = voltage_trial_delay_s(board, second) - voltage_trial_delay_s(board, first);

    /* The firmware is the quicker to recover. */
    return sooner_s != 0 ? (sooner_s > 0 ? -1 : 1) : (int)first->kind - (int)second->kind;
}

static void stagger(Timings *timings)
{
    const Step *step = timings->step;
    double now_s = clock_now(step->clock);
    double free_s = 0;
    /* Too much costs its own length; too little costs a whole trial again. */
    double recovery_s =
        RECOVERY_S + RECOVERY_PASSES * timings->pass_s + RECOVERY_EXCHANGES * slowness_of_metering_s(step->fixture);

    g_qsort_with_data(timings->each, (int)(timings->end - timings->each), sizeof(Timing), compare_ends,
                      (void *)step->board);
    for (Timing *timing = timings->each; timing < timings->end; timing++) {
        double delay_s = voltage_trial_delay_s(step->board, timing->trial);
        double trip_s = fmax(delay_s, free_s + jitter_s(timing->trial));

        timing->due_s = now_s + trip_s - delay_s;
        free_s = trip_s + jitter_s(timing->trial) + reading_wait_s(step, timing->trial) + recovery_s;
    }
}

static bool cross(Step *step, Timing *timing, GError **error)
{
    double sign = voltage_trial_direction(timing->trial);
    double beyond_v = sign * fmin(sign * threshold_v(timing) + VOLTAGE_TRIAL_CLEAR_V,
                                  sign * voltage_trial_farthest_v(step->equipment, timing->trial, timing->cell));

    if (!stack_step_across(step->fixture, timing->cell, threshold_v(timing), beyond_v, &timing->crossed_s, error))
        return false;
    timing->state = CROSSED;
    timing->clear_s = timing->crossed_s.value;
    timing->due_s = timing->crossed_s.value + 3 * voltage_trial_delay_s(step->board, timing->trial) + 2;
    return true;
}

static bool is_early(const Step *step, const Timing *timing, double time_s)
{
    return time_s < timing->crossed_s.value + voltage_trial_delay_s(step->board, timing->trial) - NEAR_S;
}

/* The firmware's delay begins with the first poll, so that one cannot wait. */
static bool wants_poll(const Timings *timings, bool by_firmware)
{
    double now_s = clock_now(timings->step->clock);

    for (const Timing *timing = timings->each; timing < timings->end; timing++) {
        if (timing->state == CROSSED && timing->trial->by_firmware == by_firmware &&
            ((by_firmware ? !timing->noticed : timing->seen_s == 0) ||
             now_s >= timing->clear_s + EARLY_POLL_S - POLL_S || !is_early(timings->step, timing, now_s + POLL_S)))
            return true;
    }
    return false;
}

static bool poll(Timings *timings, bool by_firmware, GError **error)
{
    Step *step = timings->step;
    double asked_s = clock_now(step->clock);
    FirmwareSupervision seen = {0};
    unsigned flags = 0;

    if (!any_in(timings, CROSSED, by_firmware))
        return true;
    if (by_firmware ? !firmware_supervise(board_firmware(step->fixture), false, &seen, error)
                    : !bq769x0_read_flags(board_afe(step->fixture), &flags, error))
        return false;
    for (Timing *timing = timings->each; timing < timings->end; timing++) {
        const VoltageTrial *trial = timing->trial;

        if (timing->state != CROSSED || trial->by_firmware != by_firmware || timing->tripped)
            continue;
        timing->tripped = by_firmware ? (seen.latched & (trial->over ? FIRMWARE_FAULT_OV : FIRMWARE_FAULT_UV)) != 0
                                      : (flags & voltage_trial_afe_flag(trial)) != 0;
        timing->seen_s = clock_now(step->clock);
        if (!timing->noticed && ((trial->over ? seen.ov_cells : seen.uv_cells) >> timing->cell & 1) != 0) {
            timing->noticed = true;
            timing->crossed_s = reading_between((Reading){asked_s, 0}, (Reading){timing->seen_s, 0});
        }
        if (!timing->tripped)
            timing->clear_s = asked_s;
    }
    return true;
}

static bool read_fets(Timings *timings, const Timing *timing, bool *charge, bool *discharge, GError **error)
{
    Step *step = timings->step;
    TripState state;

    if (!afe_of(step->board)->read_trips(step->fixture, &state, error))
        return false;
    *charge = state.charge_fet;
    *discharge = state.discharge_fet;
    /* The AFE may have tripped on another cell meanwhile; and beside a bq76925, asking is a pass of the firmware. */
    return poll(timings, step->board->afe.family == AFE_BQ76925 && timing->trial->by_firmware, error);
}

static bool is_alone(const Timings *timings)
{
    bool alone = timings->fets_on;

    for (const Timing *other = timings->each; other < timings->end; other++)
        alone &= other->state != CROSSED || !other->tripped;
    return alone;
}

/* The terminals decide, and the board's own account must agree with them. The charger would upset a trial that is still
 * under way, so a UV trip before the last is seen only to cut the load off. */
static bool judge_fets(Timings *timings, const Timing *timing, GError **error)
{
    bool over = timing->trial->over;
    bool is_last = count_in(timings, WAITING) + count_in(timings, CROSSED) == 0;
    bool agrees = false;
    bool charge;
    bool discharge;

    if ((timing->tripped && is_alone(timings) &&
         !fet_path_agrees(timings->step->fixture, !over, over, is_last, &agrees, error)) ||
        !read_fets(timings, timing, &charge, &discharge, error))
        return false;
    if (is_alone(timings)) {
        timing->result->fets_wrong |= !agrees || charge == over || discharge != over;
        timing->result->fets_seen = true;
    }
    return true;
}

static bool conclude(Timings *timings, Timing *timing, GError **error)
{
    Step *step = timings->step;
    VoltageTripResult *result = timing->result;
    Reading metered_v;

    if (!result->timed) {
        result->tripped = timing->tripped;
        result->delay_s = reading_difference(
            reading_between((Reading){timing->clear_s, 0}, (Reading){timing->seen_s, 0}), timing->crossed_s);
        bool can_do_better = timings->end - timings->each > 1 && !is_early(step, timing, timing->seen_s);

        result->timed = result->delay_s.uncertainty <= (can_do_better ? GOOD_TIMING_S : WORST_TIMING_S);
    }
    timing->state = RECOVERING;
    /* This comes first, since the pack load and the charger move the cells. */
    if (!stack_measure_one(step->fixture, timing->cell, &metered_v, error) || !judge_fets(timings, timing, error))
        return false;
    timings->fets_on = false;
    if (!hold_short(step, timing, error))
        return false;
    timing->due_s = stack_settled_s(step->fixture) + reading_wait_s(step, timing->trial);
    return true;
}

/* Leaves the other trials' flags and delays as they are. */
static bool recover(Timings *timings, Timing *timing, GError **error)
{
    Fixture *fixture = timings->step->fixture;
    GError *refusal = NULL;

    timing->state = ENDED;
    if (timing->trial->by_firmware
            ? !firmware_forget_past_faults(board_firmware(fixture), error)
            : !bq769x0_clear_flags(board_afe(fixture), voltage_trial_afe_flag(timing->trial), error))
        return false;
    if (count_in(timings, RECOVERING) > 0)
        return true;
    /* A trip that has just come keeps its FET off. That trial is then repeated alone, where a refusal counts. */
    timings->fets_on = controller_set_fets(board_controller(fixture), true, true, &refusal);
    if (refusal != NULL && !bms_error_is(refusal, BMS_ERROR_BOARD)) {
        g_propagate_error(error, refusal);
        return false;
    }
    g_clear_error(&refusal);
    return true;
}

/* Nothing is polled during a crossing. Where that is long, it waits for another trial's trip that is due. */
static bool would_miss_a_trip(const Timings *timings, double now_s)
{
    const Step *step = timings->step;
    double unpolled_s = 2 * timings->pass_s + CROSSING_EXCHANGES * slowness_of_metering_s(step->fixture);

    for (const Timing *timing = timings->each; unpolled_s > GOOD_TIMING_S && timing < timings->end; timing++) {
        double trip_s = timing->crossed_s.value + voltage_trial_delay_s(step->board, timing->trial);

        if (timing->state == CROSSED && fabs(now_s - trip_s) < unpolled_s + jitter_s(timing->trial))
            return true;
    }
    return false;
}

/* One move at a time, so that a poll comes between any two. */
static bool move_on(Timings *timings, GError **error)
{
    double now_s = clock_now(timings->step->clock);

    for (Timing *timing = timings->each; timing < timings->end; timing++) {
        if (timing->state == CROSSED && (timing->tripped || timing->clear_s >= timing->due_s))
            return conclude(timings, timing, error);
    }
    for (Timing *timing = timings->each; timing < timings->end; timing++) {
        if (timing->state == RECOVERING && now_s >= timing->due_s)
            return recover(timings, timing, error);
        if (timing->state == WAITING && now_s >= timing->due_s && !would_miss_a_trip(timings, now_s))
            return cross(timings->step, timing, error);
    }
    return true;
}

static bool time_together(Step *step, const VoltageTrial *const *trials, unsigned count, VoltageTripResult *results,
                          GError **error)
{
    Timings timings = {.step = step};

    timings.end = timings.each + count;
    for (unsigned i = 0; i < count; i++)
        timings.each[i] = (Timing){.trial = trials[i],
                                   .cell = voltage_trial_timed_cell(step->equipment, trials[i]),
                                   .result = &results[trials[i]->kind]};
    if (!arm(&timings, error))
        return false;
    stagger(&timings);
    for (;;) {
        double began_s = clock_now(step->clock);

        if ((wants_poll(&timings, true) && !poll(&timings, true, error)) ||
            (wants_poll(&timings, false) && !poll(&timings, false, error)) || !move_on(&timings, error))
            return false;
        if (count_in(&timings, WAITING) + count_in(&timings, CROSSED) == 0)
            return true;
        if (!clock_sleep_until(step->clock, began_s + POLL_S, error))
            return false;
    }
}

bool voltage_trials_time_trips(Step *step, const VoltageTrials *trials, GError **error)
{
    if (trials->count > 1 && !time_together(step, trials->trials, trials->count, trials->results, error))
        return false;
    for (unsigned i = 0; i < trials->count; i++) {
        VoltageTripResult *result = &trials->results[trials->trials[i]->kind];

        /* An instrument that answers late leaves the timing unknown, which is no fault of the board. */
        for (unsigned tries = 0; tries < LONE_TRIES && !(result->timed && result->fets_seen); tries++) {
            /* The last trip of another trial may still show in the AFE. */
            if ((trials->count > 1 &&
                 !clock_sleep(step->clock, voltage_trial_reading_wait_s(step->equipment), error)) ||
                !time_together(step, &trials->trials[i], 1, trials->results, error))
                return false;
        }
        if (result->delay_s.uncertainty > WORST_TIMING_S)
            return bms_fail(error, BMS_ERROR_BENCH,
                            "the cell source, the meter or the I2C adapter is too slow to time the delay");
        result->delay_s.uncertainty =
            hypot(result->delay_s.uncertainty, uncertainty_of_bound(jitter_s(trials->trials[i])));
        result->timed = true;
    }
    return true;
}
