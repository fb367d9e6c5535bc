/* ALERT pulled high from outside must open both FETs. */
#include "station/steps/catalogue.h"

#include "fixtures/terminals/fet_path.h"
#include "station/steps/methods/bring_up.h"

/* The AFE notices only while it is not driving the pin itself, which it does after each conversion. */
#define TRIES 3

static bool declare(Outline *outline, GError **error)
{
    step_declare(outline, UNIT_COUNT, 0, "alert_override.fets");
    return outline->equipment->bench->relays[RELAY_ALERT] != BENCH_NOT_WIRED ||
           bms_fail(error, BMS_ERROR_USAGE, "it has no alert in [relays]");
}

static bool run(Step *step, GError **error)
{
    Bq769x0 *afe = board_afe(step->fixture);
    bool has_firmware = step->board->firmware.present;
    FirmwareStatus status = {.alert = true};
    unsigned flags = 0;
    bool pin_was_low = false;
    bool charge;
    bool discharge;
    bool cut_off;

    if (!bring_up_at_rest(step, error) || !bq769x0_set_fets(afe, true, true, error) ||
        !board_drive_alert(step->fixture, true, error))
        return false;
    for (unsigned tries = 0; tries < TRIES && (flags & BQ769X0_OVERRIDE) == 0; tries++) {
        if (!bq769x0_clear_flags(afe, BQ769X0_CC_READY, error) ||
            (has_firmware && !firmware_read_status(board_firmware(step->fixture), &status, error)) ||
            !bq769x0_read_flags(afe, &flags, error))
            return false;
        pin_was_low |= !status.alert;
    }

    bool noticed = (flags & BQ769X0_OVERRIDE) != 0;
    if (!noticed && !has_firmware)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "the AFE does not notice ALERT, and no MCU can say whether the pin rose; check the alert "
                        "relay, and then the board's ALERT line");
    if (!noticed && pin_was_low)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "the MCU sees ALERT low while the alert relay should pull it high; check the relay");
    if (!bq769x0_read_fets(afe, &charge, &discharge, error) ||
        !fet_path_agrees(step->fixture, false, false, false, &cut_off, error))
        return false;
    step_record_flag(step, noticed && !charge && !discharge && cut_off, "alert_override.fets");
    return true;
}

const StepType STEP_ALERT_OVERRIDE = {
    .name = "alert_override",
    .title = "ALERT override",
    .traits = STEP_SPARES_THERMISTORS,
    .board_lacks = bring_up_lacks_bq769x0,
    .declare = declare,
    .run = run,
};
