#include "station/steps/methods/sense_lines.h"

#include "fixtures/cells/bleed.h"
#include "fixtures/cells/stack.h"
#include "station/steps/methods/bring_up.h"

/* A rung that bleeds lifts the others by a few per cent, which a conversion may or may not see. */
#define UNCERTAINTY 0.03

bool sense_lines_are_tested(const Equipment *equipment)
{
    return equipment->bench->cells.ladder && equipment->board->afe.family == AFE_BQ769X0;
}

void sense_lines_declare(Outline *outline)
{
    for (unsigned tap = 1; tap < outline->board->afe.cell_count; tap++) {
        if (!sense_lines_are_tested(outline->equipment)) {
            step_declare_elsewhere(outline, "sense_line.%02u", tap);
            continue;
        }
        step_declare(outline, UNIT_PERCENT, UNCERTAINTY, "sense_line.%02u", tap);
        step_give_limit(outline, (BuiltInLimit){"sense_line.*", -INFINITY, 35, "an open line adds most of a cell"});
    }
}

/* Afresh: an earlier step's balancing may still show in the AFE's last conversions. */
static bool read_cells(Step *step, double *volts, GError **error)
{
    return clock_sleep(step->clock, afe_of(step->board)->cell_wait_s(step->board->afe.inputs), error) &&
           controller_read_cells(board_controller(step->fixture), FIRMWARE_RAW, volts, error);
}

bool sense_lines_test(Step *step, GError **error)
{
    const BoardFile *board = step->board;
    double cell_v = bleed_test_v(step->equipment);
    double idle_v[BOARD_MAX_CELLS];
    double held_v[BOARD_MAX_CELLS];

    if (!sense_lines_are_tested(step->equipment))
        return true;
    if (!stack_set(step->fixture, cell_v, SPREAD_PLAIN, error) || !bleed_allow_current(step->fixture, error) ||
        !clock_sleep_until(step->clock, stack_settled_s(step->fixture), error) || !read_cells(step, idle_v, error))
        return false;
    /* Every second cell has a line on each side. Counted from 0, a cell lies between the taps `cell` and `cell + 1`. */
    for (unsigned cell = 1; cell < board->afe.cell_count; cell += 2) {
        if (!bleed_command(step->fixture, 1u << cell, error) || !read_cells(step, held_v, error))
            return false;
        for (unsigned other = cell - 1; other <= cell + 1 && other < board->afe.cell_count; other += 2)
            step_record(step, (Reading){(held_v[other] - idle_v[other]) / cell_v, UNCERTAINTY}, "sense_line.%02u",
                        MAX(cell, other));
    }
    return bleed_command(step->fixture, 0, error);
}
