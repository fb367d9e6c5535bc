#include "tests/firmware/fake_mcu.h"

#include <string.h>

static void send_serial(FakeMcu *mcu, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        firmware_serial_receive(&mcu->firmware, bytes[i]);
        fake_mcu_poll(mcu);
    }
}

static void send_frame_by_serial(FakeMcu *mcu, const Frame *frame)
{
    uint8_t escaped[2];

    send_serial(mcu, (const uint8_t[]){PROTOCOL_FLAG}, 1);
    for (size_t i = 0; i < frame->count; i++)
        send_serial(mcu, escaped, protocol_escape(frame->bytes[i], escaped));
    send_serial(mcu, (const uint8_t[]){PROTOCOL_FLAG}, 1);
}

static Frame write_request(FakeMcu *mcu, const Calibration *calibration)
{
    uint8_t record[PROTOCOL_MAX_PAYLOAD];

    assert_true(calibration_encode(calibration, record));
    return fake_mcu_frame(mcu, PROTOCOL_WRITE_CALIBRATION, 0, record, sizeof record);
}

/* The frames of these two tests are those of docs/firmware.md, with CRCs from Python's binascii.crc_hqx. */
static void mailbox_carries_the_documented_bytes(void **state)
{
    static const Frame REQUEST = {{0x00, 0x00, 0x01, 0x00, 0xF1, 0xB7}, 6};
    static const uint8_t REPLY[] = "\x15\x00\x81\x00\x01\x11\x00\x03\x00tida-010074\0\0\0\0\0\xFA\x10\xFF";
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    fake_mcu_write(&mcu, &REQUEST);
    assert_memory_equal(fake_mcu_read(&mcu).bytes, REPLY, sizeof REPLY - 1);
    assert_memory_equal(fake_mcu_read(&mcu).bytes, REPLY, sizeof REPLY - 1);
    assert_int_equal(mcu.sent_count, 0);
}

static void serial_line_carries_the_documented_bytes(void **state)
{
    static const uint8_t REQUEST[] = {0x7E, 0x00, 0x7D, 0x75, 0x20, 0x00, 0x18, 0x37, 0x7E};
    static const uint8_t REPLY[] = {0x7E, 0x00, 0x7D, 0x75, 0xA0, 0x01, 0xA1, 0x3C, 0x7E};
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    send_serial(&mcu, REQUEST, sizeof REQUEST);
    assert_int_equal(mcu.sent_count, sizeof REPLY);
    assert_memory_equal(mcu.sent, REPLY, sizeof REPLY);
    /* Its own reply, echoed by an RS-485 transceiver. */
    send_serial(&mcu, REPLY, sizeof REPLY);
    assert_int_equal(mcu.sent_count, sizeof REPLY);
}

static void serial_frames_share_the_line_with_those_of_tida_00449(void **state)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(449);
    Calibration calibration = sample_calibration(17, 1);
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    memset(calibration.serial, 0x55, sizeof calibration.serial);
    memcpy(calibration.station, "\xAA\xAA\x7E\x7E\x7D\x7D\x5E\x5D", 8);
    Frame request = write_request(&mcu, &calibration);
    send_frame_by_serial(&mcu, &request);

    for (int round = 0; round < 300; round++) {
        uint8_t theirs[32] = {0x55};

        for (size_t i = 1; i < sizeof theirs; i++)
            theirs[i] = (uint8_t)(g_rand_boolean(random) ? g_rand_int(random) : 0x7D + i % 2);
        mcu.sent_count = 0;
        send_serial(&mcu, theirs, sizeof theirs - (size_t)round % 2);
        assert_int_equal(mcu.sent_count, 0);

        request = fake_mcu_frame(&mcu, PROTOCOL_READ_CALIBRATION, 0, NULL, 0);
        send_frame_by_serial(&mcu, &request);
        assert_true(mcu.sent_count > PROTOCOL_MAX_FRAME);
        assert_null(memchr(mcu.sent, 0x55, mcu.sent_count));
        assert_null(memchr(mcu.sent, 0xAA, mcu.sent_count));
    }
}

static void repeated_frame_is_answered_again_but_carried_out_once(void **state)
{
    Calibration calibration = sample_calibration(17, 1);
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    Frame request = write_request(&mcu, &calibration);
    fake_mcu_write(&mcu, &request);
    Frame first = fake_mcu_read(&mcu);
    unsigned steps = mcu.store_steps;

    fake_mcu_write(&mcu, &request);
    assert_memory_equal(fake_mcu_read(&mcu).bytes, first.bytes, first.count);
    send_frame_by_serial(&mcu, &request);
    assert_true(mcu.sent_count >= 8);
    assert_int_equal(mcu.store_steps, steps);

    /* Another request under the same number, as from a station that has started afresh. */
    mcu.sequence--;
    calibration.day++;
    assert_int_equal(fake_mcu_calibrate(&mcu, &calibration).result, PROTOCOL_OK);
    assert_int_equal(mcu.store_steps, 2 * steps);
}

static void mailbox_has_nothing_until_the_request_is_carried_out(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    fake_mcu_ask(&mcu, PROTOCOL_IDENTIFY, NULL, 0);
    Frame request = fake_mcu_frame(&mcu, PROTOCOL_READ_STATUS, 0, NULL, 0);
    firmware_mailbox_begin(&mcu.firmware, false);
    for (size_t i = 0; i < request.count; i++) {
        firmware_mailbox_receive(&mcu.firmware, request.bytes[i]);
        firmware_serial_receive(&mcu.firmware, PROTOCOL_FLAG);
    }
    assert_int_equal(fake_mcu_read(&mcu).count, 0);
    assert_int_equal(fake_mcu_read(&mcu).bytes[2], 0x82);
}

static void damage(Frame *frame, GRand *random)
{
    size_t at = (size_t)g_rand_int_range(random, 0, (int)frame->count);

    switch (g_rand_int_range(random, 0, 4)) {
    case 0:
        frame->bytes[at] ^= (uint8_t)(1 << g_rand_int_range(random, 0, 8));
        break;
    case 1:
        frame->bytes[at] ^= (uint8_t)g_rand_int_range(random, 1, 256);
        break;
    case 2:
        frame->count = at;
        break;
    default:
        frame->count += (size_t)g_rand_int_range(random, 1, 9);
    }
}

static void damaged_frames_change_nothing(void **state)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    Calibration calibration = sample_calibration(17, 1);
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    fake_mcu_ask(&mcu, PROTOCOL_PREPARE_SHIP, NULL, 0);
    const Frame requests[] = {
        write_request(&mcu, &calibration),
        fake_mcu_frame(&mcu, PROTOCOL_SET_FETS, 50, (const uint8_t[]){3}, 1),
        fake_mcu_frame(&mcu, PROTOCOL_SET_BALANCING, 50, (const uint8_t[]){1, 0, 1, 0}, 4),
        fake_mcu_frame(&mcu, PROTOCOL_STANDBY, 50, NULL, 0),
        fake_mcu_frame(&mcu, PROTOCOL_SHIP, 50, NULL, 0),
    };
    const FakeMcu before = mcu;
    const Frame reply = fake_mcu_read(&mcu);

    for (size_t i = 0; i < 20000; i++) {
        Frame frame = requests[i % G_N_ELEMENTS(requests)];

        damage(&frame, random);
        (i % 2 ? fake_mcu_write : send_frame_by_serial)(&mcu, &frame);
    }
    assert_int_equal(mcu.transfers, before.transfers);
    assert_int_equal(mcu.store_steps + mcu.sent_count, 0);
    assert_memory_equal(mcu.outputs, before.outputs, sizeof mcu.outputs);
    assert_memory_equal(fake_mcu_read(&mcu).bytes, reply.bytes, reply.count);
    assert_int_equal(fake_mcu_ask(&mcu, PROTOCOL_IDENTIFY, NULL, 0).result, PROTOCOL_OK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mailbox_carries_the_documented_bytes),
        cmocka_unit_test(serial_line_carries_the_documented_bytes),
        cmocka_unit_test(serial_frames_share_the_line_with_those_of_tida_00449),
        cmocka_unit_test(repeated_frame_is_answered_again_but_carried_out_once),
        cmocka_unit_test(mailbox_has_nothing_until_the_request_is_carried_out),
        cmocka_unit_test(damaged_frames_change_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
