/* The gauge must show one level just below each of its thresholds, and the next just above. */
#include "station/steps/catalogue.h"

#include "fixtures/cells/stack.h"
#include "station/steps/methods/bring_up.h"

/* Beyond the error of ten trimmed cells, and of a ladder's supply. */
#define MARGIN_V 0.25

static const char *board_lacks(const BoardFile *board)
{
    return board->sensing.gauge_count == 0 ? "a gauge_v" : NULL;
}

static double cell_v(const BoardFile *board, unsigned threshold, bool above)
{
    return (board->sensing.gauge_v[threshold] + (above ? MARGIN_V : -MARGIN_V)) / board->cell_count;
}

static bool declare(Outline *outline, GError **error)
{
    for (unsigned threshold = 0; threshold < BOARD_GAUGE_STEPS; threshold++)
        step_declare(outline, UNIT_COUNT, 0, "gauge.%u", threshold + 1);
    return stack_can_reach(outline->equipment, cell_v(outline->board, BOARD_GAUGE_STEPS - 1, true), error);
}

static bool read_level(Step *step, unsigned threshold, bool above, unsigned *level, GError **error)
{
    Reading meter_v[BOARD_MAX_CELLS];
    FirmwareSupervision seen;

    if (!stack_set(step->fixture, cell_v(step->board, threshold, above), SPREAD_PLAIN, error) ||
        !stack_measure(step->fixture, meter_v, error) || !bring_up_await_cells(step, error) ||
        !firmware_supervise(board_firmware(step->fixture), true, &seen, error))
        return false;
    *level = seen.gauge_level;
    return true;
}

static bool run(Step *step, GError **error)
{
    if (!bring_up_board(step, error))
        return false;
    for (unsigned threshold = 0; threshold < BOARD_GAUGE_STEPS; threshold++) {
        unsigned below;
        unsigned above;

        if (!read_level(step, threshold, false, &below, error) || !read_level(step, threshold, true, &above, error))
            return false;
        step_record_flag(step, below == threshold && above == threshold + 1, "gauge.%u", threshold + 1);
    }
    return true;
}

const StepType STEP_GAUGE = {
    .name = "gauge",
    .title = "Gauge thresholds",
    .traits = STEP_SPARES_THERMISTORS,
    .uses = YIELD_CALIBRATION,
    .board_lacks = board_lacks,
    .declare = declare,
    .run = run,
};
