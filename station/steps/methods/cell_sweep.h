/* Comparing every cell with the meter, at several voltages. */
#pragma once

#include "drivers/board/firmware_link.h"
#include "station/steps/step_type.h"

typedef struct {
    unsigned point_count;
    unsigned points_mv[STEP_MAX_POINTS];
    unsigned readings; /* by the board, at each point */
} CellSweep;

/* Reads the keys `points_mv` and `readings`. */
void cell_sweep_read(Ini *ini, const char *section, const BoardFile *board, unsigned least_points, CellSweep *sweep);
bool cell_sweep_is_possible(const Equipment *equipment, const CellSweep *sweep, GError **error);

/* The U to expect of a cell's error. */
double cell_sweep_uncertainty_v(const Equipment *equipment, const CellSweep *sweep, unsigned cell);
/* Declares PREFIX.NN.MV for every cell and point. */
void cell_sweep_declare(Outline *outline, const CellSweep *sweep, const char *prefix);

/* Records the board's reading less the meter's under those names, and leaves both in `found`, by point and cell. */
bool cell_sweep_run(Step *step, const CellSweep *sweep, FirmwareReading kind, const char *prefix,
                    Comparison found[][BOARD_MAX_CELLS], GError **error);
