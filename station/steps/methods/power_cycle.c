#include "station/steps/methods/power_cycle.h"

#include "station/steps/methods/bring_up.h"

bool power_cycle_run(Step *step, double off_s, GError **error)
{
    FirmwareStatus status;

    if (!fixture_switch_board_off(step->fixture, error))
        return false;

    double gone_s = clock_now(step->clock);
    if (!bring_up_prepare_cells(step, error) || !clock_sleep_until(step->clock, gone_s + off_s, error) ||
        !bring_up_board(step, error) || !firmware_read_status(board_firmware(step->fixture), &status, error))
        return false;
    /* The MCU's clock may be a few per cent fast. */
    if (status.uptime_s > 1.05 * (clock_now(step->clock) - gone_s))
        return bms_fail(
            error, BMS_ERROR_BENCH,
            "the MCU kept running while the cells were off; raise power_off_ms, or find what feeds the board");
    return true;
}
