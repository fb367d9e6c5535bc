/* Checks that the MCU's two inputs for the cells above the AFE are not swapped. On a ladder every cell keeps its share
 * of the stack, so a trim would hide that; a cell that bleeds dips by itself. */
#include "station/steps/catalogue.h"

#include "fixtures/cells/bleed.h"
#include "fixtures/cells/stack.h"
#include "station/steps/methods/bring_up.h"

/* Well above the readings' noise, and well below any dip. */
#define DIP_ABOVE_V 0.01

static const char *board_lacks(const BoardFile *board)
{
    return board->cell_count - board->afe.cell_count < 2 ? "two cells above its AFE" : NULL;
}

static bool declare(Outline *outline, GError **error)
{
    (void)error;
    step_declare(outline, UNIT_COUNT, 0, "channel_order");
    return true;
}

static bool read_cells(Step *step, double *volts, GError **error)
{
    return controller_read_cells(board_controller(step->fixture), FIRMWARE_RAW, volts, error);
}

static bool run(Step *step, GError **error)
{
    unsigned lower = step->board->afe.cell_count;
    double idle_v[BOARD_MAX_CELLS];
    double bleeding_v[BOARD_MAX_CELLS];

    /* The MCU converts these two cells on demand, so the AFE need not have caught up. */
    if (!bring_up_board(step, error) || !stack_set(step->fixture, bleed_test_v(step->equipment), SPREAD_PLAIN, error) ||
        !bleed_allow_current(step->fixture, error) ||
        !clock_sleep_until(step->clock, stack_settled_s(step->fixture), error) || !read_cells(step, idle_v, error) ||
        !bleed_command(step->fixture, 1u << lower, error) || !read_cells(step, bleeding_v, error) ||
        !bleed_command(step->fixture, 0, error))
        return false;

    double own_dip_v = idle_v[lower] - bleeding_v[lower];
    double other_dip_v = idle_v[lower + 1] - bleeding_v[lower + 1];
    if (fmax(own_dip_v, other_dip_v) < DIP_ABOVE_V)
        step_record_symptom(step, NULL, SYMPTOM_NO_DIP, "channel_order");
    else
        step_record_flag(step, own_dip_v > other_dip_v + DIP_ABOVE_V, "channel_order");
    return true;
}

const StepType STEP_CHANNEL_ORDER = {
    .name = "channel_order",
    .title = "Order of the upper cells",
    .yields = YIELD_CHANNEL_ORDER,
    .board_lacks = board_lacks,
    .declare = declare,
    .run = run,
};
