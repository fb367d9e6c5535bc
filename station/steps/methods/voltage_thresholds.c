/* voltage_trials_find_thresholds(): the searches of one watcher go in step, so that they share their waits. */
#include "common/uncertainty.h"
#include "fixtures/cells/stack.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/voltage_trial.h"

#define RESOLUTION_V 0.004
#define POLL_S 0.02
#define MOST_SEARCHES 2

/* Its levels are negated for under-voltage. */
typedef struct {
    const VoltageTrial *trial;
    unsigned cell;
    ThresholdHunt hunt;
    bool acts; /* at the level last tried, whatever its delay */
} Search;

typedef struct {
    Search each[MOST_SEARCHES];
    unsigned count;
    VoltageTripResult *results;
    double settings_v[VOLTAGE_TRIP_KINDS]; /* of the source, at the threshold that each trial has last found */
} Searches;

/* Whether a level trips is decided by readings that scatter. */
static double noise_uncertainty_v(const BoardFile *board, unsigned cell)
{
    return 2 * (cell < board->afe.cell_count ? board->afe.noise_v : board->upper.noise_v);
}

double voltage_trial_threshold_uncertainty_v(const Equipment *equipment, const VoltageTrial *trial)
{
    double noise_v = noise_uncertainty_v(equipment->board, voltage_trial_timed_cell(equipment, trial));

    return hypot(hypot(uncertainty_of_bound(RESOLUTION_V / 2), noise_v),
                 stack_uncertainty_v(equipment, voltage_trial_level_v(equipment->board, trial)));
}

static Search *add_search(Searches *searches, const Step *step, const VoltageTrial *trial, unsigned cell,
                          double guess_v)
{
    double sign = voltage_trial_direction(trial);
    ThresholdSearch search = {
        /* Nearer to the resting voltage, another cell would be the first to trip. */
        .lowest = sign * stack_resting_v(step->board) + 2.5 * VOLTAGE_TRIAL_CLEAR_V,
        .highest = sign * voltage_trial_farthest_v(step->equipment, trial, cell),
        .guess = sign * guess_v,
        .first_step = RESOLUTION_V,
        .resolution = RESOLUTION_V,
    };

    searches->each[searches->count] = (Search){trial, cell, threshold_hunt_begin(&search), false};
    return &searches->each[searches->count++];
}

static bool ask_firmware(Step *step, Searches *searches, GError **error)
{
    FirmwareSupervision seen;

    if (!firmware_supervise(board_firmware(step->fixture), true, &seen, error))
        return false;
    for (Search *search = searches->each; search < searches->each + searches->count; search++)
        search->acts = ((search->trial->over ? seen.ov_cells : seen.uv_cells) & (1u << search->cell)) != 0;
    return true;
}

/* With the delays disabled. */
static bool ask_afe(Step *step, Searches *searches, GError **error)
{
    Bq769x0 *afe = board_afe(step->fixture);
    double settled_s = stack_settled_s(step->fixture);
    double deadline_s = settled_s + voltage_trial_flag_wait_s(step->equipment);
    unsigned wanted = 0;
    unsigned stale = 0;
    unsigned flags = 0;

    for (const Search *search = searches->each; search < searches->each + searches->count; search++) {
        wanted |= voltage_trial_afe_flag(search->trial);
        stale |= search->acts ? voltage_trial_afe_flag(search->trial) : 0;
    }
    /* A flag would be set again by the readings of the level before. */
    if (stale != 0) {
        if (!clock_sleep_until(step->clock, settled_s + voltage_trial_reading_wait_s(step->equipment), error) ||
            !bq769x0_clear_flags(afe, stale, error))
            return false;
        deadline_s = clock_now(step->clock) + afe_of(step->board)->conversion_s;
    }
    for (;;) {
        double asked_s = clock_now(step->clock);

        if (!bq769x0_read_flags(afe, &flags, error))
            return false;
        if ((flags & wanted) == wanted || asked_s >= deadline_s)
            break;
        if (!clock_sleep_until(step->clock, fmin(asked_s + POLL_S, deadline_s), error))
            return false;
    }
    for (Search *search = searches->each; search < searches->each + searches->count; search++)
        search->acts = (flags & voltage_trial_afe_flag(search->trial)) != 0;
    return true;
}

typedef struct {
    Step *step;
    Searches *searches;
    Reading metered_v[MOST_SEARCHES];
} Levels;

static bool meter_levels(void *context, GError **error)
{
    Levels *levels = context;

    for (unsigned i = 0; i < levels->searches->count; i++) {
        if (!stack_measure_one(levels->step->fixture, levels->searches->each[i].cell, &levels->metered_v[i], error))
            return false;
    }
    return true;
}

static bool ask_watcher(void *context, GError **error)
{
    const Levels *levels = context;
    Step *step = levels->step;

    return clock_sleep_until(step->clock, stack_settled_s(step->fixture), error) &&
           (levels->searches->each[0].trial->by_firmware ? ask_firmware : ask_afe)(step, levels->searches, error);
}

static bool try_levels(Step *step, Searches *searches, GError **error)
{
    Levels levels = {.step = step, .searches = searches};
    unsigned cells[MOST_SEARCHES] = {0};
    double volts[MOST_SEARCHES] = {0};

    for (unsigned i = 0; i < searches->count; i++) {
        cells[i] = searches->each[i].cell;
        volts[i] = voltage_trial_direction(searches->each[i].trial) * searches->each[i].hunt.level;
    }
    if (!stack_set_several(step->fixture, cells, volts, searches->count, error) ||
        !stack_meter_beside_board(step->fixture, (Task){meter_levels, &levels}, (Task){ask_watcher, &levels}, error))
        return false;
    for (unsigned i = 0; i < searches->count; i++) {
        Search *search = &searches->each[i];
        Reading actual_v = reading_difference(levels.metered_v[i], stack_conversion_sag_v(step->fixture, search->cell));

        actual_v.value *= voltage_trial_direction(search->trial);
        threshold_hunt_note(&search->hunt, search->acts, actual_v);
    }
    return true;
}

static bool complete(Step *step, Searches *searches, GError **error)
{
    while (searches->count > 0) {
        unsigned left = 0;

        if (!try_levels(step, searches, error))
            return false;
        for (const Search *search = searches->each; search < searches->each + searches->count; search++) {
            Threshold found = search->hunt.found;

            found.level.value *= voltage_trial_direction(search->trial);
            found.level.uncertainty = hypot(found.level.uncertainty, noise_uncertainty_v(step->board, search->cell));
            if (search->hunt.ended && found.outcome == THRESHOLD_FOUND)
                searches->settings_v[search->trial->kind] = fabs(search->hunt.level);
            if (search->hunt.ended)
                searches->results[search->trial->kind].thresholds[search->cell] = found;
            else
                searches->each[left++] = *search;
        }
        searches->count = left;
    }
    return true;
}

/* Each cell has a threshold of its own, which is looked for first where the last cell's was. Of two trials, the second
 * keeps one cell ahead of the first. */
static bool search_firmware(Step *step, const VoltageTrials *trials, GError **error)
{
    unsigned first = voltage_trial_first_firmware_cell(step->board);
    unsigned count = step->board->cell_count - first;
    Searches searches = {.results = trials->results};
    unsigned trial_count = MIN(trials->count, MOST_SEARCHES);

    for (unsigned i = 0; i < trial_count; i++)
        searches.settings_v[trials->trials[i]->kind] = voltage_trial_level_v(step->board, trials->trials[i]);
    for (unsigned round = 0; round < count && trial_count > 0; round++) {
        const unsigned cells[MOST_SEARCHES] = {first + round, first + (round + 1) % count};
        const double resting_v[MOST_SEARCHES] = {stack_resting_v(step->board), stack_resting_v(step->board)};

        for (unsigned i = 0; i < trial_count; i++)
            add_search(&searches, step, trials->trials[i], cells[i], searches.settings_v[trials->trials[i]->kind]);
        if (!complete(step, &searches, error))
            return false;
        if (!stack_set_several(step->fixture, cells, resting_v, trial_count, error))
            return false;
    }
    return true;
}

static double near_v(const VoltageTrial *trial, const Bq769x0Protection *in_force)
{
    return (trial->over ? in_force->ov_v : in_force->uv_v) - voltage_trial_direction(trial) * VOLTAGE_TRIAL_CLEAR_V;
}

static bool approach(Step *step, const VoltageTrials *trials, Bq769x0Protection *in_force, GError **error)
{
    Bq769x0Protection product = board_product_protection(step->board);

    if (!bq769x0_set_protection(board_afe(step->fixture), &product, in_force, error))
        return false;
    for (unsigned i = 0; i < trials->count; i++) {
        if (!stack_set_one(step->fixture, voltage_trial_timed_cell(step->equipment, trials->trials[i]),
                           near_v(trials->trials[i], in_force), error))
            return false;
    }
    return true;
}

/* The AFE's own reading, close to the threshold, tells where to look for it. */
static bool search_afe(Step *step, const VoltageTrials *trials, const Bq769x0Protection *in_force, double approached_s,
                       GError **error)
{
    Bq769x0 *afe = board_afe(step->fixture);
    double read_v[BOARD_MAX_CELLS];
    Searches searches = {.results = trials->results};

    if (!clock_sleep_until(step->clock, approached_s + voltage_trial_reading_wait_s(step->equipment), error) ||
        !bq769x0_read_cells(afe, read_v, error))
        return false;
    for (unsigned i = 0; i < trials->count; i++) {
        const VoltageTrial *trial = trials->trials[i];
        unsigned cell = voltage_trial_timed_cell(step->equipment, trial);
        double short_v = near_v(trial, in_force) - read_v[cell];
        Search *search =
            add_search(&searches, step, trial, cell, (trial->over ? in_force->ov_v : in_force->uv_v) + short_v);

        /* A cell that reads far out may be past the threshold already. */
        search->acts = fabs(short_v) > 0.8 * VOLTAGE_TRIAL_CLEAR_V;
    }
    return bq769x0_set_delays_disabled(afe, true, error) && bring_up_clear_faults(step, error) &&
           complete(step, &searches, error) && bq769x0_set_delays_disabled(afe, false, error);
}

bool voltage_trials_find_thresholds(Step *step, const VoltageTrials *trials, GError **error)
{
    VoltageTrials by_afe = voltage_trials_watched_by(trials, false);
    VoltageTrials by_firmware = voltage_trials_watched_by(trials, true);
    Bq769x0Protection in_force;

    /* On a ladder the AFE's own cells pass their threshold too, and it must not be the one to open the FET. */
    if (by_afe.count == 0)
        return afe_of(step->board)->relax_voltage(step->fixture, error) && search_firmware(step, &by_firmware, error);
    if (!approach(step, &by_afe, &in_force, error))
        return false;

    double approached_s = stack_settled_s(step->fixture);
    return search_firmware(step, &by_firmware, error) && search_afe(step, &by_afe, &in_force, approached_s, error);
}
