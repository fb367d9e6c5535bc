/* The commands for temperatures, the MCU's own sensing, and the application's rules. */
#include "drivers/board/firmware_exchange.h"

#define THERMISTORS_GRANT_MS 10
#define REFERENCE_GRANT_MS 12
#define SUPERVISE_GRANT_MS 19
#define STATUS_FRAME_GRANT_MS 205
/* The LMT01's pause and conversion; 128 samples; a frame at 9600 bit/s. */
#define LMT01_WORK_MS 165
#define SENSING_WORK_MS 3
#define STATUS_FRAME_WORK_MS 34

G_STATIC_ASSERT(FIRMWARE_FAULT_OV == PROTOCOL_FAULT_OV && FIRMWARE_FAULT_UV == PROTOCOL_FAULT_UV &&
                FIRMWARE_FAULT_CHARGE_COLD == PROTOCOL_FAULT_CHARGE_COLD &&
                FIRMWARE_FAULT_CHARGE_HOT == PROTOCOL_FAULT_CHARGE_HOT &&
                FIRMWARE_FAULT_DISCHARGE_COLD == PROTOCOL_FAULT_DISCHARGE_COLD &&
                FIRMWARE_FAULT_DISCHARGE_HOT == PROTOCOL_FAULT_DISCHARGE_HOT &&
                FIRMWARE_FAULT_OVERCURRENT == PROTOCOL_FAULT_OVERCURRENT);

static FirmwareTemperature decode_temperature(const uint8_t *bytes)
{
    int16_t value = (int16_t)protocol_get_16(bytes);

    if (value == PROTOCOL_SENSOR_OPEN)
        return (FirmwareTemperature){.state = FIRMWARE_SENSOR_OPEN};
    if (value == PROTOCOL_SENSOR_SHORTED)
        return (FirmwareTemperature){.state = FIRMWARE_SENSOR_SHORTED};
    return (FirmwareTemperature){FIRMWARE_SENSOR_SOUND, value / 100.0};
}

static FirmwareExchange thermistor_exchange(unsigned count)
{
    g_assert(count <= PROTOCOL_MAX_THERMISTORS);
    return (FirmwareExchange){PROTOCOL_READ_THERMISTORS, "reading the thermistors", .grant_ms = THERMISTORS_GRANT_MS,
                              .reply_limit = (uint8_t)(2 * count)};
}

bool firmware_prepare_thermistors(FirmwareLink *link, GError **error)
{
    FirmwareExchange exchange = thermistor_exchange(PROTOCOL_MAX_THERMISTORS);

    /* The switch-over comes first in the turn, and a reading asks for it again in any case. */
    return firmware_exchange(link, &exchange, error) &&
           (exchange.result == PROTOCOL_NOT_READY || exchange.result == PROTOCOL_GRANT_TOO_SHORT ||
            firmware_check_result(link, &exchange, error));
}

bool firmware_read_thermistors(FirmwareLink *link, FirmwareTemperature *temperatures, unsigned count, GError **error)
{
    FirmwareExchange exchange = thermistor_exchange(count);

    if (!firmware_command(link, &exchange, error))
        return false;
    for (size_t i = 0; i < count; i++)
        temperatures[i] = decode_temperature(exchange.reply + 2 * i);
    return true;
}

bool firmware_read_lmt01(FirmwareLink *link, FirmwareTemperature *temperature, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_READ_LMT01, "reading the LMT01", .work_ms = LMT01_WORK_MS, .reply_limit = 2};

    if (!firmware_command(link, &exchange, error))
        return false;
    *temperature = decode_temperature(exchange.reply);
    return true;
}

bool firmware_read_sensing(FirmwareLink *link, double *stack_v, double *current_a, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_READ_SENSING, "reading the MCU's own sensing", .work_ms = SENSING_WORK_MS,
                                 .reply_limit = 8};

    if (!firmware_command(link, &exchange, error))
        return false;
    *stack_v = protocol_get_32(exchange.reply) / 1e3;
    *current_a = (int32_t)protocol_get_32(exchange.reply + 4) / 1e3;
    return true;
}

bool firmware_read_reference(FirmwareLink *link, double *half, double *most, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_READ_REFERENCE, "reading the reference", .grant_ms = REFERENCE_GRANT_MS,
                                 .reply_limit = 4};

    if (!firmware_command(link, &exchange, error))
        return false;
    *half = protocol_get_16(exchange.reply) / (double)PROTOCOL_FULL_SCALE_SUM;
    *most = protocol_get_16(exchange.reply + 2) / (double)PROTOCOL_FULL_SCALE_SUM;
    return true;
}

static bool supervise(FirmwareLink *link, uint8_t request, FirmwareSupervision *supervision, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_SUPERVISE,
                                 "supervising",
                                 &request,
                                 1,
                                 .grant_ms = SUPERVISE_GRANT_MS,
                                 .reply_limit = PROTOCOL_SUPERVISION_BYTES};
    const uint8_t *reply = exchange.reply;

    if (!firmware_command(link, &exchange, error))
        return false;
    *supervision = (FirmwareSupervision){
        .present = reply[PROTOCOL_SUPERVISION_AT_PRESENT],
        .latched = reply[PROTOCOL_SUPERVISION_AT_LATCHED],
        .ov_cells = protocol_get_32(reply + PROTOCOL_SUPERVISION_AT_OV_CELLS),
        .uv_cells = protocol_get_32(reply + PROTOCOL_SUPERVISION_AT_UV_CELLS),
        .charge_fet = (reply[PROTOCOL_SUPERVISION_AT_FETS] & PROTOCOL_FET_CHARGE) != 0,
        .discharge_fet = (reply[PROTOCOL_SUPERVISION_AT_FETS] & PROTOCOL_FET_DISCHARGE) != 0,
        .gauge_level = reply[PROTOCOL_SUPERVISION_AT_GAUGE],
    };
    return true;
}

bool firmware_supervise(FirmwareLink *link, bool restart, FirmwareSupervision *supervision, GError **error)
{
    return supervise(link, restart ? PROTOCOL_SUPERVISE_RESTART : 0, supervision, error);
}

bool firmware_forget_past_faults(FirmwareLink *link, GError **error)
{
    FirmwareSupervision seen;

    return supervise(link, PROTOCOL_SUPERVISE_FORGET, &seen, error);
}

bool firmware_set_overrides(FirmwareLink *link, bool predischarge, unsigned leds, GError **error)
{
    uint8_t request = (uint8_t)(leds | (predischarge ? PROTOCOL_OVERRIDE_PREDISCHARGE : 0));
    FirmwareExchange exchange = {PROTOCOL_SET_OVERRIDES, "setting the overrides", &request, .request_count = 1};

    g_assert(leds <= PROTOCOL_OVERRIDE_LEDS);
    return firmware_command(link, &exchange, error);
}

bool firmware_read_detection(FirmwareLink *link, bool *charger, bool *load, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_READ_DETECTION, "reading what standby detected", .reply_limit = 1};

    if (!firmware_command(link, &exchange, error))
        return false;
    *charger = (exchange.reply[0] & PROTOCOL_DETECTED_CHARGER) != 0;
    *load = (exchange.reply[0] & PROTOCOL_DETECTED_LOAD) != 0;
    return true;
}

bool firmware_send_status_frame(FirmwareLink *link, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_SEND_STATUS_FRAME, "sending a status frame",
                                 .grant_ms = STATUS_FRAME_GRANT_MS, .work_ms = STATUS_FRAME_WORK_MS};

    link->overheard = (StatusFrameParser){0};
    link->has_overheard = false;
    return firmware_command(link, &exchange, error);
}

bool firmware_overheard_status_frame(const FirmwareLink *link, StatusFrameParser *parser)
{
    *parser = link->overheard;
    return link->has_overheard;
}

static FirmwareExchange application_exchange(const uint8_t *request)
{
    return (FirmwareExchange){PROTOCOL_RUN_APPLICATION, "running the application", request, .request_count = 2};
}

/* Never repeated: whatever became of the request, the bus may be the application's. */
bool firmware_begin_application(FirmwareLink *link, double duration_s, GError **error)
{
    double duration_ms = duration_s * 1000 + 0.5;
    uint8_t request[2];
    FirmwareExchange exchange = application_exchange(request);
    I2cOutcome moved;

    if (!(duration_ms >= PROTOCOL_APPLICATION_MIN_MS && duration_ms < PROTOCOL_APPLICATION_MAX_MS + 1))
        return bms_fail(error, BMS_ERROR_USAGE, "%s: the application can be run for %u to %u ms", link->name,
                        PROTOCOL_APPLICATION_MIN_MS, PROTOCOL_APPLICATION_MAX_MS);
    protocol_put_16(request, (uint16_t)duration_ms);
    /* The serial line is not the bus, and can carry a repeat. */
    if (link->lacks_mailbox)
        return firmware_command(link, &exchange, error);
    link->sequence++;
    link->unhurried = true;
    return firmware_post(link, &exchange, duration_s * FIRMWARE_CLOCK_MARGIN, &moved, error);
}

bool firmware_end_application(FirmwareLink *link, GError **error)
{
    I2cTries tries = {.i2c = link->i2c, .target = link->name, .advice = "check that the MCU has its supply"};
    FirmwareExchange exchange = application_exchange(NULL);
    FirmwareOutcome outcome;

    while (firmware_collect(link, &exchange, 0, &outcome, error)) {
        if (outcome == FIRMWARE_REPLIED)
            return firmware_check_result(link, &exchange, error);
        /* Firmware that answers with another reply has missed the request: that is the link's doing. */
        tries.answered |= outcome == FIRMWARE_GARBLED;
        if (!i2c_retry(&tries, "no sign that the application was started", error))
            return false;
    }
    return false;
}
