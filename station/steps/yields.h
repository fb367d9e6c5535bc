/* What steps hand on to later ones. A step sees only what its type needs or uses, and only what its type yields is
 * kept of what it writes. */
#pragma once

#include "common/quantity.h"
#include "drivers/board/firmware_link.h"
#include "fixtures/files/board_file.h"

#define STEP_MAX_POINTS 8

typedef enum {
    YIELD_RAW_CELLS = 1 << 0,
    YIELD_CELL_TRIMS = 1 << 1,
    YIELD_SHUNT_TRIM = 1 << 2,
    YIELD_CHANNEL_ORDER = 1 << 3, /* only the knowledge that it has been tested */
    YIELD_CALIBRATION = 1 << 4,
    YIELD_THERMISTORS = 1 << 5,
    YIELD_CELLS_VERIFIED = 1 << 6, /* this and the next: likewise, of trims that the station has applied itself */
    YIELD_SHUNT_VERIFIED = 1 << 7,
} YieldKind;

/* The same quantity as the board and the meter saw it. */
typedef struct {
    Reading board;
    Reading meter;
} Comparison;

typedef struct {
    unsigned present; /* the YieldKinds that are filled in */
    struct {
        unsigned point_count;
        Comparison points[STEP_MAX_POINTS][BOARD_MAX_CELLS];
    } raw_cells;
    CalibrationTrim cell_trims[BOARD_MAX_CELLS];
    CalibrationTrim shunt_trim;
    struct {
        Calibration record;
        double written_s;
    } calibration;
    struct {
        bool any_is_wrong; /* an input has read far from what was presented */
    } thermistors;
} Yields;

/* Copies those that `which` names, and marks them present. */
void yields_copy(Yields *to, const Yields *from, unsigned which);
