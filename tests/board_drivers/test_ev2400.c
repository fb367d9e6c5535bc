/* The EV2400's packets: five computed from the rules of TI's bqcomm, and four replies of a real EV2300. */
#include <string.h>

#include "drivers/board/ev2400_packet.h"
#include "drivers/board/i2c.h"
#include "drivers/ports/inbox.h"
#include "tests/support/testing.h"

static size_t from_hex(const char *text, uint8_t *bytes)
{
    size_t count = 0;

    for (char *end; *text != '\0'; text = end)
        bytes[count++] = (uint8_t)g_ascii_strtoull(text, &end, 16);
    return count;
}

static void requests_are_framed_as_published(void **state)
{
    static const struct {
        Ev2400Packet packet;
        const char *bytes;
    } REQUESTS[] = {
        {{0x80, 1, 0, {0}}, "AA 80 01 00 00 00 81 55"},
        {{0x1D, 2, 3, {0x10, 0x0C, 4}}, "AA 1D 02 00 00 03 10 0C 04 31 55"},
        {{0x1E, 3, 4, {0x10, 0x05, 0x40, 0x24}}, "AA 1E 03 00 00 04 10 05 40 24 EF 55"},
        {{0x33, 4, 5, {0x10, 0, 4, 1, 0x0C}}, "AA 33 04 00 00 05 10 00 04 01 0C CF 55"},
        {{0xEE, 5, 2, {40, 0}}, "AA EE 05 00 00 02 28 00 15 55"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(REQUESTS); i++) {
        uint8_t expected[EV2400_MAX_PACKET];
        uint8_t bytes[EV2400_MAX_PACKET];
        size_t count = from_hex(REQUESTS[i].bytes, expected);

        assert_int_equal(ev2400_encode(&REQUESTS[i].packet, bytes), count);
        assert_memory_equal(bytes, expected, count);
    }
}

static void captured_replies_are_understood_and_no_damaged_one_is(void **state)
{
    static const char *const REPLIES[] = {
        "AA 46 00 00 01 02 55 93 F4 55",
        "AA 52 00 00 01 04 0B 01 19 00 C0 55",
        "AA 52 00 00 01 0B 04 08 10 00 00 00 00 AC 97 19 00 C3 55",
        "AA C0 00 00 01 03 33 31 6D 8F 55",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(REPLIES); i++) {
        uint8_t report[EV2400_REPORT_BYTES] = {0x3F};
        size_t count = from_hex(REPLIES[i], report + 2);
        Ev2400Packet packet;

        report[1] = (uint8_t)count;
        assert_int_equal(ev2400_receive(&(Ev2400Receiver){0}, report, &packet), EV2400_COMPLETE);
        assert_int_equal(packet.tag, report[3]);
        assert_int_equal(packet.count, count - 8);
        assert_memory_equal(packet.payload, report + 8, count - 8);
        for (size_t bit = 16; bit < 8 * (2 + count); bit++) {
            report[bit / 8] ^= (uint8_t)(1U << bit % 8);
            assert_int_not_equal(ev2400_receive(&(Ev2400Receiver){0}, report, &packet), EV2400_COMPLETE);
            report[bit / 8] ^= (uint8_t)(1U << bit % 8);
        }
    }
}

static void a_long_packet_goes_on_in_the_next_report(void **state)
{
    Ev2400Packet sent = {0x52, 0x1234, EV2400_MAX_PAYLOAD, {[0] = 1, [EV2400_MAX_PAYLOAD - 1] = 2}};
    Ev2400Packet received = {0};
    Ev2400Receiver receiver = {0};
    uint8_t bytes[EV2400_MAX_PACKET];
    size_t count = ev2400_encode(&sent, bytes);

    for (size_t at = 0; at < count; at += 62) {
        uint8_t report[EV2400_REPORT_BYTES] = {0x3F};

        assert_int_equal(ev2400_receive(&receiver, report, &received), EV2400_INCOMPLETE);
        assert_int_equal(ev2400_fill_report(bytes + at, count - at, report), MIN(62, count - at));
        assert_int_equal(ev2400_receive(&receiver, report, &received),
                         at + 62 < count ? EV2400_INCOMPLETE : EV2400_COMPLETE);
    }
    assert_int_equal(received.id, 0x1234);
    assert_memory_equal(received.payload, sent.payload, EV2400_MAX_PAYLOAD);
}

/* Answers with the payloads of the captures, under the request's id, and notes each request's tag and payload. */
typedef struct {
    Port port;
    GByteArray *inbox;
    GString *heard;
    bool has_raw;
} Adapter;

static bool answer(Port *port, const uint8_t *report, size_t count, double deadline_s, GError **error)
{
    Adapter *adapter = (Adapter *)port;
    Ev2400Packet packet;
    uint8_t bytes[EV2400_MAX_PACKET];
    uint8_t reply[EV2400_REPORT_BYTES];

    assert_int_equal(count, EV2400_REPORT_BYTES);
    assert_int_equal(ev2400_receive(&(Ev2400Receiver){0}, report, &packet), EV2400_COMPLETE);
    g_string_append_printf(adapter->heard, "|%02X", packet.tag);
    for (size_t i = 0; i < packet.count; i++)
        g_string_append_printf(adapter->heard, " %02X", packet.payload[i]);
    if (packet.tag == 0xEE || packet.tag == 0x1E || (packet.tag == 0x33 && !adapter->has_raw))
        return true;

    bool refused = packet.tag != 0x80 && packet.payload[0] != 0x10;
    const char *payload = packet.tag == 0x80   ? "33 31 6D"
                          : refused            ? "55 93"
                          : packet.tag == 0x1D ? "0B 01 19 00"
                                               : "01 02 03 04";
    packet.tag = packet.tag == 0x80 ? 0xC0 : refused ? 0x46 : 0x52;
    packet.count = (uint8_t)from_hex(payload, packet.payload);
    ev2400_fill_report(bytes, ev2400_encode(&packet, bytes), reply);
    g_byte_array_append(adapter->inbox, reply, sizeof reply);
    return clock_sleep(port->clock, 2e-3, error);
}

static bool take(Port *port, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s, GError **error)
{
    *count = inbox_take(((Adapter *)port)->inbox, bytes, capacity);
    return *count > 0 || clock_sleep_until(port->clock, deadline_s, error);
}

static bool clear(Port *port, GError **error)
{
    return true;
}

static void assert_exchange(bool has_raw, I2cTransfer transfer, const char *requests, I2cOutcome expected)
{
    static const PortOps OPS = {answer, take, clear, NULL};
    g_autoptr(Clock) clock = clock_new_simulated(NULL);
    g_autoptr(GByteArray) inbox = g_byte_array_new();
    g_autoptr(GString) heard = g_string_new(NULL);
    g_autoptr(GError) error = NULL;
    Adapter adapter = {{&OPS, clock, PORT_LINK_EV2400, "fake", false}, inbox, heard, has_raw};
    g_autoptr(I2c) i2c = i2c_new(&adapter.port, "EV2400", &(I2cSetup){.speed_hz = 100e3});
    I2cOutcome outcome;

    assert_ok(i2c_start(i2c, &error), error);
    assert_contains(heard->str, "|80|EE 28 00|80");
    g_string_truncate(heard, 0);
    assert_ok(i2c_transfer(i2c, &transfer, &outcome, &error), error);
    assert_string_equal(heard->str, requests);
    assert_int_equal(outcome, expected);
}

static void transfers_become_the_published_requests(void **state)
{
    uint8_t in[4] = {0};

    assert_exchange(true, (I2cTransfer){8, (uint8_t[]){0x0C}, 1, in, .in_count = 4}, "|33 10 00 04 01 0C", I2C_DONE);
    assert_memory_equal(in, "\1\2\3\4", 4);
    assert_exchange(false, (I2cTransfer){8, (uint8_t[]){0x0B}, 1, in, .in_count = 1}, "|1D 10 0B 01", I2C_DONE);
    assert_int_equal(in[0], 0x19);
    /* bqcomm's i2c_write_block() counts the data. */
    assert_exchange(false, (I2cTransfer){8, (uint8_t[]){5, 0x40, 0x24}, .out_count = 3}, "|1E 10 05 02 40 24|80",
                    I2C_DONE);
    assert_exchange(true, (I2cTransfer){.address = 0x18}, "|33 30 00 01 00", I2C_NO_TARGET);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(requests_are_framed_as_published),
        cmocka_unit_test(captured_replies_are_understood_and_no_damaged_one_is),
        cmocka_unit_test(a_long_packet_goes_on_in_the_next_report),
        cmocka_unit_test(transfers_become_the_published_requests),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
