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

static void declare(const Equipment *equipment, const void *sweep, GArray *measurements)
{
    cell_sweep_declare(equipment, sweep, "cell_raw_error", measurements);
    sense_lines_declare(equipment, measurements);
}

static bool run(Step *step, GError **error)
{
    const CellSweep *sweep = step->settings;

    if (!bring_up_board(step, error) ||
        !cell_sweep_run(step, sweep, FIRMWARE_RAW, "cell_raw_error", step->findings->raw_cells, error))
        return false;
    step->findings->raw_point_count = sweep->point_count;
    return sense_lines_test(step, error);
}

static void add_floor(Floor *floor, const void *sweep)
{
    sense_lines_add_floor(floor);
    cell_sweep_add_floor(floor, sweep);
}

const StepType STEP_RAW_ACCURACY = {
    .name = "raw_accuracy",
    .title = "Cell accuracy, untrimmed",
    .keeps_resistors = true,
    .settings_size = sizeof(CellSweep),
    .read_settings = read_settings,
    .is_possible = cell_sweep_is_possible,
    .declare = declare,
    .name_alternatives = sense_lines_name,
    .run = run,
    .floor = add_floor,
};
