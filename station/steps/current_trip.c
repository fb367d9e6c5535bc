/* The steps ocd and scd: the metered current at which the AFE trips, found with short pulses; then, with the product's
 * delay, the time on the scope from the current crossing that level to the gate falling to 90 %. Where the bench cannot
 * drive the product's threshold, the highest that it can is tested, and the product's is then programmed. Without a
 * scope, the delay is bracketed by pulses. */
#include "station/steps/catalogue.h"

#include "common/uncertainty.h"
#include "fixtures/cells/stack.h"
#include "fixtures/terminals/current_loop.h"
#include "fixtures/terminals/fet_path.h"
#include "fixtures/terminals/pack.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/threshold_search.h"
#include "station/steps/methods/trip_bracket.h"
#include "station/steps/methods/trip_timing.h"

#define RESOLUTION 0.01
#define LOWEST_A 0.3
/* Of a load's accuracy: its steps, by which the error of one setting differs from that of the next. */
#define SETTING_STEP_SHARE 0.125
/* Of the nominal delay. */
#define SLOWEST_GOOD 1.4
#define SLOW_DWELL_FACTOR 20
/* A record has about 10,000 samples, over up to 2.5 times the window. */
#define SAMPLES_IN_WINDOW 4000
/* A bq769x0 samples its comparators at 32 kHz, so that one trip comes up to this much sooner or later than the next. */
#define SAMPLING_SCATTER_S (0.5 * (1 + BQ769X0_TIME_TOLERANCE) / 32e3)
/* Power FETs are specified from 6 V, and rated for 20. A short stack cannot give more than its own voltage, less this.
 */
#define LEAST_GATE_V 8.0
#define MOST_GATE_V 15.0
#define DRIVER_DROP_V 3.0
/* Of the scope's gain and its probe; and its offset. */
#define GATE_TOLERANCE 0.03
#define GATE_OFFSET_V 0.2
/* The scope's own noise, as the U of their mean. */
#define REPEATS_WITHIN_S 0.8e-6
/* What 3 V leave for a loop of 3 uH. */
#define ORDINARY_EDGE_A_PER_S 0.6e6

typedef struct {
    const char *name;
    CurrentTrip trip;
    Unit delay_unit;
    double dwell_s;          /* of a pulse in the search */
    double longest_window_s; /* for a board that is far too slow */
} Kind;

static const Kind OCD = {"ocd", TRIP_OCD, UNIT_MILLISECOND, TRIP_TIMING_OCD_DWELL_S, 10};
static const Kind SCD = {"scd", TRIP_SCD, UNIT_MICROSECOND, TRIP_TIMING_SCD_DWELL_S, 0.1};

/* The setting that a bench tests. */
typedef struct {
    TripSetting setting;
    bool reduced;
    double nominal_a;
    double test_a;
} Choice;

typedef struct {
    Step *step;
    const Kind *kind;
    Choice choice;
    double dwell_s;
    double setting_error_a; /* metered less set, at the last pulse that the board let through */
} Trial;

static double nominal_delay_s(const BoardFile *board, const Kind *kind)
{
    return kind->trip == TRIP_OCD ? board->protection.ocd_delay_s : board->protection.scd_delay_s;
}

static double sampling_scatter_s(const BoardFile *board)
{
    return board->afe.family == AFE_BQ769X0 ? SAMPLING_SCATTER_S : 0;
}

static bool can_test(const Equipment *equipment, const Kind *kind, double amps, GError **error)
{
    if (!loop_can_drive(equipment, amps, error))
        return false;
    if (loop_longest_pulse_s(equipment, amps) >=
        trip_timing_window_s(SLOWEST_GOOD * nominal_delay_s(equipment->board, kind)))
        return true;
    return bms_fail(error, BMS_ERROR_USAGE, "a pulse of %s A would exceed the i2t_a2s of the board's shunt",
                    number_text_fixed(amps, 1).text);
}

/* The highest setting that the bench can test; if there is none, the product's. */
static Choice choose(const Equipment *equipment, const Kind *kind)
{
    const BoardFile *board = equipment->board;
    TripSetting settings[AFE_MAX_TRIP_SETTINGS];
    unsigned count = afe_of(board)->trip_settings(board, kind->trip, settings);
    Choice product = {0};

    for (unsigned i = 0; i < count; i++) {
        double top_a =
            afe_of(board)->trip_top_v(settings[i].threshold_v) / (board->shunt.ohm * (1 - board->shunt.tolerance));
        Choice choice = {settings[i], i > 0, settings[i].threshold_v / board->shunt.ohm, TRIP_TIMING_OVERDRIVE * top_a};

        if (can_test(equipment, kind, choice.test_a, NULL))
            return choice;
        if (i == 0)
            product = choice;
    }
    return product;
}

static char *current_name(const Kind *kind, TripSetting setting, bool reduced)
{
    if (!reduced)
        return g_strconcat(kind->name, ".current", NULL);
    return g_strdup_printf("%s.current_at.%ld", kind->name, lround(setting.threshold_v * 1e3));
}

static bool measures_gate(const BoardFile *board, const Kind *kind)
{
    return kind->trip == TRIP_OCD && !afe_of(board)->probe_on_alert;
}

static Reading gate_reading(double volts)
{
    return (Reading){volts, uncertainty_of_bound(hypot(GATE_TOLERANCE * volts, GATE_OFFSET_V))};
}

static void declare_other_settings(Outline *outline, const Kind *kind)
{
    TripSetting all[AFE_MAX_TRIP_SETTINGS];
    unsigned count = afe_of(outline->board)->trip_settings(outline->board, kind->trip, all);

    for (unsigned i = 0; i < count; i++) {
        g_autofree char *name = current_name(kind, all[i], i > 0);

        step_declare_elsewhere(outline, "%s", name);
    }
    step_declare_elsewhere(outline, "%s.setting", kind->name);
}

static void declare_gate(Outline *outline)
{
    const BoardFile *board = outline->board;
    double least_v = fmin(LEAST_GATE_V, floor(board->cell_count * board->protection.uv_v - DRIVER_DROP_V));

    step_declare(outline, UNIT_VOLT, gate_reading(LEAST_GATE_V).uncertainty, "gate.on");
    step_give_limit(outline,
                    (BuiltInLimit){"gate.on", least_v, MOST_GATE_V, "well inside what power FETs are specified for"});
}

static void declare_on_scope(Outline *outline, const Kind *kind, double nominal_a)
{
    double edge_s = TRIP_TIMING_SCOPE_TOLERANCE * nominal_a /
                    fmin(outline->equipment->bench->loop_slew_a_per_s, ORDINARY_EDGE_A_PER_S);
    double sample_s = trip_timing_window_s(nominal_delay_s(outline->board, kind)) / SAMPLES_IN_WINDOW;
    double scatter_s = sampling_scatter_s(outline->board) / sqrt(kind->trip == TRIP_SCD ? TRIP_TIMING_SCD_SHOTS : 1);

    step_declare(outline, kind->delay_unit, uncertainty_of_bound(hypot(hypot(edge_s, sample_s), scatter_s)), "%s.delay",
                 kind->name);
    if (kind->trip == TRIP_SCD)
        step_declare(outline, UNIT_MICROSECOND, uncertainty_of_bound(2 * sample_s), "scd.gate_fall");
    if (measures_gate(outline->board, kind))
        declare_gate(outline);
}

static TripBracket bracket_for(const BoardFile *board, const Kind *kind, double threshold_a)
{
    return (TripBracket){kind->trip, nominal_delay_s(board, kind), kind->longest_window_s, sampling_scatter_s(board),
                         threshold_a};
}

static void declare_without_scope(Outline *outline, const Kind *kind, double nominal_a)
{
    TripBracket bracket = bracket_for(outline->board, kind, nominal_a);
    bool possible = trip_bracket_is_possible(outline->equipment, bracket.nominal_delay_s, NULL);

    step_declare(outline, kind->delay_unit, possible ? trip_bracket_uncertainty_s(outline->equipment, &bracket) : 0,
                 "%s.delay", kind->name);
    if (kind->trip == TRIP_SCD)
        step_declare_elsewhere(outline, "scd.gate_fall");
    if (measures_gate(outline->board, kind))
        step_declare_elsewhere(outline, "gate.on");
}

/* The limit of a delay is for the time until the FET opens, and a flag does not show that. */
static void declare_unseen(Outline *outline, const Kind *kind, bool has_scope)
{
    g_autofree char *name = g_strconcat(kind->name, ".fet_timing", NULL);

    if (!has_scope)
        step_declare_unseen(outline, name, "not seen: without a scope, the delay ends at the AFE's flag");
    else if (afe_of(outline->board)->probe_on_alert && !outline->board->low_side_fets &&
             !pack_can_see_dead(outline->equipment, NULL))
        step_declare_unseen(outline, name, "not seen: the scope is on ALERT, and the pack terminals are not metered");
}

static bool declare(Outline *outline, GError **error)
{
    const Equipment *equipment = outline->equipment;
    const Kind *kind = outline->settings;
    Choice choice = choose(equipment, kind);
    g_autofree char *name = current_name(kind, choice.setting, choice.reduced);
    bool has_scope = trip_shot_possible(equipment, NULL);

    step_declare(
        outline, UNIT_AMPERE,
        hypot(uncertainty_of_bound(RESOLUTION * choice.nominal_a / 2), loop_uncertainty_a(equipment, choice.nominal_a)),
        "%s", name);
    (has_scope ? declare_on_scope : declare_without_scope)(outline, kind, choice.nominal_a);
    step_declare(outline, UNIT_COUNT, 0, "%s.flag", kind->name);
    if (choice.reduced)
        step_declare(outline, UNIT_COUNT, 0, "%s.setting", kind->name);
    declare_unseen(outline, kind, has_scope);
    declare_other_settings(outline, kind);
    return can_test(equipment, kind, choice.test_a, error) &&
           (has_scope || trip_bracket_is_possible(equipment, nominal_delay_s(outline->board, kind), error));
}

static bool probe(void *context, double amps, bool *tripped, Reading *actual, GError **error)
{
    Trial *trial = context;
    Step *step = trial->step;
    TripState state;

    if (!loop_pulse(step->fixture, amps, trial->dwell_s, actual, error) ||
        !afe_of(step->board)->read_trips(step->fixture, &state, error))
        return false;
    *tripped = state.tripped[trial->kind->trip];

    bool opened = state.tripped[TRIP_OCD] || state.tripped[TRIP_SCD] || !state.discharge_fet;
    if (opened && step->board->low_side_fets)
        *actual = (Reading){amps + trial->setting_error_a,
                            hypot(loop_uncertainty_a(step->equipment, amps),
                                  uncertainty_of_bound(SETTING_STEP_SHARE * step->equipment->load.accuracy_a))};
    else if (*tripped || loop_check_delivered(step->fixture, amps, *actual, error))
        trial->setting_error_a = actual->value - amps;
    else
        return false;
    return !opened || afe_of(step->board)->rearm(step->fixture, error);
}

static bool search_with_dwell(Trial *trial, double dwell_s, Threshold *threshold, GError **error)
{
    ThresholdSearch search = {
        .lowest = LOWEST_A,
        .highest = loop_strongest_pulse_a(trial->step->equipment, dwell_s),
        .guess = trial->choice.nominal_a,
        .first_step = 4 * RESOLUTION * trial->choice.nominal_a,
        .relative_resolution = RESOLUTION,
        .probe = probe,
        .context = trial,
    };

    trial->dwell_s = dwell_s;
    return threshold_search(&search, threshold, error);
}

static bool find_threshold(Trial *trial, Threshold *threshold, GError **error)
{
    Threshold slow;
    Reading half_a;
    bool tripped;

    /* A pulse that low-side FETs cut cannot be metered, so the load's error is first found with one that they let by.
     */
    trial->dwell_s = trial->kind->dwell_s;
    if (trial->step->board->low_side_fets && !probe(trial, trial->choice.nominal_a / 2, &tripped, &half_a, error))
        return false;
    if (!search_with_dwell(trial, trial->kind->dwell_s, threshold, error))
        return false;
    if (threshold->outcome != THRESHOLD_ABOVE)
        return true;
    /* The pulses may have been too short for a board whose delay is far too long. */
    if (!search_with_dwell(trial, SLOW_DWELL_FACTOR * trial->kind->dwell_s, &slow, error))
        return false;
    if (slow.outcome != THRESHOLD_ABOVE)
        *threshold = slow;
    return true;
}

static void record_timing(Trial *trial, const TripTiming *timing, Reading delay_s)
{
    Step *step = trial->step;
    g_autofree char *current_curve = g_strconcat(trial->kind->name, ".current", NULL);
    g_autofree char *gate_curve = g_strconcat(trial->kind->name, ".gate", NULL);

    if (timing->is_off)
        step_record(step, delay_s, "%s.delay", trial->kind->name);
    else
        step_record_symptom(step, timing->fell ? &delay_s : NULL, SYMPTOM_GATE_STAYS_ON, "%s.delay", trial->kind->name);
    if (trial->kind->trip == TRIP_SCD && timing->is_off)
        step_record(step, reading_difference(timing->off_s, timing->falling_s), "scd.gate_fall");
    if (measures_gate(step->board, trial->kind))
        step_record(step, gate_reading(trip_shot_resting_level(timing->shot.gate)), "gate.on");
    step->sink.curve(step->sink.context, current_curve, UNIT_AMPERE, timing->shot.current, timing->crossed_s.value);
    step->sink.curve(step->sink.context, gate_curve, UNIT_VOLT, timing->shot.gate,
                     timing->fell ? timing->falling_s.value : NAN);
}

static bool scatter(const double *delays_s, unsigned count)
{
    return reading_of_mean(delays_s, count, 0).uncertainty > REPEATS_WITHIN_S;
}

/* The sampling is a large part of a short circuit's delay, so that is the mean of a few trips. So few show whether
 * there is scatter, but not how much; and as they may agree by chance, one more is taken if they do. `timing` is the
 * last. */
static bool capture_delay(Trial *trial, const TripPlan *plan, TripTiming *timing, Reading *delay_s, GError **error)
{
    unsigned least = trial->kind->trip == TRIP_SCD ? TRIP_TIMING_SCD_SHOTS : 1;
    double delays_s[TRIP_TIMING_SCD_SHOTS + 1];
    unsigned shots = 0;

    while (shots < least || (shots == TRIP_TIMING_SCD_SHOTS && !scatter(delays_s, shots))) {
        if (!trip_timing_capture(trial->step, plan, timing, error))
            return false;
        *delay_s = reading_difference(timing->falling_s, timing->crossed_s);
        delays_s[shots++] = delay_s->value;
        if (!timing->is_off)
            return true;
    }

    double scatter_s = shots == 1 || scatter(delays_s, shots) ? sampling_scatter_s(trial->step->board) : 0;
    Reading mean_s = reading_of_mean(delays_s, shots, scatter_s / sqrt(3));
    *delay_s = (Reading){mean_s.value, hypot(mean_s.uncertainty, delay_s->uncertainty)};
    return true;
}

static bool time_on_scope(Trial *trial, Reading threshold_a, GError **error)
{
    TripPlan plan = {nominal_delay_s(trial->step->board, trial->kind), trial->kind->longest_window_s,
                     trial->choice.test_a, threshold_a};
    g_auto(TripTiming) timing = {0};
    Reading delay_s = {0, 0};

    if (!capture_delay(trial, &plan, &timing, &delay_s, error))
        return false;
    record_timing(trial, &timing, delay_s);
    return true;
}

static bool time_by_pulses(Trial *trial, Reading threshold_a, GError **error)
{
    TripBracket bracket = bracket_for(trial->step->board, trial->kind, threshold_a.value);
    Threshold delay_s;

    if (!trip_bracket_find(trial->step, &bracket, &delay_s, error))
        return false;
    if (delay_s.outcome == THRESHOLD_FOUND)
        step_record(trial->step, delay_s.level, "%s.delay", trial->kind->name);
    else
        step_record_symptom(trial->step, &delay_s.level,
                            delay_s.outcome == THRESHOLD_ABOVE ? SYMPTOM_NO_TRIP_IN_TIME : SYMPTOM_EARLY_TRIP_IN_TIME,
                            "%s.delay", trial->kind->name);
    return true;
}

/* Where no scope sees the gate, the terminals must show that the FET has opened; or else the loop, if that runs through
 * it. A bench that has neither is left to declare_unseen(). */
static bool check_cut_off(Step *step, bool *cut_off, GError **error)
{
    *cut_off = true;
    if (trip_shot_possible(step->equipment, NULL) && !afe_of(step->board)->probe_on_alert)
        return true;
    if (step->board->low_side_fets && !pack_can_see_dead(step->equipment, NULL))
        return loop_is_cut(step->fixture, cut_off, error);
    return loop_stop(step->fixture, error) && fet_path_agrees(step->fixture, true, false, false, cut_off, error);
}

static bool time_trip(Trial *trial, Reading threshold_a, GError **error)
{
    Step *step = trial->step;
    CurrentTrip trip = trial->kind->trip;
    TripState state;
    bool cut_off;

    if (!afe_of(step->board)->arm_trip(step->fixture, trip, trial->choice.setting, false, error) ||
        !(trip_shot_possible(step->equipment, NULL) ? time_on_scope : time_by_pulses)(trial, threshold_a, error) ||
        !afe_of(step->board)->read_trips(step->fixture, &state, error) || !check_cut_off(step, &cut_off, error))
        return false;

    /* A board that reset also opens its FETs, so the flag must say why. In a short circuit the slower OCD may follow;
     * but SCD is the faster, and must not have been the cause of an OCD trip. */
    bool right_flag = state.tripped[trip] && (trip == TRIP_SCD || !state.tripped[TRIP_SCD]);
    step_record_flag(step, right_flag && cut_off && state.charge_fet && !state.discharge_fet, "%s.flag",
                     trial->kind->name);
    return true;
}

static bool run(Step *step, GError **error)
{
    const Afe *afe = afe_of(step->board);
    Trial trial = {.step = step, .kind = step->settings, .choice = choose(step->equipment, step->settings)};
    g_autofree char *name = current_name(trial.kind, trial.choice.setting, trial.choice.reduced);
    Threshold threshold;

    /* The continuity check's own current must not trip a board whose threshold is far too low. */
    if (!bring_up_board(step, error) || !bring_up_calm(step, error) || !afe->relax_current(step->fixture, error) ||
        !board_command_fets(step->fixture, true, true, error) ||
        !loop_start(step->fixture, loop_reach_a(step->equipment), trial.kind->longest_window_s, error) ||
        !afe->arm_trip(step->fixture, trial.kind->trip, trial.choice.setting, true, error) ||
        !board_await_gates(step->fixture, error) || !afe->rearm(step->fixture, error) ||
        !find_threshold(&trial, &threshold, error))
        return false;
    if (threshold.outcome != THRESHOLD_FOUND) {
        step_record_symptom(step, &threshold.level,
                            threshold.outcome == THRESHOLD_ABOVE ? SYMPTOM_NO_CURRENT_TRIP : SYMPTOM_EARLY_CURRENT_TRIP,
                            "%s", name);
        return true;
    }
    step_record(step, threshold.level, "%s", name);
    /* Starting the AFE programs the product's settings, and fails unless they read back. */
    if (!time_trip(&trial, threshold.level, error) || !board_command_fets(step->fixture, false, false, error) ||
        !board_start_afe(step->fixture, error))
        return false;
    if (trial.choice.reduced)
        step_record_flag(step, true, "%s.setting", trial.kind->name);
    return true;
}

const StepType STEP_OCD = {
    .name = "ocd",
    .title = "Over-current trip",
    .traits = STEP_SPARES_THERMISTORS | STEP_METERS_NO_CELL,
    .settings = {.fixed = &OCD},
    .declare = declare,
    .run = run,
};

const StepType STEP_SCD = {
    .name = "scd",
    .title = "Short-circuit trip",
    .traits = STEP_SPARES_THERMISTORS | STEP_METERS_NO_CELL,
    .settings = {.fixed = &SCD},
    .board_lacks = bring_up_lacks_bq769x0,
    .declare = declare,
    .run = run,
};
