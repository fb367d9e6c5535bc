/* The firmware must answer on the board's serial line, at the board's rate. */
#include "station/steps/catalogue.h"

#include "station/steps/methods/bring_up.h"

#define PATIENCE_S 0.5

static bool declare(Outline *outline, GError **error)
{
    step_declare(outline, UNIT_COUNT, 0, "serial_line.answers");
    return bring_up_has_serial(outline->equipment, error);
}

static bool run(Step *step, GError **error)
{
    g_autoptr(FirmwareLink) link = board_new_serial_link(step->fixture);
    g_autoptr(GError) problem = NULL;
    FirmwareIdentity identity;

    if (!bring_up_board(step, error))
        return false;
    if (firmware_identify(link, clock_now(step->clock) + PATIENCE_S, &identity, &problem)) {
        step_record_flag(step, identity.cell_count == step->board->cell_count, "serial_line.answers");
        return true;
    }
    if (!bms_error_is(problem, BMS_ERROR_BOARD)) {
        g_propagate_error(error, g_steal_pointer(&problem));
        return false;
    }
    step_record_failure(step, &(Reading){0, 0}, problem->message, "serial_line.answers");
    return board_check_serial_adapter(step->fixture, error);
}

const StepType STEP_SERIAL_LINE = {
    .name = "serial_line",
    .title = "Serial line",
    .traits = STEP_SPARES_THERMISTORS,
    .board_lacks = bring_up_lacks_firmware,
    .declare = declare,
    .run = run,
};
