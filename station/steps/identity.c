/* Checks that the right AFE and the right firmware are fitted, and that a bq769x0 keeps time and its ALERT reaches
 * the MCU. */
#include "station/steps/catalogue.h"

#include "fixtures/files/board_firmware.h"
#include "station/steps/methods/bring_up.h"

#define ALERT_TRIES 8
#define DEAD_BELOW_V 0.5
/* U of a frame's timing: as a rule; that beyond which more frames are timed; and that which is no measurement. */
#define FRAME_UNCERTAINTY_S 0.007
#define GOOD_FRAME_TIMING_S 0.012
#define WORST_FRAME_TIMING_S 0.018

static bool declare(Outline *outline, GError **error)
{
    (void)error;
    step_declare(outline, UNIT_COUNT, 0, "afe.variant");
    step_declare(outline, UNIT_COUNT, 0, "firmware.identity");
    if (outline->board->afe.family != AFE_BQ769X0)
        return true;
    step_declare(outline, UNIT_COUNT, 0, "afe.ready");
    step_declare(outline, UNIT_COUNT, 0, "afe.alert");
    step_declare(outline, UNIT_MILLISECOND, FRAME_UNCERTAINTY_S, "afe.frame");
    return true;
}

static bool check_afe(Step *step, GError **error)
{
    g_autofree char *mismatch = NULL;

    if (!afe_of(step->board)->identify(step->fixture, &mismatch, error))
        return false;
    step_record_flag(step, mismatch == NULL, "afe.variant");
    return mismatch == NULL || bms_fail(error, BMS_ERROR_BOARD, "%s", mismatch);
}

static bool check_settings(Step *step, GError **error)
{
    int32_t values[SETTINGS_COUNT];
    bool reported = false;

    if (!firmware_read_settings(board_firmware(step->fixture), values, &reported, error))
        return false;

    g_autofree char *difference = reported ? board_firmware_difference(step->board, values) : NULL;
    step_record_flag(step, difference == NULL, "firmware.identity");
    if (difference != NULL)
        return bms_fail(error, BMS_ERROR_BOARD,
                        "the firmware was built for %s; make this board file's with bms-station images, and load it",
                        difference);
    step_record_fact(step, "firmware.settings", reported ? "as the board file has them" : "not reported");
    return true;
}

static bool check_firmware(Step *step, GError **error)
{
    FirmwareIdentity identity;

    if (!bring_up_firmware(step, &identity, error))
        return false;

    bool right = firmware_is_named(&identity, step->board->firmware.board) &&
                 identity.cell_count == step->board->cell_count && identity.protocol_supported;
    g_autofree char *name = g_utf8_make_valid(identity.board, -1);
    if (right)
        return check_settings(step, error);
    step_record_flag(step, false, "firmware.identity");
    return bms_fail(error, BMS_ERROR_BOARD, "the firmware is for %s with %u cells, protocol %u; expected %s with %u",
                    name, identity.cell_count, identity.protocol, step->board->firmware.board, step->board->cell_count);
}

/* XREADY does not say which of the upper groups has failed, but its cells read nothing. */
static bool name_dead_cell(Step *step, GError **error)
{
    double cells_v[BOARD_MAX_CELLS];

    if (!bq769x0_read_cells(board_afe(step->fixture), cells_v, error))
        return false;
    for (unsigned cell = 0; cell < step->board->afe.cell_count; cell++) {
        if (cells_v[cell] < DEAD_BELOW_V) {
            bms_set_error(error, BMS_ERROR_BOARD,
                          "the AFE is not ready, and reads nothing from cell %u up; check that group's supply",
                          cell + 1);
            bms_error_set_symptom(error, (Symptom){.kind = SYMPTOM_AFE_GROUP_DEAD, .cell = cell + 1});
            return false;
        }
    }
    return true;
}

/* All of the AFE's delays are counted in its frames. */
static bool time_frame(Step *step, Reading *frame_s, GError **error)
{
    return bq769x0_time_frame(board_afe(step->fixture), GOOD_FRAME_TIMING_S, frame_s, error) &&
           (frame_s->uncertainty <= WORST_FRAME_TIMING_S ||
            bms_fail(
                error, BMS_ERROR_BENCH,
                "the I2C adapter is too slow to time the AFE's frame; check speed_khz, and the load on this computer"));
}

/* ALERT is high exactly while a flag is set. A conversion may end at any moment, so the low state gets a few tries. */
static bool check_alert(Step *step, GError **error)
{
    Bq769x0 *afe = board_afe(step->fixture);
    FirmwareStatus status = {.alert = true};
    unsigned flags = 0;
    Reading frame_s;

    for (unsigned tries = 0; tries < ALERT_TRIES && status.alert; tries++) {
        if (!bring_up_clear_faults(step, error) || !bq769x0_clear_flags(afe, BQ769X0_CC_READY, error) ||
            !firmware_read_status(board_firmware(step->fixture), &status, error))
            return false;
    }

    bool fell = !status.alert;
    if (!time_frame(step, &frame_s, error) || !bq769x0_read_flags(afe, &flags, error) ||
        !firmware_read_status(board_firmware(step->fixture), &status, error))
        return false;
    step_record_flag(step, (flags & BQ769X0_XREADY) == 0, "afe.ready");
    step_record_flag(step, fell && status.alert, "afe.alert");
    step_record(step, frame_s, "afe.frame");
    return (flags & BQ769X0_XREADY) == 0 || name_dead_cell(step, error);
}

static bool run(Step *step, GError **error)
{
    return bring_up_power(step, error) && check_afe(step, error) && check_firmware(step, error) &&
           bring_up_at_rest(step, error) && (step->board->afe.family != AFE_BQ769X0 || check_alert(step, error));
}

const StepType STEP_IDENTITY = {
    .name = "identity",
    .title = "Identify AFE and firmware",
    .traits = STEP_BEFORE_CONTACTS,
    .without_firmware = &STEP_IDENTITY_OF_AFE,
    .declare = declare,
    .run = run,
};

static bool declare_afe(Outline *outline, GError **error)
{
    (void)error;
    step_declare(outline, UNIT_COUNT, 0, "afe.variant");
    step_declare(outline, UNIT_COUNT, 0, "afe.ready");
    step_declare(outline, UNIT_MILLISECOND, FRAME_UNCERTAINTY_S, "afe.frame");
    return true;
}

static bool run_afe(Step *step, GError **error)
{
    unsigned flags = 0;
    Reading frame_s;

    if (!bring_up_power(step, error) || !check_afe(step, error) || !bring_up_at_rest(step, error) ||
        !time_frame(step, &frame_s, error) || !bq769x0_read_flags(board_afe(step->fixture), &flags, error))
        return false;
    step_record_flag(step, (flags & BQ769X0_XREADY) == 0, "afe.ready");
    step_record(step, frame_s, "afe.frame");
    return (flags & BQ769X0_XREADY) == 0 || name_dead_cell(step, error);
}

const StepType STEP_IDENTITY_OF_AFE = {
    .name = "identity",
    .title = "Identify AFE",
    .traits = STEP_BEFORE_CONTACTS,
    .declare = declare_afe,
    .run = run_afe,
};
