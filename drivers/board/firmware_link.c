#include "common/symptom.h"
#include "drivers/board/firmware_exchange.h"

#include <string.h>

/* Grants cover the usual case on a 100 kHz bus. Firmware that needs longer stops in time and says so, and is then
 * asked again with twice the grant. */
#define CELLS_GRANT_MS 7
#define CELLS_GRANT_PER_CELL_MS 1.3
#define CURRENT_GRANT_MS 6
#define FETS_GRANT_MS 8
#define BALANCING_GRANT_MS 8
#define STANDBY_GRANT_MS 24
#define PREPARE_SHIP_GRANT_MS 12
#define SHIP_GRANT_MS 10
/* A flash erase stalls the MCU, its I2C target included. */
#define WRITE_WORK_MS 30

#define NOT_READY_PATIENCE_S 4.0
#define NOT_READY_POLL_S 0.025
#define IDENTIFY_POLL_S 0.005
#define IDENTIFY_MIN_TRIES 6
#define SHIP_TRIES 20
#define SHIP_SILENCES 4
#define SHIP_ROUNDS 3
#define SHIP_POLL_S 0.01

FirmwareLink *firmware_link_new(I2c *i2c, Port *serial, unsigned baud)
{
    FirmwareLink *link = g_new0(FirmwareLink, 1);

    link->i2c = i2c;
    link->serial = serial;
    link->baud = baud;
    link->name = serial != NULL ? g_strdup_printf("firmware (serial line on %s)", serial->name)
                                : g_strdup_printf("firmware (I2C mailbox at 0x%02X)", PROTOCOL_MAILBOX_ADDRESS);
    return link;
}

void firmware_link_forgo_mailbox(FirmwareLink *link)
{
    link->lacks_mailbox = true;
}

void firmware_link_free(FirmwareLink *link)
{
    g_free(link->name);
    g_free(link);
}

bool firmware_check_result(const FirmwareLink *link, const FirmwareExchange *exchange, GError **error)
{
    static const char *const REASONS[] = {
        [PROTOCOL_UNKNOWN_COMMAND] = "it does not know the command; load this release's test-mode firmware",
        [PROTOCOL_BAD_REQUEST] = "the request does not suit this board; check the board file's cell count",
        [PROTOCOL_NEIGHBOURS] = "neighbouring cells must not be balanced together",
        [PROTOCOL_GRANT_TOO_SHORT] = "it cannot finish in any time granted; check the MCU's clock",
        [PROTOCOL_NOT_READY] = "the AFE finishes no conversion",
        [PROTOCOL_AFE_SILENT] = "the AFE does not answer the MCU; check that it is awake, and its part number",
        [PROTOCOL_AFE_IGNORED] = "the AFE ignores the MCU's writes",
        [PROTOCOL_FAULT_LATCHED] = "a fault latched in the AFE holds a FET off",
        [PROTOCOL_STORE_FAILED] = "the calibration memory does not hold what is written to it",
        [PROTOCOL_NOT_FITTED] = "its board has no such part; check that the board file and the firmware agree",
    };
    ProtocolResult result = exchange->result;
    /* The MCU reaches the AFE over the same wires as the station. */
    bool on_the_bus = result == PROTOCOL_AFE_SILENT || result == PROTOCOL_GRANT_TOO_SHORT;
    BmsError blame = on_the_bus ? i2c_blame(link->i2c) : BMS_ERROR_BOARD;

    if (result == PROTOCOL_OK)
        return true;
    if (result >= G_N_ELEMENTS(REASONS))
        return bms_fail(error, BMS_ERROR_BOARD, "%s: %s failed with the unknown result %u", link->name, exchange->name,
                        (unsigned)result);
    return bms_fail_with(error, blame, result == PROTOCOL_FAULT_LATCHED ? SYMPTOM_AFE_FAULT_LATCHED : SYMPTOM_NONE,
                         "%s: %s failed: %s", link->name, exchange->name, REASONS[result]);
}

static bool check_length(const FirmwareLink *link, const FirmwareExchange *exchange, GError **error)
{
    if (exchange->reply_count == exchange->reply_limit)
        return true;
    return bms_fail(error, BMS_ERROR_BOARD, "%s: %s gave %u bytes, not %u; check that the firmware is this board's",
                    link->name, exchange->name, exchange->reply_count, exchange->reply_limit);
}

static bool lengthen_grant(FirmwareExchange *exchange)
{
    if (exchange->result != PROTOCOL_GRANT_TOO_SHORT || exchange->grant_ms == UINT8_MAX)
        return false;
    exchange->grant_ms = (uint8_t)MIN(2 * exchange->grant_ms + 1, UINT8_MAX);
    return true;
}

static bool carry_out(FirmwareLink *link, FirmwareExchange *exchange, GError **error)
{
    Clock *clock = i2c_clock(link->i2c);
    double deadline_s = clock_now(clock) + NOT_READY_PATIENCE_S;
    uint8_t *needed_ms = &link->grants_ms[exchange->command];

    exchange->grant_ms = MAX(exchange->grant_ms, *needed_ms);
    for (;;) {
        bool overdue = clock_now(clock) > deadline_s;

        if (!firmware_exchange(link, exchange, error))
            return false;
        if (lengthen_grant(exchange))
            continue;
        *needed_ms = exchange->grant_ms;
        if (exchange->result != PROTOCOL_NOT_READY || overdue)
            return firmware_check_result(link, exchange, error);
        if (!clock_sleep(clock, NOT_READY_POLL_S, error))
            return false;
    }
}

bool firmware_command(FirmwareLink *link, FirmwareExchange *exchange, GError **error)
{
    return carry_out(link, exchange, error) && check_length(link, exchange, error);
}

/* Firmware left in standby has switched its serial line off, and hears only the mailbox. */
static bool wake_serial_line(FirmwareLink *link, FirmwareExchange *exchange, GError **error)
{
    FirmwareOutcome outcome;

    link->serial_asleep = true;
    bool tried = firmware_try(link, exchange, &outcome, error);
    link->serial_asleep = false;
    return tried;
}

static bool await_identity(FirmwareLink *link, FirmwareExchange *exchange, double deadline_s, GError **error)
{
    Clock *clock = i2c_clock(link->i2c);

    for (unsigned tries = 1;; tries++) {
        bool overdue = clock_now(clock) >= deadline_s && tries >= IDENTIFY_MIN_TRIES;
        FirmwareOutcome outcome;

        if (!firmware_try(link, exchange, &outcome, error))
            return false;
        if (outcome == FIRMWARE_REPLIED)
            return true;
        if (overdue)
            return bms_fail_with(error, i2c_blame(link->i2c),
                                 outcome == FIRMWARE_SILENT ? SYMPTOM_MCU_SILENT : SYMPTOM_NONE,
                                 "%s: %s; check that the MCU has its supply and holds the test-mode firmware",
                                 link->name, outcome == FIRMWARE_SILENT ? "no answer" : "no valid answer");
        if ((link->serial != NULL && !link->lacks_mailbox && !wake_serial_line(link, exchange, error)) ||
            !clock_sleep(clock, IDENTIFY_POLL_S, error))
            return false;
    }
}

bool firmware_identify(FirmwareLink *link, double deadline_s, FirmwareIdentity *identity, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_IDENTIFY, "identifying", .reply_limit = PROTOCOL_IDENTITY_BYTES};
    const uint8_t *version = exchange.reply + PROTOCOL_IDENTITY_AT_VERSION;

    /* A step that failed may have left a timed standby behind. */
    deadline_s = MAX(deadline_s, link->standby_ended_s);
    link->standby_ended_s = 0;
    link->sequence = 0;
    link->serial_asleep = false;
    link->unhurried = true;
    memset(link->grants_ms, 0, sizeof link->grants_ms);
    if (link->serial != NULL && !port_clear(link->serial, error)) {
        g_prefix_error(error, "%s: ", link->name);
        return false;
    }
    if (!await_identity(link, &exchange, deadline_s, error) || !firmware_check_result(link, &exchange, error) ||
        !check_length(link, &exchange, error))
        return false;

    link->unhurried = false;
    *identity = (FirmwareIdentity){
        .protocol = exchange.reply[PROTOCOL_IDENTITY_AT_PROTOCOL],
        .protocol_supported = exchange.reply[PROTOCOL_IDENTITY_AT_PROTOCOL] == PROTOCOL_VERSION,
        .cell_count = exchange.reply[PROTOCOL_IDENTITY_AT_CELL_COUNT],
    };
    g_snprintf(identity->version, sizeof identity->version, "%u.%u.%u", version[0], version[1], version[2]);
    /* The name ends up in records and on the screen, whatever firmware sent it. */
    for (size_t i = 0; i < PROTOCOL_BOARD_BYTES && exchange.reply[PROTOCOL_IDENTITY_AT_BOARD + i] != 0; i++) {
        char letter = (char)exchange.reply[PROTOCOL_IDENTITY_AT_BOARD + i];

        identity->board[i] = g_ascii_isprint(letter) ? letter : '?';
    }
    return true;
}

bool firmware_is_named(const FirmwareIdentity *identity, const char *board)
{
    return strncmp(identity->board, board, sizeof identity->board - 1) == 0;
}

bool firmware_read_settings(FirmwareLink *link, int32_t values[SETTINGS_COUNT], bool *reported, GError **error)
{
    for (uint8_t page = 0; page < SETTINGS_PAGES; page++) {
        FirmwareExchange exchange = {PROTOCOL_READ_SETTINGS, "reading its settings", &page, 1,
                                     .reply_limit = SETTINGS_PAGE_VALUES * SETTINGS_VALUE_BYTES};

        if (!firmware_exchange(link, &exchange, error))
            return false;
        *reported = page > 0 || exchange.result != PROTOCOL_UNKNOWN_COMMAND;
        if (!*reported)
            return true;
        if (!firmware_check_result(link, &exchange, error) || !check_length(link, &exchange, error))
            return false;
        for (size_t i = 0; i < SETTINGS_PAGE_VALUES; i++)
            *values++ = (int32_t)protocol_get_32(exchange.reply + SETTINGS_VALUE_BYTES * i);
    }
    return true;
}

bool firmware_read_status(FirmwareLink *link, FirmwareStatus *status, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_READ_STATUS, "reading the status", .reply_limit = PROTOCOL_STATUS_BYTES};
    const uint8_t *reply = exchange.reply;

    if (!firmware_command(link, &exchange, error))
        return false;
    *status = (FirmwareStatus){
        .uptime_s = protocol_get_32(reply + PROTOCOL_STATUS_AT_UPTIME) / 1e3,
        .calibrated = (reply[PROTOCOL_STATUS_AT_FLAGS] & PROTOCOL_STATUS_CALIBRATED) != 0,
        .alert = (reply[PROTOCOL_STATUS_AT_FLAGS] & PROTOCOL_STATUS_ALERT) != 0,
        .standby_wakeups = protocol_get_16(reply + PROTOCOL_STATUS_AT_WAKEUPS),
    };
    return true;
}

static uint8_t reading_code(FirmwareReading kind)
{
    return kind == FIRMWARE_TRIMMED ? PROTOCOL_TRIMMED : PROTOCOL_RAW;
}

bool firmware_read_cells(FirmwareLink *link, FirmwareReading kind, double *volts, unsigned count, GError **error)
{
    uint8_t request = reading_code(kind);
    FirmwareExchange exchange = {PROTOCOL_READ_CELLS,
                                 "reading the cells",
                                 &request,
                                 1,
                                 .grant_ms = (uint8_t)(CELLS_GRANT_MS + CELLS_GRANT_PER_CELL_MS * count),
                                 .reply_limit = (uint8_t)(2 * count)};

    g_assert(count <= CALIBRATION_MAX_CELLS);
    if (!firmware_command(link, &exchange, error))
        return false;
    for (size_t i = 0; i < count; i++)
        volts[i] = protocol_get_16(exchange.reply + 2 * i) / 1e4;
    return true;
}

bool firmware_read_current(FirmwareLink *link, FirmwareReading kind, double *amps, GError **error)
{
    uint8_t request = reading_code(kind);
    FirmwareExchange exchange = {PROTOCOL_READ_CURRENT,        "reading the current", &request, 1,
                                 .grant_ms = CURRENT_GRANT_MS, .reply_limit = 4};

    if (!firmware_command(link, &exchange, error))
        return false;
    *amps = (int32_t)protocol_get_32(exchange.reply) / 1e3;
    return true;
}

bool firmware_set_fets(FirmwareLink *link, bool charge, bool discharge, GError **error)
{
    uint8_t request = (uint8_t)((charge ? PROTOCOL_FET_CHARGE : 0) | (discharge ? PROTOCOL_FET_DISCHARGE : 0));
    FirmwareExchange exchange = {PROTOCOL_SET_FETS, "switching the FETs", &request, 1, .grant_ms = FETS_GRANT_MS};

    return firmware_command(link, &exchange, error);
}

bool firmware_set_balancing(FirmwareLink *link, uint32_t cells, GError **error)
{
    uint8_t request[4];
    FirmwareExchange exchange = {PROTOCOL_SET_BALANCING, "balancing", request, 4, .grant_ms = BALANCING_GRANT_MS};

    protocol_put_32(request, cells);
    return firmware_command(link, &exchange, error);
}

bool firmware_read_calibration(FirmwareLink *link, Calibration *calibration, bool *present, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_READ_CALIBRATION, "reading the calibration",
                                 .reply_limit = PROTOCOL_MAX_PAYLOAD};

    if (!carry_out(link, &exchange, error))
        return false;
    *calibration = (Calibration){0};
    *present = exchange.reply_count > 0;
    if (!*present)
        return true;
    if (calibration_sequence(exchange.reply, exchange.reply_count) == CALIBRATION_INVALID)
        return bms_fail(error, BMS_ERROR_BOARD, "%s: its calibration record is not a valid one of format %d",
                        link->name, CALIBRATION_FORMAT);
    calibration_decode(exchange.reply, calibration);
    return true;
}

bool firmware_write_calibration(FirmwareLink *link, const Calibration *calibration, GError **error)
{
    uint8_t record[PROTOCOL_MAX_PAYLOAD];
    FirmwareExchange exchange = {PROTOCOL_WRITE_CALIBRATION, "writing the calibration", record,
                                 (uint8_t)CALIBRATION_BYTES(calibration->cell_count), .work_ms = WRITE_WORK_MS};

    if (!calibration_encode(calibration, record))
        return bms_fail(error, BMS_ERROR_USAGE,
                        "the calibration does not fit the record, which holds 1 to %d cells and trims within %d counts",
                        CALIBRATION_MAX_CELLS, CALIBRATION_TRIM_MAX);
    return firmware_command(link, &exchange, error);
}

bool firmware_enter_standby(FirmwareLink *link, GError **error)
{
    FirmwareExchange exchange = {PROTOCOL_STANDBY, "entering standby", .grant_ms = STANDBY_GRANT_MS};

    return firmware_command(link, &exchange, error);
}

bool firmware_stand_by(FirmwareLink *link, double longest_s, GError **error)
{
    /* The time runs from the request, and so covers the reply too. */
    double duration_ms = 1000 * (longest_s + FIRMWARE_STANDBY_PERIOD_S) / (1 - FIRMWARE_SLEEP_TOLERANCE);
    uint8_t request[2];
    FirmwareExchange exchange = {PROTOCOL_TIMED_STANDBY, "entering standby", request, 2, .grant_ms = STANDBY_GRANT_MS};

    if (!link->lacks_mailbox)
        return firmware_enter_standby(link, error);
    if (duration_ms > PROTOCOL_STANDBY_MAX_MS)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "%s: without a mailbox, standby lasts %u s at most; shorten settle_ms or window_ms", link->name,
                        PROTOCOL_STANDBY_MAX_MS / 1000);
    protocol_put_16(request, (uint16_t)duration_ms);
    return firmware_command(link, &exchange, error);
}

/* The MCU may lose its supply before it can reply, so here lasting silence is success. So is a line that has gone low:
 * the pull-ups may have lost their supply too. */
static bool try_ship(FirmwareLink *link, FirmwareExchange *exchange, bool asked_before, GError **error)
{
    unsigned silences = 0;

    link->sequence++;
    exchange->result = PROTOCOL_OK;
    for (unsigned tries = 0; tries < SHIP_TRIES; tries++) {
        g_autoptr(GError) cause = NULL;
        FirmwareOutcome outcome;

        if (!firmware_try(link, exchange, &outcome, &cause)) {
            if ((asked_before || tries > 0) && bms_error_is(cause, BMS_ERROR_BOARD))
                return true;
            g_propagate_error(error, g_steal_pointer(&cause));
            return false;
        }
        silences = outcome == FIRMWARE_SILENT ? silences + 1 : 0;
        if (outcome == FIRMWARE_REPLIED || silences == SHIP_SILENCES)
            return true;
    }
    return bms_fail(error, i2c_blame(link->i2c), "%s: it neither replies nor falls silent on %s", link->name,
                    exchange->name);
}

/* The firmware is not ready for as long as the AFE shuts down. That of release 0.1.0 does not wait, and says at once
 * that the AFE ignores it; asked again when the AFE has had its time, it finds it silent and lets go of its supply. */
bool firmware_enter_ship(FirmwareLink *link, GError **error)
{
    FirmwareExchange prepare = {PROTOCOL_PREPARE_SHIP, "preparing for ship mode", .grant_ms = PREPARE_SHIP_GRANT_MS};
    FirmwareExchange ship = {PROTOCOL_SHIP, "entering ship mode", .grant_ms = SHIP_GRANT_MS};
    Clock *clock = i2c_clock(link->i2c);
    double patience_s = PROTOCOL_SHIP_PATIENCE_MS * 1e-3;
    unsigned refusals = 0;

    if (!firmware_command(link, &prepare, error))
        return false;

    double deadline_s = clock_now(clock) + NOT_READY_PATIENCE_S + 2 * SHIP_ROUNDS * patience_s;
    for (bool asked = false; try_ship(link, &ship, asked, error); asked = true) {
        bool again = ship.result == PROTOCOL_AFE_IGNORED && ++refusals < SHIP_ROUNDS;

        if (lengthen_grant(&ship))
            continue;
        if (!again && (ship.result != PROTOCOL_NOT_READY || clock_now(clock) > deadline_s))
            return firmware_check_result(link, &ship, error);
        if (!clock_sleep(clock, again ? patience_s : SHIP_POLL_S, error))
            return false;
    }
    return false;
}
