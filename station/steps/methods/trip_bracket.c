#include "station/steps/methods/trip_bracket.h"

#include <math.h>

#include "common/symptom.h"
#include "common/uncertainty.h"
#include "fixtures/terminals/current_loop.h"

/* A pulse goes from this share below the threshold to as much above. Its edges are then short, and cancel. */
#define SWING 0.1
#define RESOLUTION 0.005
#define STEP_S 2e-6
/* Assumed, of the load's timer. */
#define WIDTH_TOLERANCE 0.01
#define WIDTH_OFFSET_S 2e-6
/* After the flag, a sound gate is down to 90 % within this: a tenth of the 90 us that a bq769x0 may take for the whole
 * fall; or the whole turn-off of a bq76200. */
#define LOW_SIDE_GATE_S 9e-6
#define HIGH_SIDE_GATE_S 20e-6
/* The loop must follow at this share of the load's slew at the least. */
#define LEAST_SLEW_SHARE 0.5

typedef struct {
    Step *step;
    const TripBracket *bracket;
    double base_a;
} Trial;

bool trip_bracket_is_possible(const Equipment *equipment, double nominal_delay_s, GError **error)
{
    double shortest_s = equipment->load.shortest_pulse_s;

    return (shortest_s > 0 && shortest_s <= nominal_delay_s / 2) ||
           bms_fail(error, BMS_ERROR_USAGE, "it has no [scope], nor a [load] that can time a pulse of %s ms",
                    number_text(1e3 * nominal_delay_s / 2).text);
}

static double gate_s(const BoardFile *board)
{
    return board->low_side_fets ? LOW_SIDE_GATE_S : HIGH_SIDE_GATE_S;
}

static bool scatter_matters(const TripBracket *bracket, double delay_s)
{
    return bracket->scatter_s > RESOLUTION * delay_s;
}

static double uncertainty_s(const Equipment *equipment, const TripBracket *bracket, double delay_s)
{
    double edge_s = SWING * bracket->threshold_a / loop_slew_a_per_s(equipment);
    double timer_s = WIDTH_TOLERANCE * delay_s + WIDTH_OFFSET_S;
    /* Each pulse within the scatter is a toss of a coin, whose variance is a sixth on average. */
    double search_s = scatter_matters(bracket, delay_s)
                          ? 2 * sqrt(STEP_S * bracket->scatter_s / 3)
                          : uncertainty_of_bound(RESOLUTION * delay_s / 2 + bracket->scatter_s);

    return hypot(search_s, uncertainty_of_bound(hypot(hypot(edge_s, timer_s), gate_s(equipment->board) / 2)));
}

double trip_bracket_uncertainty_s(const Equipment *equipment, const TripBracket *bracket)
{
    return uncertainty_s(equipment, bracket, bracket->nominal_delay_s);
}

static bool probe(void *context, double width_s, bool *tripped, Reading *actual, GError **error)
{
    const Trial *trial = context;
    Fixture *fixture = trial->step->fixture;
    const Afe *afe = afe_of(trial->step->board);
    TripState state;

    if (!afe->rearm(fixture, error) ||
        !loop_timed_pulse(fixture, trial->base_a, (1 + SWING) * trial->bracket->threshold_a, width_s, error) ||
        !afe->read_trips(fixture, &state, error))
        return false;
    *tripped = state.tripped[trial->bracket->trip];
    *actual = (Reading){width_s, 0};
    return true;
}

/* Pulses in even steps across the scatter: as many steps hold as the mean delay lies above the first. */
static bool average_out_scatter(Trial *trial, double *delay_s, GError **error)
{
    unsigned steps = (unsigned)ceil(4 * trial->bracket->scatter_s / STEP_S) + 1;
    double first_s = *delay_s - steps * STEP_S / 2;

    *delay_s = first_s;
    for (unsigned i = 0; i < steps; i++) {
        double width_s = first_s + (i + 0.5) * STEP_S;
        bool tripped = false;
        Reading actual;

        if (width_s >= trial->step->equipment->load.shortest_pulse_s &&
            !probe(trial, width_s, &tripped, &actual, error))
            return false;
        *delay_s += tripped ? 0 : STEP_S;
    }
    return true;
}

/* No scope shows the edge, but a pulse from no current at all trips only if the loop rises about as the load does. */
static bool check_edge(Trial *trial, double delay_s, GError **error)
{
    const TripBracket *bracket = trial->bracket;
    double rise_s = bracket->threshold_a / (LEAST_SLEW_SHARE * loop_slew_a_per_s(trial->step->equipment));
    bool tripped = false;
    Reading actual;

    trial->base_a = 0;
    return probe(trial, (1 + 4 * RESOLUTION) * delay_s + bracket->scatter_s + rise_s, &tripped, &actual, error) &&
           (tripped || bms_fail(error, BMS_ERROR_BENCH,
                                "the loop's current rises at less than half of slew_a_per_us, which would lengthen the "
                                "delay; lower the loop's inductance with short, twisted cables, and check its clamps"));
}

bool trip_bracket_find(Step *step, const TripBracket *bracket, Threshold *delay_s, GError **error)
{
    double top_a = (1 + SWING) * bracket->threshold_a;
    Trial trial = {step, bracket, (1 - SWING) * bracket->threshold_a};
    ThresholdSearch search = {
        .lowest = step->equipment->load.shortest_pulse_s,
        .highest = fmin(bracket->longest_s, loop_longest_pulse_s(step->equipment, top_a)),
        .guess = bracket->nominal_delay_s,
        .first_step = 0.1 * bracket->nominal_delay_s,
        .resolution = STEP_S,
        .relative_resolution = RESOLUTION,
        .probe = probe,
        .context = &trial,
    };

    if (top_a > loop_strongest_pulse_a(step->equipment, bracket->nominal_delay_s))
        return bms_fail_with(error, BMS_ERROR_BOARD, SYMPTOM_TRIP_BEYOND_BENCH,
                             "the threshold is so high that the bench cannot time the trip");
    if (!afe_of(step->board)->rearm(step->fixture, error) ||
        !loop_prove_timed_pulses(step->fixture, trial.base_a, error) || !threshold_search(&search, delay_s, error))
        return false;
    if (delay_s->outcome != THRESHOLD_FOUND)
        return true;

    double found_s = delay_s->level.value;

    if ((scatter_matters(bracket, found_s) && !average_out_scatter(&trial, &found_s, error)) ||
        !check_edge(&trial, found_s, error))
        return false;
    delay_s->level = (Reading){found_s + gate_s(step->board) / 2, uncertainty_s(step->equipment, bracket, found_s)};
    return true;
}
