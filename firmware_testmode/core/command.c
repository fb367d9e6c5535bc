#include "firmware_testmode/core/command.h"

#include "firmware_testmode/core/power.h"
#include "firmware_testmode/core/store.h"

#define VERSION_MAJOR 0
#define VERSION_MINOR 3
#define VERSION_PATCH 0

static void command_identify(Firmware *firmware)
{
    const char *name = config_of(firmware)->board;

    command_add_8(firmware, PROTOCOL_VERSION);
    command_add_8(firmware, cell_count(firmware));
    command_add_8(firmware, VERSION_MAJOR);
    command_add_8(firmware, VERSION_MINOR);
    command_add_8(firmware, VERSION_PATCH);
    for (int i = 0; i < PROTOCOL_BOARD_BYTES; i++)
        command_add_8(firmware, *name != '\0' ? (uint8_t)*name++ : 0);
}

static void command_read_settings(Firmware *firmware)
{
    uint8_t first = (uint8_t)(command_request(firmware)[0] * SETTINGS_PAGE_VALUES);

    for (uint8_t i = 0; i < SETTINGS_PAGE_VALUES; i++)
        command_add_32(firmware, (uint32_t)settings_value(config_of(firmware), (uint8_t)(first + i)));
}

static void command_read_status(Firmware *firmware)
{
    uint8_t flags = firmware->record_slot != CALIBRATION_INVALID ? PROTOCOL_STATUS_CALIBRATED : 0;

    if (hal_input_get(firmware->hal, HAL_INPUT_ALERT))
        flags |= PROTOCOL_STATUS_ALERT;
    command_add_32(firmware, hal_time_ms(firmware->hal));
    command_add_8(firmware, flags);
    command_add_16(firmware, firmware->wakeups);
    command_add_16(firmware, firmware->pack_idle_counts);
    command_add_16(firmware, firmware->pack_driven_counts);
}

static ProtocolResult check_request(Firmware *firmware, uint8_t code)
{
    uint8_t count = firmware->request.bytes[PROTOCOL_AT_LENGTH];
    uint8_t first = command_request(firmware)[0];
    bool valid = count == 0;

    if (code < PROTOCOL_IDENTIFY || code > PROTOCOL_LAST_COMMAND)
        return PROTOCOL_UNKNOWN_COMMAND;
    if (code == PROTOCOL_READ_CELLS || code == PROTOCOL_READ_CURRENT)
        valid = count == 1 && first <= 1;
    else if (code == PROTOCOL_SUPERVISE)
        valid = count == 1 && first <= PROTOCOL_SUPERVISE_FORGET;
    else if (code == PROTOCOL_SET_FETS)
        valid = count == 1 && first <= POWER_BOTH_FETS;
    else if (code == PROTOCOL_SET_OVERRIDES)
        valid = count == 1 && first <= (PROTOCOL_OVERRIDE_LEDS | PROTOCOL_OVERRIDE_PREDISCHARGE);
    else if (code == PROTOCOL_READ_SETTINGS)
        valid = count == 1 && first < SETTINGS_PAGES;
    else if (code == PROTOCOL_RUN_APPLICATION || code == PROTOCOL_TIMED_STANDBY)
        valid = count == 2;
    else if (code == PROTOCOL_SET_BALANCING)
        valid = count == 4;
    else if (code == PROTOCOL_WRITE_CALIBRATION)
        valid = count == store_record_bytes(firmware);
    return valid ? PROTOCOL_OK : PROTOCOL_BAD_REQUEST;
}

/* The commands that need a part which a board may lack. False if this board does. */
static bool dispatch_optional(Firmware *firmware, uint8_t code)
{
    const FirmwareConfig *config = config_of(firmware);

    if ((code == PROTOCOL_STANDBY || code == PROTOCOL_TIMED_STANDBY) && !has_bq76925(firmware))
        command_standby(firmware, code == PROTOCOL_TIMED_STANDBY);
    else if (code == PROTOCOL_READ_THERMISTORS && config->thermistors > 0)
        command_read_thermistors(firmware);
    else if (code == PROTOCOL_READ_LMT01 && config->lmt01)
        command_read_lmt01(firmware);
    else if (code == PROTOCOL_READ_SENSING && (config->stack_full_scale_mv != 0 || config->shunt_full_scale_uv != 0))
        command_read_sensing(firmware);
    else if (code == PROTOCOL_READ_REFERENCE && has_bq76925(firmware))
        command_read_reference(firmware);
    else if (code == PROTOCOL_READ_DETECTION && has_terminal(firmware))
        command_add_8(firmware, firmware->detected);
    else if (code == PROTOCOL_SEND_STATUS_FRAME && config->status_frames)
        command_send_status_frame(firmware);
    else
        return false;
    return true;
}

/* No table of pointers, so that the worst-case stack can be read from the call graph. */
static void dispatch(Firmware *firmware, uint8_t code)
{
    if (code == PROTOCOL_IDENTIFY)
        command_identify(firmware);
    else if (code == PROTOCOL_READ_STATUS)
        command_read_status(firmware);
    else if (code == PROTOCOL_READ_SETTINGS)
        command_read_settings(firmware);
    else if (code == PROTOCOL_READ_CELLS)
        command_read_cells(firmware);
    else if (code == PROTOCOL_READ_CURRENT)
        command_read_current(firmware);
    else if (code == PROTOCOL_SET_FETS)
        command_set_fets(firmware);
    else if (code == PROTOCOL_SET_BALANCING)
        command_set_balancing(firmware);
    else if (code == PROTOCOL_READ_CALIBRATION)
        command_read_calibration(firmware);
    else if (code == PROTOCOL_WRITE_CALIBRATION)
        command_write_calibration(firmware);
    else if (code == PROTOCOL_PREPARE_SHIP)
        command_prepare_ship(firmware);
    else if (code == PROTOCOL_SHIP)
        command_ship(firmware);
    else if (code == PROTOCOL_SUPERVISE)
        command_supervise(firmware);
    else if (code == PROTOCOL_SET_OVERRIDES)
        command_set_overrides(firmware);
    else if (code == PROTOCOL_RUN_APPLICATION)
        command_run_application(firmware);
    else if (!dispatch_optional(firmware, code))
        turn_fail(firmware, PROTOCOL_NOT_FITTED);
}

void command_run(Firmware *firmware)
{
    uint8_t code = firmware->request.bytes[PROTOCOL_AT_COMMAND];

    if (firmware->running)
        command_stop_application(firmware);
    power_wake(firmware);
    if (code != PROTOCOL_SHIP) {
        firmware->ship_prepared = false;
        firmware->shipping = false;
    }
    turn_begin(firmware, firmware->received_ms, firmware->request.bytes[PROTOCOL_AT_GRANT]);
    firmware->reply[PROTOCOL_AT_LENGTH] = 0;
    firmware->result = (uint8_t)check_request(firmware, code);
    if (turn_sound(firmware))
        dispatch(firmware, code);
    firmware->reply[PROTOCOL_AT_RESULT] = firmware->result;
    if (!turn_sound(firmware))
        firmware->reply[PROTOCOL_AT_LENGTH] = 0;
}
