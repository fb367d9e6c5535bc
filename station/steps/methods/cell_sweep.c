#include "station/steps/methods/cell_sweep.h"

#include "common/uncertainty.h"
#include "fixtures/cells/stack.h"
#include "fixtures/manual/ladder_survey.h"
#include "station/steps/methods/bring_up.h"

#define MAX_READINGS 16

void cell_sweep_read(Ini *ini, const char *section, const BoardFile *board, unsigned least_points, CellSweep *sweep)
{
    sweep->point_count = ini_wholes(ini, section, "points_mv", (unsigned)lround(board->cell_min_v * 1e3),
                                    (unsigned)lround(board->cell_max_v * 1e3), NULL, sweep->points_mv, STEP_MAX_POINTS);
    sweep->readings = ini_whole(ini, section, "readings", 2, MAX_READINGS, 2);
    if (sweep->point_count < least_points)
        ini_reject(ini, section, "points_mv", "points_mv needs at least %u voltages", least_points);
    for (unsigned i = 0; i < sweep->point_count; i++) {
        for (unsigned j = 0; j < i; j++) {
            if (sweep->points_mv[i] == sweep->points_mv[j])
                ini_reject(ini, section, "points_mv", "points_mv holds %u twice", sweep->points_mv[i]);
        }
    }
}

bool cell_sweep_is_possible(const Equipment *equipment, const CellSweep *sweep, GError **error)
{
    for (unsigned point = 0; point < sweep->point_count; point++) {
        if (!stack_can_reach(equipment, sweep->points_mv[point] * 1e-3, error)) {
            g_prefix_error(error, "at %u mV a cell, ", sweep->points_mv[point]);
            return false;
        }
    }
    return true;
}

static Reading mean_reading(const BoardFile *board, unsigned cell, const double *readings_v, unsigned count)
{
    Reading mean =
        reading_of_mean(readings_v, count, cell < board->afe.cell_count ? board->afe.noise_v : board->upper.noise_v);

    mean.uncertainty = hypot(mean.uncertainty, uncertainty_of_bound(afe_of(board)->cell_resolution_v / 2));
    return mean;
}

double cell_sweep_uncertainty_v(const Equipment *equipment, const CellSweep *sweep, unsigned cell)
{
    static const double STEADY_V[MAX_READINGS] = {0};

    return hypot(mean_reading(equipment->board, cell, STEADY_V, sweep->readings).uncertainty,
                 hypot(stack_uncertainty_v(equipment, equipment->board->cell_max_v),
                       stack_conversion_sag_uncertainty_v(equipment, cell)));
}

void cell_sweep_declare(Outline *outline, const CellSweep *sweep, const char *prefix)
{
    for (unsigned point = 0; point < sweep->point_count; point++) {
        for (unsigned cell = 0; cell < outline->board->cell_count; cell++)
            step_declare(outline, UNIT_MILLIVOLT, cell_sweep_uncertainty_v(outline->equipment, sweep, cell),
                         "%s.%02u.%u", prefix, cell + 1, sweep->points_mv[point]);
    }
}

static bool read_board(Step *step, FirmwareReading kind, unsigned count, Comparison *cells, GError **error)
{
    double readings_v[BOARD_MAX_CELLS][MAX_READINGS];
    double next_s = 0;

    for (unsigned i = 0; i < count; i++) {
        double cells_v[BOARD_MAX_CELLS];

        if (!clock_sleep_until(step->clock, next_s, error))
            return false;
        next_s = clock_now(step->clock) + afe_of(step->board)->conversion_s;
        if (!controller_read_cells(board_controller(step->fixture), kind, cells_v, error))
            return false;
        for (unsigned cell = 0; cell < step->board->cell_count; cell++)
            readings_v[cell][i] = cells_v[cell];
    }
    for (unsigned cell = 0; cell < step->board->cell_count; cell++)
        cells[cell].board = mean_reading(step->board, cell, readings_v[cell], count);
    return true;
}

/* Mirrored from each voltage to the next higher, in whatever order they are taken: no straight line can then absorb an
 * error that follows the pattern. A verification starts from the other side. */
static Spread spread_of(const CellSweep *sweep, unsigned point, FirmwareReading kind)
{
    unsigned rank = 0;

    for (unsigned i = 0; i < sweep->point_count; i++)
        rank += sweep->points_mv[i] < sweep->points_mv[point];
    return (rank % 2 == 0) == (kind == FIRMWARE_RAW) ? SPREAD_PLAIN : SPREAD_MIRRORED;
}

/* A row speaks of its nominal voltage, which the cell is only near; and the error may be one of gain. */
static Reading error_at(const Comparison *found, double nominal_v)
{
    Reading error_v = reading_difference(found->board, found->meter);
    double unseen_v = fabs(error_v.value * (found->meter.value / nominal_v - 1));

    return (Reading){error_v.value, hypot(error_v.uncertainty, uncertainty_of_bound(unseen_v))};
}

typedef struct {
    Step *step;
    FirmwareReading kind;
    unsigned readings;
    Comparison *cells;
    Reading meter_v[BOARD_MAX_CELLS];
} Point;

static bool meter_point(void *context, GError **error)
{
    Point *point = context;

    return stack_measure(point->step->fixture, point->meter_v, error);
}

static bool convert_point(void *context, GError **error)
{
    const Point *point = context;

    return bring_up_await_cells(point->step, error) &&
           read_board(point->step, point->kind, point->readings, point->cells, error);
}

bool cell_sweep_run(Step *step, const CellSweep *sweep, FirmwareReading kind, const char *prefix,
                    Comparison found[][BOARD_MAX_CELLS], GError **error)
{
    for (unsigned point = 0; point < sweep->point_count; point++) {
        Spread spread = spread_of(sweep, point, kind);
        Point at = {.step = step, .kind = kind, .readings = sweep->readings, .cells = found[point]};

        /* The meter scans while the AFE converts. */
        if (!stack_set(step->fixture, sweep->points_mv[point] * 1e-3, spread, error) ||
            !stack_meter_beside_board(step->fixture, (Task){meter_point, &at}, (Task){convert_point, &at}, error))
            return false;
        for (unsigned cell = 0; cell < step->board->cell_count; cell++) {
            found[point][cell].meter =
                reading_difference(at.meter_v[cell], stack_conversion_sag_v(step->fixture, cell));
            step_record(step, error_at(&found[point][cell], sweep->points_mv[point] * 1e-3), "%s.%02u.%u", prefix,
                        cell + 1, sweep->points_mv[point]);
        }
    }
    return ladder_check_drift(step->fixture, error);
}
