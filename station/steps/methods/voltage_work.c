/* VOLTAGE_TRIALS: the thresholds of all its steps are found together, and then their trips are timed together. */
#include "fixtures/cells/stack.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/voltage_trial.h"

VoltageTrials voltage_trials_of(const Sharers *sharers, VoltageTripResult *results)
{
    VoltageTrials trials = {.count = sharers->count, .results = results};

    for (unsigned i = 0; i < sharers->count; i++)
        trials.trials[i] = sharers->types[i]->settings.fixed;
    return trials;
}

static bool can_join(const Equipment *equipment, const Sharers *sharers, const StepType *next)
{
    for (unsigned i = 0; i < sharers->count; i++) {
        if (voltage_trial_timed_cell(equipment, sharers->types[i]->settings.fixed) ==
            voltage_trial_timed_cell(equipment, next->settings.fixed))
            return false;
    }
    return stack_moves_apart(equipment);
}

static bool all_found(const Step *step, const VoltageTrial *trial, const VoltageTripResult *results)
{
    unsigned cell;
    unsigned end;

    for (voltage_trial_cells(step->equipment, trial, &cell, &end); cell < end; cell++) {
        if (results[trial->kind].thresholds[cell].outcome != THRESHOLD_FOUND)
            return false;
    }
    return true;
}

static bool finish(Step *step, const Sharers *sharers, void *results, GError **error)
{
    VoltageTrials trials = voltage_trials_of(sharers, results);
    VoltageTrials found = {.results = results};

    if (!bring_up_at_rest(step, error) || !voltage_trials_find_thresholds(step, &trials, error))
        return false;
    for (unsigned i = 0; i < trials.count; i++) {
        if (all_found(step, trials.trials[i], results))
            found.trials[found.count++] = trials.trials[i];
    }
    /* A cell whose threshold is out of reach has been left at the end of its search. */
    return (found.count == trials.count || bring_up_at_rest(step, error)) &&
           voltage_trials_time_trips(step, &found, error);
}

const SharedWork VOLTAGE_TRIALS = {
    .results_size = sizeof(VoltageTripResult[VOLTAGE_TRIP_KINDS]),
    .can_join = can_join,
    .finish = finish,
};
