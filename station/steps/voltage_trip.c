/* The steps ov and uv, of a bq769x0, and firmware_ov and firmware_uv, for the cells that only the firmware protects:
 * the metered voltage at which each trips, how long it takes, and which FET it opens. The firmware judges trimmed
 * readings, so its steps follow the calibration.
 *
 * Where such steps follow each other in a plan, and the bench can, the first carries out the trials of them all. */
#include "station/steps/catalogue.h"

#include "fixtures/cells/stack.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/floor.h"
#include "station/steps/methods/voltage_trial.h"

/* Beyond the error of a trimmed cell. */
#define TRIMMED_CLEAR_V 0.03
/* A threshold is bracketed by one level that holds and one that trips, at the least. */
#define LEAST_LEVELS 2

static const VoltageTrial OV = {VOLTAGE_TRIP_OV, "ov", true, false};
static const VoltageTrial UV = {VOLTAGE_TRIP_UV, "uv", false, false};
static const VoltageTrial FIRMWARE_OV = {VOLTAGE_TRIP_FIRMWARE_OV, "firmware_ov", true, true};
static const VoltageTrial FIRMWARE_UV = {VOLTAGE_TRIP_FIRMWARE_UV, "firmware_uv", false, true};

static const char *lacks_firmware_cells(const BoardFile *board)
{
    return voltage_trial_first_firmware_cell(board) == board->cell_count ? "cells that its AFE does not protect" : NULL;
}

static bool is_possible(const Equipment *equipment, const void *settings, GError **error)
{
    const VoltageTrial *trial = settings;
    double sign = voltage_trial_direction(trial);
    double needed_v = voltage_trial_level_v(equipment->board, trial) +
                      sign * (trial->by_firmware ? TRIMMED_CLEAR_V : 2 * VOLTAGE_TRIAL_CLEAR_V);
    unsigned cell;
    unsigned end;

    for (voltage_trial_cells(equipment, trial, &cell, &end); cell < end; cell++) {
        double reach_v = voltage_trial_farthest_v(equipment, trial, cell);

        if (sign * (reach_v - needed_v) < 0)
            return bms_fail(error, BMS_ERROR_USAGE, "cell %u must reach %s V, and bench and ratings allow %s V",
                            cell + 1, number_text_fixed(needed_v, 2).text, number_text_fixed(reach_v, 2).text);
    }
    return true;
}

static char *threshold_name(const VoltageTrial *trial, unsigned cell)
{
    return trial->by_firmware ? g_strdup_printf("%s.threshold.%02u", trial->name, cell + 1)
                              : g_strconcat(trial->name, ".threshold", NULL);
}

static void declare(const Equipment *equipment, const void *settings, GArray *measurements)
{
    const VoltageTrial *trial = settings;
    unsigned cell;
    unsigned end;

    for (voltage_trial_cells(equipment, trial, &cell, &end); cell < end; cell++) {
        g_autofree char *name = threshold_name(trial, cell);

        step_declare(measurements, UNIT_MILLIVOLT, voltage_trial_threshold_uncertainty_v(equipment, trial), "%s", name);
    }
    step_declare(measurements, UNIT_SECOND, voltage_trial_delay_uncertainty_s(trial), "%s.delay", trial->name);
    step_declare(measurements, UNIT_COUNT, 0, "%s.fets", trial->name);
}

static bool can_join(const Equipment *equipment, const VoltageTrials *trials, const StepType *type)
{
    if (type == NULL || type->declare != declare || !stack_moves_apart(equipment))
        return false;
    for (unsigned i = 0; i < trials->count; i++) {
        if (voltage_trial_timed_cell(equipment, trials->trials[i]) ==
            voltage_trial_timed_cell(equipment, type->fixed_settings))
            return false;
    }
    return true;
}

static VoltageTrials gather(const Equipment *equipment, const StepType *const *upcoming)
{
    VoltageTrials trials = {{upcoming[0]->fixed_settings}, 1};

    while (can_join(equipment, &trials, upcoming[trials.count])) {
        trials.trials[trials.count] = upcoming[trials.count]->fixed_settings;
        trials.count++;
    }
    return trials;
}

static bool all_found(const Step *step, const VoltageTrial *trial)
{
    unsigned cell;
    unsigned end;

    for (voltage_trial_cells(step->equipment, trial, &cell, &end); cell < end; cell++) {
        if (step->findings->voltage_trips[trial->kind].thresholds[cell].outcome != THRESHOLD_FOUND)
            return false;
    }
    return true;
}

static bool carry_out(Step *step, GError **error)
{
    VoltageTrials trials = gather(step->equipment, step->upcoming);
    VoltageTrials found = {0};

    /* An earlier step may have given up on them halfway. */
    for (unsigned i = 0; i < trials.count; i++)
        step->findings->voltage_trips[trials.trials[i]->kind] = (VoltageTripResult){0};
    if (!bring_up_at_rest(step, error) || !voltage_trials_find_thresholds(step, &trials, error))
        return false;
    for (unsigned i = 0; i < trials.count; i++) {
        if (all_found(step, trials.trials[i]))
            found.trials[found.count++] = trials.trials[i];
    }
    /* A cell whose threshold is out of reach has been left at the end of its search. */
    if ((found.count < trials.count && !bring_up_at_rest(step, error)) ||
        !voltage_trials_time_trips(step, &found, error))
        return false;
    for (unsigned i = 0; i < trials.count; i++)
        step->findings->voltage_trips[trials.trials[i]->kind].tried = true;
    return true;
}

static void record(Step *step, const VoltageTrial *trial, const VoltageTripResult *result)
{
    unsigned cell;
    unsigned end;

    for (voltage_trial_cells(step->equipment, trial, &cell, &end); cell < end; cell++) {
        const Threshold *threshold = &result->thresholds[cell];
        g_autofree char *name = threshold_name(trial, cell);

        if (threshold->outcome == THRESHOLD_FOUND)
            step_record(step, threshold->level, "%s", name);
        else
            step_record_failure(step, &threshold->level,
                                threshold->outcome == THRESHOLD_ABOVE ? "no trip even at this voltage"
                                                                      : "trips even at this voltage",
                                "%s", name);
    }
    if (!result->timed)
        return;
    if (result->tripped)
        step_record(step, result->delay_s, "%s.delay", trial->name);
    else
        step_record_failure(step, &result->delay_s, "no trip within this time", "%s.delay", trial->name);
    step_record_flag(step, result->fets_seen && !result->fets_wrong, "%s.fets", trial->name);
}

static bool run(Step *step, GError **error)
{
    const VoltageTrial *trial = step->settings;
    VoltageTripResult *result = &step->findings->voltage_trips[trial->kind];

    if (!result->tried && !carry_out(step, error))
        return false;
    record(step, trial, result);
    return true;
}

static void add_floor(Floor *floor, const void *settings)
{
    const Equipment *equipment = floor->equipment;
    const BoardFile *board = equipment->board;
    VoltageTrials trials = gather(equipment, floor->upcoming);
    unsigned firmware_cells = board->cell_count - voltage_trial_first_firmware_cell(board);
    unsigned firmware_levels = LEAST_LEVELS * firmware_cells * voltage_trials_watched_by(&trials, true).count;
    double reading_s =
        voltage_trials_watched_by(&trials, false).count > 0 ? voltage_trial_reading_wait_s(equipment) : 0;
    double delay_s = 0;

    (void)settings;
    floor->covered = trials.count - 1;
    for (unsigned i = 0; i < trials.count; i++)
        delay_s = fmax(delay_s, voltage_trial_delay_s(board, trials.trials[i]));
    floor_add_longer(floor, WAIT_CELLS, reading_s, WAIT_METER, floor_metering_s(floor, firmware_levels));
    /* A level that holds is waited out; one that trips does so halfway, on average; then the trip must have cleared. */
    if (reading_s > 0)
        floor_add(floor, WAIT_CELLS, 1.5 * voltage_trial_flag_wait_s(equipment) + reading_s);
    floor_add(floor, WAIT_SOURCE, (LEAST_LEVELS + 1) * stack_settling_s(equipment));
    floor_add(floor, WAIT_PROTECTION, delay_s);
}

#define VOLTAGE_TRIP_STEP(trial, step_name, step_title, lacks)                                                         \
    {                                                                                                                  \
        .name = (step_name), .title = (step_title), .board_lacks = (lacks), .fixed_settings = &(trial),                \
        .is_possible = is_possible, .declare = declare, .run = run, .floor = add_floor,                                \
    }

const StepType STEP_OV = VOLTAGE_TRIP_STEP(OV, "ov", "Over-voltage trip", bring_up_lacks_bq769x0);
const StepType STEP_UV = VOLTAGE_TRIP_STEP(UV, "uv", "Under-voltage trip", bring_up_lacks_bq769x0);
const StepType STEP_FIRMWARE_OV =
    VOLTAGE_TRIP_STEP(FIRMWARE_OV, "firmware_ov", "Over-voltage trip, by firmware", lacks_firmware_cells);
const StepType STEP_FIRMWARE_UV =
    VOLTAGE_TRIP_STEP(FIRMWARE_UV, "firmware_uv", "Under-voltage trip, by firmware", lacks_firmware_cells);
