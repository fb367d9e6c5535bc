/* Fits the current reading to the meter, at no current and at one discharge current. */
#include "common/symptom.h"
#include "station/steps/catalogue.h"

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
    double zero_a = current_point_uncertainty_a(outline->equipment, 0);

    step_declare(outline, UNIT_PERCENT,
                 hypot(zero_a, current_point_uncertainty_a(outline->equipment, current_a)) / current_a, "shunt.gain");
    step_declare(outline, UNIT_MILLIAMPERE, zero_a, "shunt.offset");
    return loop_can_drive(outline->equipment, current_a, error);
}

static bool run(Step *step, GError **error)
{
    double current_a = *(const double *)step->settings;
    double offset_step_a = CALIBRATION_SHUNT_OFFSET_NV * 1e-9 / step->board->shunt.ohm;
    Comparison points[2];
    LineFit fit;

    if (!current_point_prepare(step, current_a, error) ||
        !current_point_compare(step, 0, FIRMWARE_RAW, &points[0], error) ||
        !current_point_compare(step, current_a, FIRMWARE_RAW, &points[1], error))
        return false;
    if (!trims_fit(points, 2, &fit))
        return bms_fail_with(error, BMS_ERROR_BOARD, SYMPTOM_NO_CURRENT_SIGNAL,
                             "the board's current reading does not follow the current");

    Reading gain = trims_gain(&fit);
    if (trims_quantise(&fit, offset_step_a, &step->yields->shunt_trim))
        step_record(step, gain, "shunt.gain");
    else
        step_record_symptom(step, &gain, SYMPTOM_TRIM_TOO_LARGE, "shunt.gain");
    step_record(step, fit.intercept, "shunt.offset");
    return true;
}

const StepType STEP_SHUNT = {
    .name = "shunt",
    .title = "Trim the current reading",
    .traits = STEP_SPARES_THERMISTORS | STEP_METERS_NO_CELL,
    .yields = YIELD_SHUNT_TRIM,
    .settings = {.size = sizeof(double), .read = read_settings},
    .declare = declare,
    .run = run,
};
