/* Expected values are from SLUSBK2I, or from the analyser captures and boards named beside them. */
#include "tests/board_drivers/fake_bus.h"

#include <string.h>

#include "drivers/board/bq769x0_registers.h"
#include "firmware_testmode/protocol/afe_crc.h"

/* The data sheet's design example. */
static const Bq769x0Protection EXAMPLE = {4.3, 2, 2.5, 4, 72e-3, 0.32, 111e-3, 100e-6, true};

typedef struct {
    FakeBus *bus;
    FakeAfe *chip;
    Bq769x0 *afe;
    GError *error;
} Rig;

static void rig_clear(Rig *rig)
{
    bq769x0_free(rig->afe);
    fake_bus_free(rig->bus);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rig, rig_clear)

static Rig rig_new(unsigned suffix, unsigned inputs, unsigned cells)
{
    Rig rig = {.bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", false)};
    Bq769x0Variant variant = bq769x0_variant(suffix);

    rig.chip = &rig.bus->mcu.afe;
    *rig.chip = fake_afe(variant.address, variant.crc);
    rig.afe = bq769x0_new(rig.bus->i2c, variant, inputs, cells);
    return rig;
}

static void start(Rig *rig, unsigned gain_uv, uint8_t offset)
{
    fake_afe_set_scale(rig->chip, gain_uv, offset);
    assert_ok(bq769x0_start(rig->afe, &rig->error), rig->error);
}

static uint8_t crc_of(const char *bytes, size_t count)
{
    uint8_t crc = 0;

    for (size_t i = 0; i < count; i++)
        crc = afe_crc(crc, (uint8_t)bytes[i]);
    return crc;
}

static void crc_gives_the_check_value_and_the_derived_frames(void **state)
{
    assert_int_equal(crc_of("123456789", 9), 0xF4);
    assert_int_equal(crc_of("\x10\x00\xFF", 3), 0x51);
    assert_int_equal(crc_of("\x10\x04\x00", 3), 0xF6);
    assert_int_equal(crc_of("\x10\x04\x01", 3), 0xF1);
    assert_int_equal(crc_of("\x10\x04\x02", 3), 0xF8);
    assert_int_equal(crc_of("\x5A", 1), 0x81);
    assert_int_equal(crc_of("\x50", 1), 0xB7);
}

/* TI E2E threads 157287 and 316203. */
static void published_bytes_of_the_bq76925_pass_the_same_crc(void **state)
{
    static const char *const FRAMES[] = {"\x44\x55\xA3", "\x61\x30\x70", "\x63\x01\xCD", "\x65\x10\xC4",
                                         "\x67\x1F\xC3", "\x69\x1F\x15", "\x6B\x1D\x31", "\x6D\x3A\xBA",
                                         "\x6F\x04\x2A", "\x71\x00\xB7", "\x77\x00\xC9"};

    for (size_t i = 0; i < G_N_ELEMENTS(FRAMES); i++)
        assert_int_equal(crc_of(FRAMES[i], 2), (uint8_t)FRAMES[i][2]);
}

/* TI E2E threads 767309 and 752518. */
static void start_puts_the_captured_bytes_on_the_bus(void **state)
{
    g_auto(Rig) rig = rig_new(3, 10, 10);
    g_auto(Rig) other = rig_new(7, 10, 10);
    bool on;

    start(&rig, 380, 0x2C);
    assert_true(bq769x0_read_fets(rig.afe, &on, &on, NULL));
    assert_contains(rig.bus->log->str, "|10 0B 19 7A|");
    assert_contains(rig.bus->log->str, "|10 05 40 24|");
    assert_contains(rig.bus->log->str, "|10 05 11 40 85|");
    assert_near(bq769x0_offset_v(rig.afe), 0.044, 1e-12);
    assert_int_equal(rig.chip->registers[4], 0x10);
    start(&other, 380, 0);
    assert_contains(other.bus->log->str, "|30 0B 19 39|");
}

static void captured_replies_are_accepted(void **state)
{
    g_auto(Rig) rig = rig_new(3, 10, 10);
    uint8_t value;

    start(&rig, 380, 0x2C);
    assert_true(bq769x0_read(rig.afe, 0x0B, &value, 1, NULL) && value == 0x19);
    assert_true(bq769x0_read(rig.afe, 0x51, &value, 1, NULL) && value == 0x2C);
    assert_contains(rig.bus->log->str, "|10 0B 11 19 0D|");
    assert_contains(rig.bus->log->str, "|10 51 11 2C 86|");
}

static void every_gain_and_signed_offset_is_decoded(void **state)
{
    static const int OFFSETS[][2] = {{0x7F, 127}, {0x80, -128}, {0x81, -127}, {0xFF, -1}, {0xFE, -2}};
    g_auto(Rig) rig = rig_new(3, 15, 15);

    for (unsigned gain_uv = 365; gain_uv <= 396; gain_uv++) {
        start(&rig, gain_uv, (uint8_t)OFFSETS[gain_uv % 5][0]);
        assert_near(bq769x0_gain_v(rig.afe), gain_uv * 1e-6, 1e-12);
        assert_near(bq769x0_offset_v(rig.afe), OFFSETS[gain_uv % 5][1] * 1e-3, 1e-12);
    }
}

static void cells_convert_as_in_the_data_sheet(void **state)
{
    g_auto(Rig) rig = rig_new(3, 15, 15);
    double volts[15];

    start(&rig, 380, 0x1E);
    fake_afe_set_word(rig.chip, 0x0C, 0x1800);
    fake_afe_set_word(rig.chip, 0x0E, 0xC000 | 0x25BC);
    assert_ok(bq769x0_read_cells(rig.afe, volts, &rig.error), rig.error);
    assert_near(volts[0], 2.36472, 1e-9);
    assert_near(volts[1], 9660 * 380e-6 + 0.03, 1e-9);
    assert_contains(rig.bus->log->str, "|10 0C 11 18 0A 00 00 ");

    fake_afe_set_word(rig.chip, 0x0C, 0x1F10);
    assert_ok(bq769x0_read_cells(rig.afe, volts, &rig.error), rig.error);
    assert_near(volts[0], 3.05176, 1e-9);
    assert_contains(rig.bus->log->str, "|10 0C 11 1F 1F 10 70 ");
    assert_int_equal(i2c_retry_count(rig.bus->i2c), 0);
}

/* A bq76920 evaluation board, in cameron707/stm32-bq76920-bms, which truncates to millivolts. */
static void codes_of_a_real_board_give_its_voltages(void **state)
{
    static const int CELLS[][2] = {{9459, 3612}, {9423, 3598}, {9434, 3602}, {9446, 3607}, {9410, 3593}};
    g_auto(Rig) rig = rig_new(2, 5, 5);
    double volts[5];

    start(&rig, 377, 46);
    for (int i = 0; i < 5; i++)
        fake_afe_set_word(rig.chip, (uint8_t)(0x0C + 2 * i), (uint16_t)CELLS[i][0]);
    assert_ok(bq769x0_read_cells(rig.afe, volts, &rig.error), rig.error);
    for (int i = 0; i < 5; i++)
        assert_int_equal((int)(volts[i] * 1000), CELLS[i][1]);
}

static void reduced_cell_counts_use_the_data_sheets_inputs(void **state)
{
    static const unsigned ROWS[][3] = {{10, 6, 0x0273},  {10, 7, 0x0277},  {10, 8, 0x02F7},  {10, 9, 0x02FF},
                                       {10, 10, 0x03FF}, {15, 9, 0x4E73},  {15, 10, 0x4E77}, {15, 11, 0x4EF7},
                                       {15, 12, 0x5EF7}, {15, 13, 0x5EFF}, {15, 14, 0x5FFF}, {15, 15, 0x7FFF}};

    for (size_t i = 0; i < G_N_ELEMENTS(ROWS); i++) {
        g_auto(Rig) rig = rig_new(3, ROWS[i][0], ROWS[i][1]);
        g_autofree double *volts = g_new(double, ROWS[i][1]);
        unsigned used = 0;

        start(&rig, 380, 0);
        assert_ok(bq769x0_read_cells(rig.afe, volts, &rig.error), rig.error);
        for (unsigned cell = 0; cell < ROWS[i][1]; cell++)
            used |= 1U << ((int)(volts[cell] / 380e-6 + 0.5) - 0x2001);
        assert_int_equal(used, ROWS[i][2]);
    }
}

static void zero_counts_are_waited_out_but_a_dead_input_is_reported(void **state)
{
    g_auto(Rig) rig = rig_new(3, 15, 15);
    double volts[15];

    start(&rig, 380, 0);
    double started_s = clock_now(rig.bus->clock);
    fake_afe_set_word(rig.chip, 0x28, 0);
    assert_ok(bq769x0_read_cells(rig.afe, volts, &rig.error), rig.error);
    assert_true(clock_now(rig.bus->clock) > started_s + 0.8 * 1.035);
    assert_near(volts[14], 0, 0);
}

static void trip_levels_follow_the_data_sheets_table(void **state)
{
    static const struct {
        unsigned gain_uv;
        uint8_t offset, ov_trip, uv_trip;
        double ov_v, uv_v, ov_in_force_v, uv_in_force_v;
    } ROWS[] = {
        {382, 0, 0xBF, 0x99, 4.3, 2.5, 4.2998, 2.4998},
        {382, 0, 0xAC, 0xC1, 4.1837, 2.75, 4.1837, 2.7443},
        {377, 46, 0xC1, 0xC0, 4.3, 2.75, 4.3016, 2.7483},
        {382, 0, 0xBF, 0x97, 4.3, 2.4876, 4.2998, 2.4876},
    };
    g_auto(Rig) rig = rig_new(3, 15, 15);

    for (size_t i = 0; i < G_N_ELEMENTS(ROWS); i++) {
        Bq769x0Protection protection = EXAMPLE;

        start(&rig, ROWS[i].gain_uv, ROWS[i].offset);
        protection.ov_v = ROWS[i].ov_v;
        protection.uv_v = ROWS[i].uv_v;
        /* The second time with the levels in force, which must stay as they are. */
        for (int again = 0; again <= 1; again++) {
            assert_ok(bq769x0_set_protection(rig.afe, &protection, &protection, &rig.error), rig.error);
            assert_int_equal(rig.chip->registers[0x09], ROWS[i].ov_trip);
            assert_int_equal(rig.chip->registers[0x0A], ROWS[i].uv_trip);
            assert_near(protection.ov_v, ROWS[i].ov_in_force_v, 0.05e-3);
            assert_near(protection.uv_v, ROWS[i].uv_in_force_v, 0.05e-3);
        }
    }
}

static void protect_registers_match_the_example_and_both_reference_designs(void **state)
{
    static const Bq769x0Protection TIDA_00449 = {4.3, 8, 2.75, 16, 100e-3, 0.04, 155e-3, 200e-6, true};
    static const Bq769x0Protection TIDA_010074 = {4.2, 2, 3.0, 4, 22e-3, 0.32, 111e-3, 70e-6, true};
    static const Bq769x0Protection LOW_RANGE = {4.2, 1, 3.0, 1, 11e-3, 0.32, 56e-3, 400e-6, false};
    g_auto(Rig) rig = rig_new(3, 15, 15);

    start(&rig, 382, 0);
    assert_true(bq769x0_set_protection(rig.afe, &EXAMPLE, NULL, NULL));
    assert_memory_equal(rig.chip->registers + 6, "\x8B\x5A\x50", 3);
    assert_contains(rig.bus->log->str, "|10 06 8B 64|");
    assert_true(bq769x0_set_protection(rig.afe, &TIDA_00449, NULL, NULL));
    assert_memory_equal(rig.chip->registers + 6, "\x95\x2F\xF0", 3);
    assert_true(bq769x0_set_protection(rig.afe, &TIDA_010074, NULL, NULL));
    assert_memory_equal(rig.chip->registers + 6, "\x83\x51\x50", 3);
    assert_true(bq769x0_set_protection(rig.afe, &LOW_RANGE, NULL, NULL));
    assert_memory_equal(rig.chip->registers + 6, "\x1B\x51\x00", 3);
}

/* The tables are rounded from even steps, which a mistyped entry would break. */
static void current_thresholds_rise_in_even_steps_and_have_their_tolerance(void **state)
{
    double values[16];

    for (int rsns = 0; rsns <= 1; rsns++) {
        assert_int_equal(bq769x0_choices(BQ769X0_OCD_THRESHOLD, rsns, values), 16);
        for (int code = 0; code < 16; code++)
            assert_near(values[code], (code + 3) * (rsns + 1) * 0.05 / 18, 0.5e-3);
        assert_int_equal(bq769x0_choices(BQ769X0_SCD_THRESHOLD, rsns, values), 8);
        for (int code = 0; code < 8; code++)
            assert_near(values[code], (code + 2) * (rsns + 1) * 0.1 / 9, 0.6e-3);
    }
    assert_near(bq769x0_threshold_top_v(8e-3), 11.3e-3, 1e-9);
    assert_near(bq769x0_threshold_top_v(155e-3), 173e-3, 1e-9);
}

static void settings_that_the_chip_lacks_are_refused_and_nothing_is_written(void **state)
{
    static const char *const MESSAGES[] = {"OV level of 5.1 V", "UV level of 3.4 V",
                                           "no SCD delay of 90 us; it offers 70, 100"};
    Bq769x0Protection bad[] = {EXAMPLE, EXAMPLE, EXAMPLE};
    g_auto(Rig) rig = rig_new(3, 15, 15);

    assert_false(bq769x0_set_protection(rig.afe, &EXAMPLE, NULL, &rig.error));
    assert_error(rig.error, BMS_ERROR_USAGE, "wake the board first");
    start(&rig, 382, 0);
    rig.chip->writes = 0;
    bad[0].ov_v = 5.1;
    bad[1].uv_v = 3.4;
    bad[2].scd_delay_s = 90e-6;
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++) {
        assert_false(bq769x0_set_protection(rig.afe, &bad[i], NULL, &rig.error));
        assert_error(rig.error, BMS_ERROR_USAGE, MESSAGES[i]);
    }
    assert_int_equal(rig.chip->writes, 0);
}

static void sense_voltage_follows_the_data_sheets_table(void **state)
{
    static const double ROWS[][2] = {{0x0001, 8.44},       {0x2710, 84400}, {0x7D00, 270080},  {0x8300, -270080},
                                     {0xC350, -131123.84}, {0xFFFF, -8.44}, {0xFF00, -2160.64}};
    g_auto(Rig) rig = rig_new(3, 15, 15);

    for (size_t i = 0; i < G_N_ELEMENTS(ROWS); i++) {
        double volts = 0;

        fake_afe_set_word(rig.chip, 0x32, (uint16_t)ROWS[i][0]);
        assert_ok(bq769x0_await_sense(rig.afe, clock_now(rig.bus->clock), &volts, &rig.error), rig.error);
        assert_near(volts * 1e6, ROWS[i][1], 1e-6);
    }
}

static void sense_comes_from_a_conversion_that_began_after_the_call(void **state)
{
    g_auto(Rig) rig = rig_new(3, 15, 15);

    start(&rig, 380, 0);
    rig.chip->counter_step = 1;
    for (int phase = 0; phase < 50; phase++) {
        double volts = 0;

        assert_true(clock_sleep(rig.bus->clock, 0.25 + phase * 0.005, NULL));
        fake_afe_advance(rig.chip, clock_now(rig.bus->clock));
        fake_afe_set_word(rig.chip, 0x32, 0);
        assert_ok(bq769x0_await_sense(rig.afe, clock_now(rig.bus->clock), &volts, &rig.error), rig.error);
        assert_true(volts > 1.5 * BQ769X0_SENSE_COUNT_V);
    }
}

static void every_variant_is_found_whatever_was_expected_and_without_a_write(void **state)
{
    static const Bq769x0Variant BY_SUFFIX[8] = {{0x08, false}, {0x08, true},        {0x08, false},
                                                {0x08, true},  [6] = {0x18, false}, {0x18, true}};

    for (unsigned expected = 0; expected < 8; expected += expected == 3 ? 3 : 1) {
        for (unsigned fitted = 0; fitted < 8; fitted += fitted == 3 ? 3 : 1) {
            g_auto(Rig) rig = rig_new(expected, 15, 15);
            Bq769x0Variant found = {0};

            assert_true(rig.chip->address == BY_SUFFIX[expected].address && rig.chip->crc == BY_SUFFIX[expected].crc);
            *rig.chip = fake_afe(BY_SUFFIX[fitted].address, BY_SUFFIX[fitted].crc);
            /* One setting that happens to be the CRC of the one before. */
            rig.chip->registers[7] = 0x42;
            assert_ok(bq769x0_detect(rig.afe, &found, &rig.error), rig.error);
            assert_true(found.address == rig.chip->address && found.crc == rig.chip->crc);
            assert_int_equal(rig.chip->writes, 0);
        }
    }
}

static void latched_fault_is_named_and_keeps_its_fet_off_until_cleared(void **state)
{
    g_auto(Rig) rig = rig_new(3, 15, 15);
    bool charge = false;
    bool discharge = true;

    start(&rig, 380, 0);
    fake_afe_trip(rig.chip, BQ769X0_SCD | BQ769X0_UV);
    assert_false(bq769x0_set_fets(rig.afe, true, true, &rig.error));
    assert_error(rig.error, BMS_ERROR_BOARD, "discharge FET stays off, with a fault latched: SCD, UV");
    assert_true(bq769x0_clear_flags(rig.afe, BQ769X0_SCD | BQ769X0_UV, NULL));
    assert_true(bq769x0_read_fets(rig.afe, &charge, &discharge, NULL) && charge && !discharge);
    assert_true(bq769x0_set_fets(rig.afe, false, true, NULL));
    assert_int_equal(rig.chip->registers[5], 0x42);
}

static void trip_at_any_moment_of_a_read_modify_write_leaves_its_fet_off(void **state)
{
    for (unsigned suffix = 2; suffix <= 3; suffix++) {
        g_auto(Rig) rig = rig_new(suffix, 15, 15);

        for (unsigned at = 1; at == 1 || rig.chip->registers[0] & BQ769X0_OCD; at++) {
            *rig.chip = fake_afe(0x08, suffix == 3);
            rig.chip->registers[5] = 0x03;
            rig.chip->trip_flags = BQ769X0_OCD;
            rig.chip->trip_at_address = at;
            assert_ok(bq769x0_set_delays_disabled(rig.afe, true, &rig.error), rig.error);
            assert_int_equal(rig.chip->registers[5], at <= rig.chip->addresses ? 0x81 : 0x83);
        }
    }
}

static void silent_deaf_or_wrong_chip_is_the_boards_fault(void **state)
{
    g_auto(Rig) rig = rig_new(3, 15, 15);
    Bq769x0Variant found;
    double volts;

    rig.chip->ignores_writes = true;
    assert_false(bq769x0_start(rig.afe, &rig.error));
    assert_error(rig.error, BMS_ERROR_BOARD, "bq76940 at 0x08 ignores writes: register 0x0B reads 0x00, not 0x19");
    rig.chip->registers[5] = 0x40;
    rig.chip->registers[0] = 0x80;
    assert_false(bq769x0_await_sense(rig.afe, clock_now(rig.bus->clock), &volts, &rig.error));
    assert_error(rig.error, BMS_ERROR_BOARD, "CC_READY cannot be cleared");
    rig.chip->crc = false;
    assert_false(bq769x0_start(rig.afe, &rig.error));
    assert_error(rig.error, BMS_ERROR_BOARD, "a wrong CRC");
    rig.chip->silent = true;
    assert_false(bq769x0_start(rig.afe, &rig.error));
    assert_error(rig.error, BMS_ERROR_BOARD, "no acknowledgement");
    assert_false(bq769x0_detect(rig.afe, &found, &rig.error));
    assert_error(rig.error, BMS_ERROR_BOARD, "no bq769x0 answers");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crc_gives_the_check_value_and_the_derived_frames),
        cmocka_unit_test(published_bytes_of_the_bq76925_pass_the_same_crc),
        cmocka_unit_test(start_puts_the_captured_bytes_on_the_bus),
        cmocka_unit_test(captured_replies_are_accepted),
        cmocka_unit_test(every_gain_and_signed_offset_is_decoded),
        cmocka_unit_test(cells_convert_as_in_the_data_sheet),
        cmocka_unit_test(codes_of_a_real_board_give_its_voltages),
        cmocka_unit_test(reduced_cell_counts_use_the_data_sheets_inputs),
        cmocka_unit_test(zero_counts_are_waited_out_but_a_dead_input_is_reported),
        cmocka_unit_test(trip_levels_follow_the_data_sheets_table),
        cmocka_unit_test(protect_registers_match_the_example_and_both_reference_designs),
        cmocka_unit_test(current_thresholds_rise_in_even_steps_and_have_their_tolerance),
        cmocka_unit_test(settings_that_the_chip_lacks_are_refused_and_nothing_is_written),
        cmocka_unit_test(sense_voltage_follows_the_data_sheets_table),
        cmocka_unit_test(sense_comes_from_a_conversion_that_began_after_the_call),
        cmocka_unit_test(every_variant_is_found_whatever_was_expected_and_without_a_write),
        cmocka_unit_test(latched_fault_is_named_and_keeps_its_fet_off_until_cleared),
        cmocka_unit_test(trip_at_any_moment_of_a_read_modify_write_leaves_its_fet_off),
        cmocka_unit_test(silent_deaf_or_wrong_chip_is_the_boards_fault),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
