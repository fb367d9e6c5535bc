/* Fits a gain and an offset to each cell. Both are judged, and so is what the line leaves over: a trim must never hide
 * a wrong part. */
#include "station/steps/catalogue.h"

#include "station/steps/methods/cell_sweep.h"
#include "station/steps/methods/trims.h"

typedef struct {
    bool trimmed[BOARD_MAX_CELLS];
    CellSweep sweep;
} Settings;

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *settings)
{
    Settings *trim = settings;
    bool all = g_ascii_strcasecmp(ini_plain(ini, section, "trim", "all"), "all") == 0;
    unsigned cells[BOARD_MAX_CELLS];
    unsigned count = all ? 0 : ini_wholes(ini, section, "trim", 1, board->cell_count, NULL, cells, BOARD_MAX_CELLS);

    for (unsigned cell = 0; cell < board->cell_count; cell++)
        trim->trimmed[cell] = all;
    for (unsigned i = 0; i < count; i++)
        trim->trimmed[cells[i] - 1] = true;
    STEP_RAW_ACCURACY.settings.read(ini, "step.raw_accuracy", board, &trim->sweep);
}

static bool declare(Outline *outline, GError **error)
{
    const Settings *trim = outline->settings;

    (void)error;
    for (unsigned cell = 0; cell < outline->board->cell_count; cell++) {
        FitPoint points[STEP_MAX_POINTS] = {{0}};
        LineFit fit = {0};

        if (!trim->trimmed[cell])
            continue;
        for (unsigned i = 0; i < trim->sweep.point_count; i++)
            points[i] = (FitPoint){trim->sweep.points_mv[i] * 1e-3, 0,
                                   cell_sweep_uncertainty_v(outline->equipment, &trim->sweep, cell)};
        line_fit(points, trim->sweep.point_count, &fit);
        step_declare(outline, UNIT_PERCENT, fit.slope.uncertainty, "trim_gain.%02u", cell + 1);
        step_declare(outline, UNIT_MILLIVOLT, fit.intercept.uncertainty, "trim_offset.%02u", cell + 1);
        step_declare(outline, UNIT_MILLIVOLT, fit.worst_residual.uncertainty, "trim_residual.%02u", cell + 1);
    }
    return true;
}

static void trim_cell(Step *step, unsigned cell)
{
    Comparison points[STEP_MAX_POINTS];
    LineFit fit;

    for (unsigned point = 0; point < step->given->raw_cells.point_count; point++)
        points[point] = step->given->raw_cells.points[point][cell];
    if (!trims_fit(points, step->given->raw_cells.point_count, &fit)) {
        step_record_symptom(step, NULL, SYMPTOM_READING_STUCK, "trim_gain.%02u", cell + 1);
        step_record_symptom(step, NULL, SYMPTOM_READING_STUCK, "trim_offset.%02u", cell + 1);
        step_record_symptom(step, NULL, SYMPTOM_READING_STUCK, "trim_residual.%02u", cell + 1);
        return;
    }

    Reading gain = trims_gain(&fit);
    if (trims_quantise(&fit, CALIBRATION_CELL_OFFSET_UV * 1e-6, &step->yields->cell_trims[cell]))
        step_record(step, gain, "trim_gain.%02u", cell + 1);
    else
        step_record_symptom(step, &gain, SYMPTOM_TRIM_TOO_LARGE, "trim_gain.%02u", cell + 1);
    step_record(step, fit.intercept, "trim_offset.%02u", cell + 1);
    step_record(step, fit.worst_residual, "trim_residual.%02u", cell + 1);
}

static bool run(Step *step, GError **error)
{
    const Settings *trim = step->settings;

    (void)error;
    for (unsigned cell = 0; cell < step->board->cell_count; cell++) {
        if (trim->trimmed[cell])
            trim_cell(step, cell);
    }
    return true;
}

const StepType STEP_TRIM = {
    .name = "trim",
    .title = "Trim the cells",
    .needs = YIELD_RAW_CELLS,
    .yields = YIELD_CELL_TRIMS,
    .settings = {.size = sizeof(Settings), .read = read_settings},
    .declare = declare,
    .run = run,
};
