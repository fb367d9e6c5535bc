/* The steps ov and uv, of a bq769x0, and firmware_ov and firmware_uv, for the cells that only the firmware protects:
 * the metered voltage at which each trips, how long it takes, and which FET it opens. The firmware judges trimmed
 * readings, so its steps follow the calibration. */
#include "station/steps/catalogue.h"

#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/voltage_trial.h"

/* Beyond the error of a trimmed cell. */
#define TRIMMED_CLEAR_V 0.03

static const VoltageTrial OV = {VOLTAGE_TRIP_OV, "ov", true, false};
static const VoltageTrial UV = {VOLTAGE_TRIP_UV, "uv", false, false};
static const VoltageTrial FIRMWARE_OV = {VOLTAGE_TRIP_FIRMWARE_OV, "firmware_ov", true, true};
static const VoltageTrial FIRMWARE_UV = {VOLTAGE_TRIP_FIRMWARE_UV, "firmware_uv", false, true};

static const char *lacks_firmware_cells(const BoardFile *board)
{
    return voltage_trial_first_firmware_cell(board) == board->cell_count ? "cells that its AFE does not protect" : NULL;
}

static bool is_possible(const Equipment *equipment, const VoltageTrial *trial, GError **error)
{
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
    return equipment_has_own_meter(equipment, "a cell as it crosses a threshold", error);
}

static char *threshold_name(const VoltageTrial *trial, unsigned cell)
{
    return trial->by_firmware ? g_strdup_printf("%s.threshold.%02u", trial->name, cell + 1)
                              : g_strconcat(trial->name, ".threshold", NULL);
}

static bool declare(Outline *outline, GError **error)
{
    const VoltageTrial *trial = outline->settings;
    unsigned cell;
    unsigned end;

    for (voltage_trial_cells(outline->equipment, trial, &cell, &end); cell < end; cell++) {
        g_autofree char *name = threshold_name(trial, cell);

        step_declare(outline, UNIT_MILLIVOLT, voltage_trial_threshold_uncertainty_v(outline->equipment, trial), "%s",
                     name);
    }
    step_declare(outline, UNIT_SECOND, voltage_trial_delay_uncertainty_s(trial), "%s.delay", trial->name);
    step_declare(outline, UNIT_COUNT, 0, "%s.fets", trial->name);
    return is_possible(outline->equipment, trial, error);
}

static bool run(Step *step, GError **error)
{
    const VoltageTrial *trial = step->settings;
    const VoltageTripResult *result = (const VoltageTripResult *)step->shared + trial->kind;
    unsigned cell;
    unsigned end;

    (void)error;
    for (voltage_trial_cells(step->equipment, trial, &cell, &end); cell < end; cell++) {
        const Threshold *threshold = &result->thresholds[cell];
        g_autofree char *name = threshold_name(trial, cell);

        if (threshold->outcome == THRESHOLD_FOUND)
            step_record(step, threshold->level, "%s", name);
        else
            step_record_symptom(step, &threshold->level,
                                threshold->outcome == THRESHOLD_ABOVE ? SYMPTOM_NO_VOLTAGE_TRIP
                                                                      : SYMPTOM_EARLY_VOLTAGE_TRIP,
                                "%s", name);
    }
    if (!result->timed)
        return true;
    if (result->tripped)
        step_record(step, result->delay_s, "%s.delay", trial->name);
    else
        step_record_symptom(step, &result->delay_s, SYMPTOM_NO_TRIP_IN_TIME, "%s.delay", trial->name);
    step_record_flag(step, result->fets_seen && !result->fets_wrong, "%s.fets", trial->name);
    return true;
}

const StepType STEP_OV = {
    .name = "ov",
    .title = "Over-voltage trip",
    .work = &VOLTAGE_TRIALS,
    .settings = {.fixed = &OV},
    .board_lacks = bring_up_lacks_bq769x0,
    .declare = declare,
    .run = run,
};

const StepType STEP_UV = {
    .name = "uv",
    .title = "Under-voltage trip",
    .work = &VOLTAGE_TRIALS,
    .settings = {.fixed = &UV},
    .board_lacks = bring_up_lacks_bq769x0,
    .declare = declare,
    .run = run,
};

const StepType STEP_FIRMWARE_OV = {
    .name = "firmware_ov",
    .title = "Over-voltage trip, by firmware",
    .uses = YIELD_CALIBRATION,
    .work = &VOLTAGE_TRIALS,
    .settings = {.fixed = &FIRMWARE_OV},
    .board_lacks = lacks_firmware_cells,
    .declare = declare,
    .run = run,
};

const StepType STEP_FIRMWARE_UV = {
    .name = "firmware_uv",
    .title = "Under-voltage trip, by firmware",
    .uses = YIELD_CALIBRATION,
    .work = &VOLTAGE_TRIALS,
    .settings = {.fixed = &FIRMWARE_UV},
    .board_lacks = lacks_firmware_cells,
    .declare = declare,
    .run = run,
};
