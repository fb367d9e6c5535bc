#include "station/steps/methods/trip_timing.h"

#include "common/symptom.h"
#include "fixtures/links/afe.h"
#include "fixtures/terminals/current_loop.h"
#include "fixtures/terminals/pack.h"
#include "station/steps/methods/edges.h"

/* A first record suits all but the slowest of good boards, and leaves this long for sampling and for the gate to fall.
 */
#define WINDOW_OF_DELAY 1.15
#define GATE_FALL_S 250e-6
/* No FET conducts with less on its gate, and ALERT is higher too. A weak drive above this is judged as the board's. */
#define DRIVEN_ABOVE_V 2.0
#define WINDOW_GROWTH 8
/* The scope's gain leaves open when a slow edge crosses the threshold. That may add the larger of these to U. */
#define EDGE_UNCERTAINTY_S 6e-6
#define EDGE_SHARE_OF_DELAY 0.04

void trip_timing_clear(TripTiming *timing)
{
    trip_shot_clear(&timing->shot);
}

double trip_timing_window_s(double delay_s)
{
    return WINDOW_OF_DELAY * delay_s + GATE_FALL_S;
}

/* A gate that is seen flat is a dead driver if the FET does not conduct, and otherwise a dead probe. */
static bool blame_flat_gate(Step *step, double gate_v, GError **error)
{
    bool known = pack_can_load(step->equipment, NULL);
    bool conducts = true;

    if (!loop_stop(step->fixture, error) || !afe_of(step->board)->rearm(step->fixture, error) ||
        (known && !pack_check_conduction(step->fixture, &conducts, error)))
        return false;
    if (!conducts)
        return bms_fail_with(error, BMS_ERROR_BOARD, SYMPTOM_GATE_NOT_DRIVEN,
                             "the discharge FET is not driven: its gate is at %s V", number_text_fixed(gate_v, 1).text);
    return bms_fail(error, BMS_ERROR_BENCH, "scope: the gate shows %s V with the FET on; check the gate probe%s",
                    number_text_fixed(gate_v, 1).text, known ? "" : ", and then the board's gate driver");
}

static bool read_timing(Step *step, Reading threshold_a, TripTiming *timing, GError **error)
{
    Reading on_scope_a = {threshold_a.value,
                          hypot(threshold_a.uncertainty, TRIP_TIMING_SCOPE_TOLERANCE * threshold_a.value)};
    const TripShot *shot = &timing->shot;
    double on_v = trip_shot_resting_level(shot->gate);

    edges_smooth(shot->current);
    edges_smooth(shot->gate);
    if (on_v < DRIVEN_ABOVE_V)
        return blame_flat_gate(step, on_v, error);
    if (!edges_find(shot->current, on_scope_a, true, &timing->crossed_s))
        return bms_fail(error, BMS_ERROR_BENCH, "scope: the current is not seen to pass %s A; check the current probe",
                        number_text_fixed(threshold_a.value, 1).text);
    timing->fell = edges_find(shot->gate, (Reading){0.9 * on_v, 0}, false, &timing->falling_s);
    timing->is_off = edges_find(shot->gate, (Reading){0.2 * on_v, 0}, false, &timing->off_s);
    return true;
}

bool trip_timing_capture(Step *step, const TripPlan *plan, TripTiming *timing, GError **error)
{
    double threshold_a = plan->threshold_a.value;
    double window_s = trip_timing_window_s(plan->nominal_delay_s);
    /* A low threshold would be lost at the bottom of the screen. */
    double amps = fmin(CLAMP(plan->test_a, TRIP_TIMING_OVERDRIVE * threshold_a, 3 * threshold_a),
                       loop_strongest_pulse_a(step->equipment, window_s));
    double longest_s = fmin(plan->longest_window_s, loop_longest_pulse_s(step->equipment, amps));
    double least_a_per_s = TRIP_TIMING_SCOPE_TOLERANCE * fmin(threshold_a, plan->test_a / TRIP_TIMING_OVERDRIVE) /
                           fmax(EDGE_UNCERTAINTY_S, EDGE_SHARE_OF_DELAY * plan->nominal_delay_s);
    bool narrowed = false;

    if (amps < 1.08 * threshold_a)
        return bms_fail_with(error, BMS_ERROR_BOARD, SYMPTOM_TRIP_BEYOND_BENCH,
                             "the threshold is so high that the bench cannot time the trip");
    for (;;) {
        if (!afe_of(step->board)->rearm(step->fixture, error) ||
            !trip_shot_take(step->fixture, &(TripPulse){amps, threshold_a / 2, window_s, least_a_per_s}, &timing->shot,
                            error) ||
            !read_timing(step, plan->threshold_a, timing, error))
            return false;
        if (!timing->is_off && !narrowed && window_s < longest_s) {
            window_s = fmin(WINDOW_GROWTH * window_s, longest_s);
        } else if (timing->is_off && window_s > WINDOW_GROWTH * trip_timing_window_s(timing->off_s.value)) {
            window_s = trip_timing_window_s(timing->off_s.value + timing->shot.gate->interval_s);
            narrowed = true;
        } else {
            return true;
        }
    }
}
