/* The I2C master of TI's EV2400. Experimental: the protocol is known only from TI's Python package bqcomm. */
#include <math.h>
#include <string.h>

#include "drivers/board/ev2400_packet.h"
#include "drivers/board/i2c_adapter.h"

#define REPLY_PATIENCE_S 2.0
#define DIVIDED_HZ 4e6
#define LEAST_DIVIDER 40
/* TI's guide to the bq76920 EVM asks for 0.18, and warns that 0.05 can damage the board. */
#define LEAST_MINOR_VERSION 18
/* Reserved, so that no chip answers. */
#define NOBODY 0x03

enum {
    TAG_READ_REGISTER = 0x1D,
    TAG_WRITE_REGISTER = 0x1E,
    TAG_RAW = 0x33,
    TAG_ERROR = 0x46,
    TAG_DATA = 0x52,
    TAG_VERSION = 0x80,
    TAG_VERSION_REPLY = 0xC0,
    TAG_SHORT_ERROR = 0xC3,
    TAG_SPEED = 0xEE,
    TAG_NO_REPLY = 0x00,
};

enum {
    CODE_UNKNOWN_TAG = 0x80,
    CODE_TIME_OUT = 0x92,
    CODE_NACK = 0x93,
};

typedef struct {
    I2c base;
    uint16_t id;
} Ev2400;

static bool fail_garbled(GError **error)
{
    return bms_fail(error, BMS_ERROR_BENCH, "its reply is garbled; check the USB cable");
}

static bool send_packet(Ev2400 *adapter, Ev2400Packet *packet, double deadline_s, GError **error)
{
    uint8_t bytes[EV2400_MAX_PACKET];

    packet->id = ++adapter->id;

    size_t count = ev2400_encode(packet, bytes);
    for (size_t sent = 0; sent < count;) {
        uint8_t report[EV2400_REPORT_BYTES];

        sent += ev2400_fill_report(bytes + sent, count - sent, report);
        if (!port_write(adapter->base.port, report, sizeof report, deadline_s, error))
            return false;
    }
    return true;
}

static bool receive_packet(Port *port, Ev2400Packet *packet, double deadline_s, GError **error)
{
    Ev2400Receiver receiver = {0};
    Ev2400Progress progress = EV2400_INCOMPLETE;

    while (progress == EV2400_INCOMPLETE) {
        uint8_t report[EV2400_REPORT_BYTES];
        size_t more = 0;

        for (size_t count = 0; count < sizeof report; count += more) {
            if (!port_read(port, report + count, sizeof report - count, &more, deadline_s, error))
                return false;
            if (more == 0 || clock_now(port->clock) > deadline_s + REPLY_PATIENCE_S)
                return bms_fail(error, BMS_ERROR_TIMEOUT, "no reply; check the USB cable");
        }
        progress = ev2400_receive(&receiver, report, packet);
    }
    return progress == EV2400_COMPLETE || fail_garbled(error);
}

/* A command that works may stay silent. It is then followed by a request for the version, whose reply shows that it is
 * over; `reply` may be left with TAG_NO_REPLY. Late replies to earlier commands are passed over. */
static bool ask(Ev2400 *adapter, Ev2400Packet *request, bool may_be_silent, Ev2400Packet *reply, GError **error)
{
    double deadline_s = clock_now(i2c_clock(&adapter->base)) + REPLY_PATIENCE_S;
    Ev2400Packet packet;

    *reply = (Ev2400Packet){.tag = TAG_NO_REPLY};
    if (!send_packet(adapter, request, deadline_s, error) ||
        (may_be_silent && !send_packet(adapter, &(Ev2400Packet){.tag = TAG_VERSION}, deadline_s, error)))
        return false;
    do {
        if (!receive_packet(adapter->base.port, &packet, deadline_s, error))
            return false;
        if (packet.id == request->id)
            *reply = packet;
    } while (packet.id != adapter->id);
    return true;
}

/* 0 for a reply that is no error. */
static unsigned error_code(const Ev2400Packet *reply)
{
    if (reply->tag != TAG_ERROR && reply->tag != TAG_SHORT_ERROR)
        return 0;
    return reply->count > 0 && reply->payload[reply->count - 1] != 0 ? reply->payload[reply->count - 1] : UINT8_MAX;
}

static bool check_version(Ev2400 *adapter, GError **error)
{
    Ev2400Packet reply;

    if (!ask(adapter, &(Ev2400Packet){.tag = TAG_VERSION}, false, &reply, error))
        return false;
    if (reply.tag != TAG_VERSION_REPLY || reply.count < 2)
        return fail_garbled(error);
    return reply.payload[0] > 0 || reply.payload[1] >= LEAST_MINOR_VERSION ||
           bms_fail(error, BMS_ERROR_USAGE,
                    "its firmware is 0.%02u, which may damage a board; update it to 0.%d or later with TI's updater",
                    reply.payload[1], LEAST_MINOR_VERSION);
}

static bool set_up(I2c *i2c, GError **error)
{
    Ev2400 *adapter = (Ev2400 *)i2c;
    unsigned divider = (unsigned)CLAMP(ceil(DIVIDED_HZ / i2c->setup.speed_hz), LEAST_DIVIDER, UINT16_MAX);
    Ev2400Packet speed = {TAG_SPEED, .count = 2, .payload = {(uint8_t)divider, (uint8_t)(divider >> 8)}};
    Ev2400Packet trial = {TAG_RAW, .count = 4, .payload = {NOBODY << 1, 0, 1, 0}};
    Ev2400Packet reply;

    if (!check_version(adapter, error) || !ask(adapter, &speed, true, &reply, error))
        return false;
    if (error_code(&reply) != 0)
        return bms_fail(error, BMS_ERROR_BENCH, "it refuses to set its speed, with error 0x%02X", error_code(&reply));
    if (!ask(adapter, &trial, true, &reply, error))
        return false;
    i2c->registers_only = reply.tag == TAG_NO_REPLY || error_code(&reply) == CODE_UNKNOWN_TAG;
    return true;
}

static void append(Ev2400Packet *packet, const uint8_t *bytes, size_t count)
{
    if (count > 0)
        memcpy(packet->payload + packet->count, bytes, count);
    packet->count = (uint8_t)(packet->count + count);
}

/* To older firmware, the first byte of a write is a register's number. A probe reads register 0. */
static bool build_request(const Ev2400 *adapter, const I2cTransfer *transfer, Ev2400Packet *request, GError **error)
{
    uint8_t address = (uint8_t)(transfer->address << 1);
    uint8_t in_count = (uint8_t)transfer->in_count;
    size_t out_count = transfer->out_count;

    if (transfer->in_count > EV2400_MAX_PAYLOAD - 3)
        return bms_fail(error, BMS_ERROR_USAGE, "it cannot read %zu bytes at a time", transfer->in_count);
    if (!adapter->base.registers_only) {
        *request = (Ev2400Packet){TAG_RAW, .count = 4, .payload = {address, 0, in_count, (uint8_t)out_count}};
        append(request, transfer->out, out_count);
    } else if (in_count == 0) {
        *request = (Ev2400Packet){TAG_WRITE_REGISTER, .count = 3,
                                  .payload = {address, transfer->out[0], (uint8_t)(out_count - 1)}};
        append(request, transfer->out + 1, out_count - 1);
    } else if (out_count == 1 || (out_count == 0 && in_count == 1)) {
        *request = (Ev2400Packet){TAG_READ_REGISTER, .count = 3,
                                  .payload = {address, out_count == 1 ? transfer->out[0] : 0, in_count}};
    } else {
        return bms_fail(error, BMS_ERROR_USAGE,
                        "its firmware reads only from registers, which will do for a bq769x0 but not for this board; "
                        "update it with TI's updater");
    }
    return true;
}

static bool exchange(I2c *i2c, const I2cTransfer *transfer, I2cOutcome *outcome, GError **error)
{
    Ev2400 *adapter = (Ev2400 *)i2c;
    Ev2400Packet request;
    Ev2400Packet reply;

    if (!build_request(adapter, transfer, &request, error) ||
        !ask(adapter, &request, transfer->in_count == 0, &reply, error))
        return false;

    unsigned code = error_code(&reply);
    *outcome = code == 0 ? I2C_DONE : code == CODE_NACK ? I2C_NO_TARGET : I2C_DISTURBED;
    if (code != 0 && code != CODE_NACK && code != CODE_TIME_OUT)
        return bms_fail(error, BMS_ERROR_BENCH, "it reports error 0x%02X; check the USB cable", code);
    if (code != 0 || transfer->in_count == 0)
        return true;

    /* A register's data stands between its number and count, and a status. */
    bool framed = request.tag == TAG_READ_REGISTER;
    if (reply.tag != TAG_DATA || reply.count != transfer->in_count + (framed ? 3 : 0))
        return fail_garbled(error);
    if (framed && reply.payload[reply.count - 1] != 0)
        *outcome = I2C_NO_TARGET;
    memcpy(transfer->in, reply.payload + (framed ? 2 : 0), transfer->in_count);
    return true;
}

const I2cAdapter I2C_OVER_EV2400 = {
    .size = sizeof(Ev2400),
    .scheme = "ev2400://",
    .ordinary_latency_s = I2C_HID_LATENCY_S,
    .misread_advice = I2C_CONTROLLER_MISREAD_ADVICE,
    .start = i2c_controller_start,
    .transfer = i2c_controller_transfer,
    .set_up = set_up,
    .exchange = exchange,
};
