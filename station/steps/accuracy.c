/* Every cell against the meter: as the firmware reports it, trimmed by the record in the board; or, without firmware,
 * trimmed by the station. */
#include "station/steps/catalogue.h"

#include <string.h>

#include "common/serial.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/cell_sweep.h"
#include "station/steps/methods/trims.h"

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *settings)
{
    CellSweep *sweep = settings;
    CellSweep fitted = {0};

    cell_sweep_read(ini, section, board, 1, sweep);
    if (ini_has(ini, "step.raw_accuracy", "points_mv"))
        STEP_RAW_ACCURACY.settings.read(ini, "step.raw_accuracy", board, &fitted);
    for (unsigned i = 0; i < sweep->point_count; i++) {
        for (unsigned j = 0; j < fitted.point_count; j++) {
            if (sweep->points_mv[i] == fitted.points_mv[j])
                ini_reject(ini, section, "points_mv", "the trims are fitted at %u mV, so it cannot verify them",
                           sweep->points_mv[i]);
        }
    }
}

static bool declare_sweep(Outline *outline, GError **error)
{
    cell_sweep_declare(outline, outline->settings, "cell_error");
    return cell_sweep_is_possible(outline->equipment, outline->settings, error);
}

static bool declare(Outline *outline, GError **error)
{
    step_declare(outline, UNIT_COUNT, 0, "calibration.in_use");
    return declare_sweep(outline, error);
}

static bool check_record_in_use(Step *step, GError **error)
{
    FirmwareStatus status;
    Calibration stored;
    bool present = false;

    if (!firmware_read_status(board_firmware(step->fixture), &status, error) ||
        !firmware_read_calibration(board_firmware(step->fixture), &stored, &present, error))
        return false;
    if (present && strncmp(stored.serial, serial_short_form(step->serial).text, sizeof stored.serial) != 0)
        step_record_symptom(step, &(Reading){0, 0}, SYMPTOM_OTHER_SERIAL, "calibration.in_use");
    else
        step_record_flag(step, present && status.calibrated, "calibration.in_use");
    return true;
}

static bool run(Step *step, GError **error)
{
    Comparison found[STEP_MAX_POINTS][BOARD_MAX_CELLS];

    return bring_up_board(step, error) && check_record_in_use(step, error) &&
           cell_sweep_run(step, step->settings, FIRMWARE_TRIMMED, "cell_error", found, error);
}

const StepType STEP_ACCURACY = {
    .name = "accuracy",
    .title = "Cell accuracy, trimmed",
    .traits = STEP_SPARES_THERMISTORS,
    .uses = YIELD_CALIBRATION,
    .settings = {.size = sizeof(CellSweep), .read = read_settings},
    .without_firmware = &STEP_ACCURACY_ON_HOST,
    .declare = declare,
    .run = run,
};

static bool run_on_host(Step *step, GError **error)
{
    Comparison found[STEP_MAX_POINTS][BOARD_MAX_CELLS];

    trims_apply_on_host(step);
    return bring_up_board(step, error) &&
           cell_sweep_run(step, step->settings, FIRMWARE_TRIMMED, "cell_error", found, error);
}

const StepType STEP_ACCURACY_ON_HOST = {
    .name = "accuracy",
    .title = "Cell accuracy, trimmed",
    .traits = STEP_SPARES_THERMISTORS,
    .needs = YIELD_CELL_TRIMS,
    .uses = YIELD_SHUNT_TRIM,
    .yields = YIELD_CELLS_VERIFIED,
    .settings = {.size = sizeof(CellSweep), .read = read_settings},
    .declare = declare_sweep,
    .run = run_on_host,
};
