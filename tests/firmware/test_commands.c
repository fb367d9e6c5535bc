#include "tests/firmware/fake_mcu.h"

static unsigned cell(const Reply *reply, size_t number)
{
    return protocol_get_16(reply->payload + 2 * (number - 1));
}

static int32_t current_ma(FakeMcu *mcu, uint8_t kind)
{
    Reply reply = fake_mcu_ask_byte(mcu, PROTOCOL_READ_CURRENT, kind);

    assert_int_equal(reply.count, 4);
    return (int32_t)protocol_get_32(reply.payload);
}

static void boots_silent_and_holds_its_supply(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    fake_afe_trip(&mcu.afe, 0x04);
    fake_mcu_wait_ms(&mcu, 60000);
    assert_true(mcu.outputs[HAL_OUTPUT_POWER_HOLD]);
    assert_int_equal(mcu.transfers + mcu.sent_count, 0);
    assert_int_equal(fake_mcu_read(&mcu).count, 0);
}

static void identity_has_the_cells_in_use_and_sixteen_bytes_of_the_name(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVEN_CELLS);
    Reply reply = fake_mcu_ask(&mcu, PROTOCOL_IDENTIFY, NULL, 0);
    assert_int_equal(reply.count, 21);
    assert_int_equal(reply.payload[1], 7);
    assert_memory_equal(reply.payload + 5, "a-name-of-more-t", 16);
}

static void status_shows_uptime_record_and_alert(void **state)
{
    Calibration calibration = sample_calibration(17, 1);
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    Reply reply = fake_mcu_ask(&mcu, PROTOCOL_READ_STATUS, NULL, 0);
    assert_int_equal(protocol_get_32(reply.payload), 3000);
    assert_int_equal(reply.payload[4], 0);
    fake_mcu_calibrate(&mcu, &calibration);
    assert_int_equal(fake_mcu_ask(&mcu, PROTOCOL_READ_STATUS, NULL, 0).payload[4], 1);
    fake_afe_trip(&mcu.afe, 0x01);
    assert_int_equal(fake_mcu_ask(&mcu, PROTOCOL_READ_STATUS, NULL, 0).payload[4], 3);
    assert_int_equal(mcu.transfers, 0);
}

static void cells_follow_the_data_sheets_examples_and_the_dividers(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    fake_afe_set_word(&mcu.afe, 0x0C, 0x1800);
    fake_afe_set_word(&mcu.afe, 0x28, 0xC000 | 0x1F10);
    mcu.counts[HAL_ANALOG_CELL_16] = 3000.25;
    mcu.counts[HAL_ANALOG_CELL_17] = 4095;
    Reply reply = fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW);
    assert_int_equal(reply.count, 34);
    assert_int_equal(cell(&reply, 1), 23647);
    assert_int_equal(cell(&reply, 15), 30518);
    assert_near(cell(&reply, 16), 3000.25 / 4096 * 50100, 0.5);
    assert_near(cell(&reply, 17), 4095.0 / 4096 * 50100, 0.5);
    assert_false(mcu.outputs[HAL_OUTPUT_UPPER_SENSE]);
    assert_int_equal(mcu.afe.writes, 0);
}

static void shorted_inputs_are_left_out_and_the_offset_is_signed(void **state)
{
    static const int INPUTS[] = {1, 2, 3, 5, 6, 7, 10};
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVEN_CELLS);
    fake_afe_set_scale(&mcu.afe, 396, 0xFE);
    Reply reply = fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW);
    assert_int_equal(reply.count, 14);
    for (size_t i = 0; i < 7; i++)
        assert_near(cell(&reply, i + 1), (0x2000 + INPUTS[i]) * 3.96 - 20, 0.5);
}

static void each_reading_gets_its_own_trim_once_there_is_a_record(void **state)
{
    Calibration calibration = sample_calibration(17, 40);
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    mcu.counts[HAL_ANALOG_CELL_16] = mcu.counts[HAL_ANALOG_CELL_17] = 3000;
    fake_afe_set_word(&mcu.afe, 0x32, 0x2710);
    Reply raw = fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_TRIMMED);
    assert_int_equal(current_ma(&mcu, PROTOCOL_TRIMMED), 42200);

    fake_mcu_calibrate(&mcu, &calibration);
    fake_mcu_reset(&mcu);
    fake_mcu_wait_ms(&mcu, 1000);
    assert_memory_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW).payload, raw.payload, 34);
    Reply trimmed = fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_TRIMMED);
    for (size_t i = 0; i < 17; i++)
        assert_near(cell(&trimmed, i + 1),
                    cell(&raw, i + 1) * (1 + calibration.cells[i].gain / 32768.0) + calibration.cells[i].offset, 0.5);
    assert_int_equal(current_ma(&mcu, PROTOCOL_RAW), 42200);
    assert_near(current_ma(&mcu, PROTOCOL_TRIMMED), (84400 * (1 - 280 / 32768.0) + 120 * 0.25) / 2, 0.5);
}

static void current_follows_the_data_sheets_table(void **state)
{
    static const struct {
        uint16_t code;
        double sense_uv;
    } ROWS[] = {{0x0001, 8.44},       {0x2710, 84400}, {0x7D00, 270080},     {0x8300, -270080},
                {0xC350, -131123.84}, {0xFFFF, -8.44}, {0xFF00, -256 * 8.44}};
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVEN_CELLS);
    for (size_t i = 0; i < G_N_ELEMENTS(ROWS); i++) {
        fake_afe_set_word(&mcu.afe, 0x32, ROWS[i].code);
        assert_near(current_ma(&mcu, PROTOCOL_RAW), ROWS[i].sense_uv / 0.5, 0.5);
    }
}

static void cells_are_not_ready_before_their_first_conversion(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    mcu.afe.registers[4] = 0x08;
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW).result, PROTOCOL_NOT_READY);
    assert_int_equal(mcu.afe.registers[4], 0x18);
    fake_mcu_wait_ms(&mcu, 790);
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW).result, PROTOCOL_NOT_READY);
    fake_mcu_wait_ms(&mcu, 20);
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW).result, PROTOCOL_OK);

    fake_afe_set_word(&mcu.afe, 0x0E, 0);
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW).result, PROTOCOL_NOT_READY);
    fake_mcu_wait_ms(&mcu, 2000);
    Reply dead = fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW);
    assert_int_equal(cell(&dead, 2), 300);
}

static void flipped_register_number_never_changes_a_reading(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    Reply clean = fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW);
    for (unsigned at = mcu.transfers; at > 0; at--) {
        mcu.flip_register_at = mcu.transfers + at;
        assert_memory_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW).payload, clean.payload, 34);
    }
}

static void bus_is_never_used_beyond_the_grant(void **state)
{
    static const uint8_t COMMANDS[][2] = {{PROTOCOL_READ_CELLS, 1}, {PROTOCOL_READ_CURRENT, 1},
                                          {PROTOCOL_SET_FETS, 1},   {PROTOCOL_SET_BALANCING, 4},
                                          {PROTOCOL_STANDBY, 0},    {PROTOCOL_PREPARE_SHIP, 0}};
    FakeMcu mcu;

    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++) {
        int result = PROTOCOL_GRANT_TOO_SHORT;

        for (uint8_t grant_ms = 0; result == PROTOCOL_GRANT_TOO_SHORT; grant_ms++) {
            fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
            mcu.byte_us = 125;
            mcu.now_us += 50U * (grant_ms % 20U);

            uint64_t end_us = mcu.now_us + 1000ULL * grant_ms;
            Frame frame = fake_mcu_frame(&mcu, COMMANDS[i][0], grant_ms, (const uint8_t[]){1, 0, 0, 0}, COMMANDS[i][1]);
            fake_mcu_write(&mcu, &frame);
            assert_true(mcu.mastered_until_us <= end_us);
            result = fake_mcu_read(&mcu).bytes[3];
        }
        assert_int_equal(result, PROTOCOL_OK);
    }
}

static void fets_and_pump_switch_and_other_settings_stay(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    mcu.afe.registers[5] = 0xC0;
    for (int fets = 3; fets >= 0; fets--) {
        assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_SET_FETS, (uint8_t)fets).result, PROTOCOL_OK);
        assert_int_equal(mcu.afe.registers[5], 0xC0 | fets);
        assert_int_equal(mcu.outputs[HAL_OUTPUT_CHARGE_PUMP], fets != 0);
    }
    assert_int_equal(mcu.afe.writes, 4);
}

static void latched_fault_keeps_its_fet_off_and_stays_latched(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    fake_afe_trip(&mcu.afe, 0x02);
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_SET_FETS, 3).result, PROTOCOL_FAULT_LATCHED);
    assert_int_equal(mcu.afe.registers[5] & 3, 1);
    assert_int_equal(mcu.afe.registers[0] & 0x3F, 0x02);
}

static void trip_while_the_counter_is_started_leaves_its_fet_off(void **state)
{
    FakeMcu mcu;
    unsigned at = 0;

    do {
        fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
        mcu.afe.registers[5] = 0x03;
        mcu.afe.trip_flags = 0x01;
        mcu.afe.trip_at_address = ++at;
        assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CURRENT, PROTOCOL_RAW).result, PROTOCOL_NOT_READY);
        assert_int_equal(mcu.afe.registers[5], at <= mcu.afe.addresses ? 0x41 : 0x43);
    } while (at <= mcu.afe.addresses);
}

static void silent_or_deaf_afe_is_reported(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    mcu.afe.ignores_writes = true;
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_SET_FETS, 3).result, PROTOCOL_AFE_IGNORED);
    assert_int_equal(fake_mcu_balance(&mcu, 0x10001).result, PROTOCOL_AFE_IGNORED);
    assert_false(mcu.outputs[HAL_OUTPUT_BALANCE_17]);
    mcu.afe.silent = true;
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CELLS, PROTOCOL_RAW).result, PROTOCOL_AFE_SILENT);
    assert_int_equal(fake_mcu_ask_byte(&mcu, PROTOCOL_READ_CURRENT, PROTOCOL_RAW).result, PROTOCOL_AFE_SILENT);
}

static uint32_t closed_switches(const FakeMcu *mcu)
{
    const uint8_t *registers = mcu->afe.registers;

    return (uint32_t)(registers[1] | registers[2] << 5 | registers[3] << 10 |
                      mcu->outputs[HAL_OUTPUT_BALANCE_16] << 15 | mcu->outputs[HAL_OUTPUT_BALANCE_17] << 16);
}

/* The fake HAL fails the test if neighbours ever conduct together, even between two writes. */
static void any_cell_or_alternate_cells_balance(void **state)
{
    static const uint32_t PATTERNS[] = {0x15555, 0x0AAAA, 0x15555, 0};
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    for (unsigned i = 0; i < 17 + G_N_ELEMENTS(PATTERNS); i++) {
        uint32_t cells = i < 17 ? 0x10000U >> i : PATTERNS[i - 17];

        assert_int_equal(fake_mcu_balance(&mcu, cells).result, PROTOCOL_OK);
        assert_int_equal(closed_switches(&mcu), cells);
    }
}

static void neighbours_are_refused_also_above_the_afe_and_across_shorted_inputs(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    for (unsigned i = 0; i < 16; i++)
        assert_int_equal(fake_mcu_balance(&mcu, 3U << i).result, PROTOCOL_NEIGHBOURS);
    assert_int_equal(closed_switches(&mcu), 0);

    fake_mcu_init(&mcu, &SEVEN_CELLS);
    assert_int_equal(fake_mcu_balance(&mcu, 0x0C).result, PROTOCOL_NEIGHBOURS);
    assert_int_equal(fake_mcu_balance(&mcu, 0x80).result, PROTOCOL_BAD_REQUEST);
    assert_int_equal(fake_mcu_balance(&mcu, 0x48).result, PROTOCOL_OK);
    assert_int_equal(closed_switches(&mcu), 0x210);
}

static void balancing_ends_after_ten_silent_seconds_even_as_the_timer_wraps(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    mcu.now_us = (0x100000000ULL - 15000) * 1000;
    mcu.afe.frames = (long)(mcu.now_us / 250000);
    fake_mcu_balance(&mcu, 0x10001);
    fake_mcu_wait_ms(&mcu, 9000);
    fake_mcu_ask(&mcu, PROTOCOL_READ_STATUS, NULL, 0);
    fake_mcu_wait_ms(&mcu, 9990);
    assert_int_equal(closed_switches(&mcu), 0x10001);

    mcu.afe.silent = true;
    fake_mcu_wait_ms(&mcu, 20);
    assert_int_equal(closed_switches(&mcu), 0x00001);
    mcu.afe.silent = false;
    fake_mcu_wait_ms(&mcu, 200);
    assert_int_equal(closed_switches(&mcu), 0);

    mcu.transfers = 0;
    fake_mcu_wait_ms(&mcu, 60000);
    assert_int_equal(mcu.transfers, 0);
}

static void unknown_commands_and_bad_payloads_are_refused(void **state)
{
    FakeMcu mcu;

    fake_mcu_init(&mcu, &SEVENTEEN_CELLS);
    for (uint8_t command = 0; command < 0x80; command++) {
        int expected = command >= 1 && command <= 0x16 ? PROTOCOL_BAD_REQUEST : PROTOCOL_UNKNOWN_COMMAND;

        assert_int_equal(fake_mcu_ask(&mcu, command, (const uint8_t[]){0, 0}, 2).result, expected);
        assert_int_equal(fake_mcu_ask_byte(&mcu, command, 0x20).result, expected);
    }
    assert_int_equal(mcu.transfers + mcu.store_steps, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(boots_silent_and_holds_its_supply),
        cmocka_unit_test(identity_has_the_cells_in_use_and_sixteen_bytes_of_the_name),
        cmocka_unit_test(status_shows_uptime_record_and_alert),
        cmocka_unit_test(cells_follow_the_data_sheets_examples_and_the_dividers),
        cmocka_unit_test(shorted_inputs_are_left_out_and_the_offset_is_signed),
        cmocka_unit_test(each_reading_gets_its_own_trim_once_there_is_a_record),
        cmocka_unit_test(current_follows_the_data_sheets_table),
        cmocka_unit_test(cells_are_not_ready_before_their_first_conversion),
        cmocka_unit_test(flipped_register_number_never_changes_a_reading),
        cmocka_unit_test(bus_is_never_used_beyond_the_grant),
        cmocka_unit_test(fets_and_pump_switch_and_other_settings_stay),
        cmocka_unit_test(latched_fault_keeps_its_fet_off_and_stays_latched),
        cmocka_unit_test(trip_while_the_counter_is_started_leaves_its_fet_off),
        cmocka_unit_test(silent_or_deaf_afe_is_reported),
        cmocka_unit_test(any_cell_or_alternate_cells_balance),
        cmocka_unit_test(neighbours_are_refused_also_above_the_afe_and_across_shorted_inputs),
        cmocka_unit_test(balancing_ends_after_ten_silent_seconds_even_as_the_timer_wraps),
        cmocka_unit_test(unknown_commands_and_bad_payloads_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
