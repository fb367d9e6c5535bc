/* A bit-banging bus master, whose transfers take no time. */
#include "tests/virtual_board/rig.h"

#include <math.h>
#include <string.h>

#include "firmware_testmode/protocol/protocol.h"

static bool drive(Rig *rig, bool scl, bool sda)
{
    return circuit_i2c_drive(rig->circuit, (I2cLines){scl, sda}, INFINITY).sda;
}

static void start(Rig *rig)
{
    drive(rig, true, true);
    drive(rig, true, false);
    drive(rig, false, false);
}

static void stop(Rig *rig)
{
    drive(rig, false, false);
    drive(rig, true, false);
    drive(rig, true, true);
}

/* Eight bits and the acknowledge, out and in together. */
static unsigned exchange(Rig *rig, unsigned bits)
{
    unsigned seen = 0;

    for (int bit = 8; bit >= 0; bit--) {
        bool level = bits >> bit & 1;

        drive(rig, false, level);
        seen = seen << 1 | drive(rig, true, level);
        drive(rig, false, level);
    }
    return seen;
}

static bool put(Rig *rig, uint8_t byte)
{
    return (exchange(rig, byte * 2u + 1) & 1) == 0;
}

bool rig_write_bytes(Rig *rig, const uint8_t *bytes, size_t count)
{
    bool acknowledged = true;

    start(rig);
    for (size_t i = 0; acknowledged && i < count; i++)
        acknowledged = put(rig, bytes[i]);
    stop(rig);
    return acknowledged;
}

bool rig_read_bytes(Rig *rig, uint8_t address_byte, uint8_t *bytes, size_t count)
{
    start(rig);

    bool acknowledged = put(rig, address_byte);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)(exchange(rig, 0x1FE | (i + 1 == count)) >> 1);
    stop(rig);
    return acknowledged;
}

bool rig_holds_clock(Rig *rig, uint8_t address_byte, double patience_s)
{
    double now_s = world_now(rig->world);

    start(rig);
    for (int bit = 7; bit >= 0; bit--) {
        bool level = address_byte >> bit & 1;

        drive(rig, false, level);
        drive(rig, true, level);
        circuit_i2c_drive(rig->circuit, (I2cLines){false, level}, now_s);
    }

    bool held = !circuit_i2c_drive(rig->circuit, (I2cLines){true, true}, now_s + patience_s).scl;
    drive(rig, true, true);
    drive(rig, false, true);
    exchange(rig, 0x1FF);
    stop(rig);
    return held;
}

static size_t parse_hex(const char *hex, uint8_t *bytes)
{
    size_t count = (strlen(hex) + 1) / 3;

    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)g_ascii_strtoull(hex + 3 * i, NULL, 16);
    return count;
}

bool rig_write(Rig *rig, const char *hex)
{
    uint8_t bytes[16];

    return rig_write_bytes(rig, bytes, parse_hex(hex, bytes));
}

void rig_expect(Rig *rig, const char *hex)
{
    uint8_t expected[16] = {0};
    uint8_t seen[16];
    size_t count = parse_hex(hex, expected) - 1;

    assert_true(rig_read_bytes(rig, expected[0], seen, count));
    assert_memory_equal(seen, expected + 1, count);
}

void afe_set(Rig *rig, uint8_t address, uint8_t value)
{
    uint32_t remainder = (uint32_t)rig->address_byte << 24 | (uint32_t)address << 16 | (uint32_t)value << 8;

    for (int bit = 31; bit >= 8; bit--)
        remainder ^= (remainder >> bit & 1) * (0x107u << (bit - 8));
    assert_true(rig_write_bytes(rig, (uint8_t[]){rig->address_byte, address, value, (uint8_t)remainder}, 4));
}

uint16_t afe_word(Rig *rig, uint8_t address)
{
    uint8_t bytes[4];

    assert_true(rig_write_bytes(rig, (uint8_t[]){rig->address_byte, address}, 2));
    assert_true(rig_read_bytes(rig, rig->address_byte + 1, bytes, sizeof bytes));
    return (uint16_t)(bytes[0] << 8 | bytes[2]);
}

uint8_t afe_get(Rig *rig, uint8_t address)
{
    return (uint8_t)(afe_word(rig, address) >> 8);
}

bool afe_answers(Rig *rig)
{
    return rig_write_bytes(rig, &rig->address_byte, 1);
}

double afe_input_v(Rig *rig, unsigned input)
{
    int gain_uv = 365 + ((afe_get(rig, 0x50) & 0x0C) << 1) + (afe_get(rig, 0x59) >> 5);

    return afe_word(rig, (uint8_t)(VC1 + 2 * (input - 1))) * gain_uv * 1e-6 + (int8_t)afe_get(rig, 0x51) * 1e-3;
}

void firmware_send(Rig *rig, uint8_t command, const uint8_t *payload, uint8_t count)
{
    uint8_t bytes[1 + PROTOCOL_MAX_FRAME] = {PROTOCOL_MAILBOX_ADDRESS << 1, count, ++rig->sequence, command, 50};

    for (uint8_t i = 0; i < count; i++)
        bytes[1 + PROTOCOL_AT_PAYLOAD + i] = payload[i];
    assert_true(rig_write_bytes(rig, bytes, 1u + protocol_seal(bytes + 1)));
}

uint8_t firmware_ask(Rig *rig, uint8_t command, const uint8_t *payload, uint8_t count, uint8_t *reply)
{
    uint8_t frame[PROTOCOL_MAX_FRAME];

    firmware_send(rig, command, payload, count);
    rig_wait(rig, 0.06);
    assert_true(rig_read_bytes(rig, PROTOCOL_MAILBOX_ADDRESS << 1 | 1, frame, sizeof frame));
    assert_true(protocol_intact(frame, (uint8_t)PROTOCOL_FRAME_BYTES(frame[PROTOCOL_AT_LENGTH])));
    assert_int_equal(frame[PROTOCOL_AT_RESULT], PROTOCOL_OK);
    if (reply != NULL)
        memcpy(reply, frame + PROTOCOL_AT_PAYLOAD, frame[PROTOCOL_AT_LENGTH]);
    return frame[PROTOCOL_AT_LENGTH];
}
