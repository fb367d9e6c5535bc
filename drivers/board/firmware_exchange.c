#include "drivers/board/firmware_exchange.h"

#include <string.h>

/* How late a reply may be: a slow MCU, and on the serial line a USB adapter's latency. */
#define REPLY_PATIENCE_S 0.1
#define MAILBOX_POLL_S 0.001
#define SERIAL_BITS_PER_BYTE 10
/* The MCU serves each byte of the mailbox by an interrupt. Around deep sleep it keeps interrupts off for 126 us. */
#define SERVICE_S 70e-6
#define UNHURRIED_SERVICE_S 250e-6

static double service_s(const FirmwareLink *link)
{
    return link->unhurried ? UNHURRIED_SERVICE_S : SERVICE_S;
}

static uint8_t build_request(const FirmwareLink *link, const FirmwareExchange *exchange, uint8_t *frame)
{
    frame[PROTOCOL_AT_LENGTH] = exchange->request_count;
    frame[PROTOCOL_AT_SEQUENCE] = link->sequence;
    frame[PROTOCOL_AT_COMMAND] = (uint8_t)exchange->command;
    frame[PROTOCOL_AT_GRANT] = exchange->grant_ms;
    if (exchange->request_count > 0)
        memcpy(frame + PROTOCOL_AT_PAYLOAD, exchange->request, exchange->request_count);
    return protocol_seal(frame);
}

static bool accept_reply(const FirmwareLink *link, FirmwareExchange *exchange, const uint8_t *frame, size_t available)
{
    size_t count = PROTOCOL_FRAME_BYTES((size_t)frame[PROTOCOL_AT_LENGTH]);

    if (count > available || !protocol_intact(frame, (uint8_t)count) || frame[PROTOCOL_AT_SEQUENCE] != link->sequence ||
        frame[PROTOCOL_AT_COMMAND] != (exchange->command | PROTOCOL_REPLY))
        return false;
    exchange->result = frame[PROTOCOL_AT_RESULT];
    exchange->reply_count = frame[PROTOCOL_AT_LENGTH];
    memcpy(exchange->reply, frame + PROTOCOL_AT_PAYLOAD, exchange->reply_count);
    return true;
}

bool firmware_post(FirmwareLink *link, const FirmwareExchange *exchange, double busy_s, I2cOutcome *moved,
                   GError **error)
{
    uint8_t frame[PROTOCOL_MAX_FRAME];
    I2cTransfer write = {PROTOCOL_MAILBOX_ADDRESS, frame, build_request(link, exchange, frame), .grant_s = busy_s,
                         .service_s = service_s(link)};

    return i2c_transfer(link->i2c, &write, moved, error);
}

bool firmware_collect(FirmwareLink *link, FirmwareExchange *exchange, double deadline_s, FirmwareOutcome *outcome,
                      GError **error)
{
    Clock *clock = i2c_clock(link->i2c);
    uint8_t frame[PROTOCOL_MAX_FRAME] = {0};
    I2cTransfer read = {PROTOCOL_MAILBOX_ADDRESS, .in = frame, .in_count = PROTOCOL_FRAME_BYTES(exchange->reply_limit),
                        .service_s = service_s(link)};
    I2cOutcome moved;

    for (;;) {
        bool overdue = clock_now(clock) > deadline_s;

        if (!i2c_transfer(link->i2c, &read, &moved, error))
            return false;
        if (moved != I2C_DONE || frame[PROTOCOL_AT_LENGTH] != PROTOCOL_NOTHING || overdue)
            break;
        if (!clock_sleep(clock, MAILBOX_POLL_S, error))
            return false;
    }
    if (moved == I2C_DONE && accept_reply(link, exchange, frame, read.in_count))
        *outcome = FIRMWARE_REPLIED;
    else
        *outcome = moved == I2C_NO_TARGET ? FIRMWARE_SILENT : FIRMWARE_GARBLED;
    return true;
}

static double working_s(const FirmwareExchange *exchange)
{
    return (exchange->grant_ms * FIRMWARE_CLOCK_MARGIN + exchange->work_ms) / 1000;
}

static bool try_mailbox(FirmwareLink *link, FirmwareExchange *exchange, FirmwareOutcome *outcome, GError **error)
{
    I2cOutcome moved;

    if (!firmware_post(link, exchange, working_s(exchange), &moved, error))
        return false;
    *outcome = moved == I2C_NO_TARGET ? FIRMWARE_SILENT : FIRMWARE_GARBLED;
    return moved != I2C_DONE ||
           firmware_collect(link, exchange, clock_now(i2c_clock(link->i2c)) + working_s(exchange) + REPLY_PATIENCE_S,
                            outcome, error);
}

static size_t escape_request(const FirmwareLink *link, const FirmwareExchange *exchange, uint8_t *line)
{
    uint8_t frame[PROTOCOL_MAX_FRAME];
    uint8_t frame_count = build_request(link, exchange, frame);
    size_t count = 0;

    line[count++] = PROTOCOL_FLAG;
    for (uint8_t i = 0; i < frame_count; i++)
        count += protocol_escape(frame[i], line + count);
    line[count++] = PROTOCOL_FLAG;
    return count;
}

/* The firmware replies only after its turn on the bus, so a reply or the time-out also ends the grant. An echo, a late
 * reply to an earlier request and TIDA-00449's own frames are passed over. */
static bool try_serial(FirmwareLink *link, FirmwareExchange *exchange, FirmwareOutcome *outcome, GError **error)
{
    Clock *clock = link->serial->clock;
    uint8_t line[2 * PROTOCOL_MAX_FRAME + 2];
    size_t count = escape_request(link, exchange, line);
    size_t longest_reply = 2 * PROTOCOL_FRAME_BYTES((size_t)exchange->reply_limit) + 2;
    double line_s = (double)(count + longest_reply) * SERIAL_BITS_PER_BYTE / link->baud;
    double deadline_s = clock_now(clock) + line_s + working_s(exchange) + REPLY_PATIENCE_S;
    ProtocolReceiver receiver = {0};

    *outcome = FIRMWARE_SILENT;
    if (!port_write(link->serial, line, count, deadline_s, error))
        return false;
    for (bool overdue = false; !overdue;) {
        overdue = clock_now(clock) >= deadline_s;
        if (!port_read(link->serial, line, sizeof line, &count, deadline_s, error))
            return false;
        for (size_t i = 0; i < count; i++) {
            link->has_overheard = link->has_overheard || status_frame_parse(&link->overheard, line[i]);
            if (!protocol_receiver_add_serial(&receiver, line[i]))
                continue;
            if (accept_reply(link, exchange, receiver.bytes, receiver.count)) {
                *outcome = FIRMWARE_REPLIED;
                return true;
            }
            if (receiver.bytes[PROTOCOL_AT_COMMAND] & PROTOCOL_REPLY)
                *outcome = FIRMWARE_GARBLED;
            protocol_receiver_reset(&receiver);
        }
    }
    return true;
}

/* A request whose reply was lost may have been carried out. Its repeat would then be answered after the standby, and
 * begin none: so the next try waits, and is a new request. */
static bool follow_timed_standby(FirmwareLink *link, const FirmwareExchange *exchange, double asked_s,
                                 FirmwareOutcome outcome, GError **error)
{
    Clock *clock = i2c_clock(link->i2c);
    double duration_s = protocol_get_16(exchange->request) * 1e-3;
    double ended_s = clock_now(clock) + (duration_s + FIRMWARE_STANDBY_PERIOD_S) * (1 + FIRMWARE_SLEEP_TOLERANCE);

    if (outcome != FIRMWARE_REPLIED) {
        link->sequence++;
        return clock_sleep_until(clock, ended_s, error);
    }
    if (exchange->result == PROTOCOL_OK) {
        link->standby_lasts_s = asked_s + duration_s * (1 - FIRMWARE_SLEEP_TOLERANCE);
        link->standby_ended_s = ended_s;
    }
    return true;
}

bool firmware_await_standby(FirmwareLink *link, GError **error)
{
    Clock *clock = i2c_clock(link->i2c);
    double ended_s = link->standby_ended_s;
    double late_s = clock_now(clock) - link->standby_lasts_s;

    link->standby_ended_s = 0;
    if (ended_s > 0 && late_s > 0)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "%s: the bench took so long that the board may have left its timed standby; check the "
                        "instruments' links, and the load on this computer",
                        link->name);
    return ended_s == 0 || clock_sleep_until(clock, ended_s, error);
}

bool firmware_try(FirmwareLink *link, FirmwareExchange *exchange, FirmwareOutcome *outcome, GError **error)
{
    bool standby = exchange->command == PROTOCOL_STANDBY;
    double asked_s = clock_now(i2c_clock(link->i2c));

    link->unhurried |= standby;
    if (link->serial == NULL || link->serial_asleep) {
        if (!try_mailbox(link, exchange, outcome, error))
            return false;
    } else if (!try_serial(link, exchange, outcome, error)) {
        g_prefix_error(error, "%s: ", link->name);
        return false;
    }
    if (*outcome == FIRMWARE_REPLIED)
        link->serial_asleep = standby && exchange->result == PROTOCOL_OK;
    else if (standby)
        link->serial_asleep = true;
    link->unhurried |= *outcome != FIRMWARE_REPLIED;
    return exchange->command != PROTOCOL_TIMED_STANDBY ||
           follow_timed_standby(link, exchange, asked_s, *outcome, error);
}

bool firmware_exchange(FirmwareLink *link, FirmwareExchange *exchange, GError **error)
{
    I2cTries tries = {.i2c = link->i2c, .target = link->name, .advice = "check that the MCU has its supply"};
    FirmwareOutcome outcome;

    if (!firmware_await_standby(link, error))
        return false;
    link->sequence++;
    while (firmware_try(link, exchange, &outcome, error)) {
        g_autofree char *reason = NULL;

        if (outcome == FIRMWARE_REPLIED)
            return true;
        reason = g_strdup_printf("%s reply on %s", outcome == FIRMWARE_SILENT ? "no" : "no valid", exchange->name);
        if (!i2c_retry(&tries, reason, error))
            return false;
    }
    return false;
}
