/* The current against the meter: as the firmware reports it, trimmed by the record in the board; or, without firmware,
 * trimmed by the station. */
#include "station/steps/catalogue.h"

#include "common/uncertainty.h"
#include "fixtures/terminals/current_loop.h"
#include "station/steps/methods/current_point.h"
#include "station/steps/methods/trims.h"

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *current_a)
{
    *(double *)current_a = current_point_read(ini, section, board);
}

static bool declare(Outline *outline, GError **error)
{
    double current_a = *(const double *)outline->settings;

    step_declare(outline, UNIT_MILLIAMPERE, current_point_uncertainty_a(outline->equipment, current_a),
                 "current_error.%ld", lround(current_a * 1e3));
    return loop_can_drive(outline->equipment, current_a, error);
}

static bool run(Step *step, GError **error)
{
    double current_a = *(const double *)step->settings;
    Comparison found;

    if (!current_point_prepare(step, current_a, error) ||
        !current_point_compare(step, current_a, FIRMWARE_TRIMMED, &found, error))
        return false;
    step_record(step, reading_difference(found.board, found.meter), "current_error.%ld", lround(current_a * 1e3));
    return true;
}

const StepType STEP_CURRENT_ACCURACY = {
    .name = "current_accuracy",
    .title = "Current accuracy, trimmed",
    .traits = STEP_SPARES_THERMISTORS | STEP_METERS_NO_CELL,
    .uses = YIELD_CALIBRATION | YIELD_SHUNT_TRIM,
    .settings = {.size = sizeof(double), .read = read_settings},
    .without_firmware = &STEP_CURRENT_ACCURACY_ON_HOST,
    .declare = declare,
    .run = run,
};

static bool run_on_host(Step *step, GError **error)
{
    trims_apply_on_host(step);
    return run(step, error);
}

const StepType STEP_CURRENT_ACCURACY_ON_HOST = {
    .name = "current_accuracy",
    .title = "Current accuracy, trimmed",
    .traits = STEP_SPARES_THERMISTORS | STEP_METERS_NO_CELL,
    .needs = YIELD_SHUNT_TRIM,
    .uses = YIELD_CELL_TRIMS,
    .yields = YIELD_SHUNT_VERIFIED,
    .settings = {.size = sizeof(double), .read = read_settings},
    .declare = declare,
    .run = run_on_host,
};
