/* Every cell's untrimmed reading against the meter. These are also the points that the trims are fitted to. */
#include "station/steps/catalogue.h"

#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/cell_sweep.h"
#include "station/steps/methods/sense_lines.h"

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *sweep)
{
    /* A line through two points could not show a bow. */
    cell_sweep_read(ini, section, board, 3, sweep);
}

static bool declare(Outline *outline, GError **error)
{
    cell_sweep_declare(outline, outline->settings, "cell_raw_error");
    sense_lines_declare(outline);
    return cell_sweep_is_possible(outline->equipment, outline->settings, error);
}

static bool run(Step *step, GError **error)
{
    const CellSweep *sweep = step->settings;

    step->yields->raw_cells.point_count = sweep->point_count;
    return bring_up_board(step, error) &&
           cell_sweep_run(step, sweep, FIRMWARE_RAW, "cell_raw_error", step->yields->raw_cells.points, error) &&
           sense_lines_test(step, error);
}

const StepType STEP_RAW_ACCURACY = {
    .name = "raw_accuracy",
    .title = "Cell accuracy, untrimmed",
    .traits = STEP_SPARES_THERMISTORS,
    .yields = YIELD_RAW_CELLS,
    .settings = {.size = sizeof(CellSweep), .read = read_settings},
    .declare = declare,
    .run = run,
};
