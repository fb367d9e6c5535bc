/* Expected values are from SLUSBK2I and SLUA775; captured bytes are from TI's E2E threads 767309 and 752518. */
#include "tests/virtual_board/rig.h"

static void captured_transfers_are_answered_as_by_the_real_chip(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.settings = "afe.adcoffset_mv=44");

    assert_true(rig_write(rig, "10 0B 19 7A"));
    assert_true(rig_write(rig, "10 0B"));
    rig_expect(rig, "11 19 0D");
    assert_true(rig_write(rig, "10 51"));
    rig_expect(rig, "11 2C 86");
    assert_true(rig_write(rig, "10 05 40 24"));
    assert_true(rig_write(rig, "10 05"));
    rig_expect(rig, "11 40 85");
}

static void later_bytes_of_a_block_write_have_a_crc_each(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    assert_true(rig_write(rig, "10 06 8B 64 5A 81 50 B7"));
    assert_int_equal(afe_word(rig, PROT1), 0x8B5A);
    assert_int_equal(afe_get(rig, PROT3), 0x50);
}

static void write_with_a_bad_crc_or_none_changes_nothing(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    assert_false(rig_write(rig, "10 0B 19 7B"));
    assert_true(rig_write(rig, "10 0B 19"));
    assert_int_equal(afe_get(rig, 0x0B), 0);
}

static void suffix_decides_address_and_crc(void **state)
{
    g_autoptr(Rig) high = RUNNING_RIG(.part = "bq7693007", .cells = 10);
    g_autoptr(Rig) plain = RUNNING_RIG(.part = "bq7692000", .cells = 3);

    assert_false(afe_answers(high));
    assert_true(rig_write(high, "30 0B 19 39"));
    assert_true(rig_write(plain, "10 0B 19"));
    assert_true(rig_write(plain, "10 09"));
    rig_expect(plain, "11 AC 97 19");
}

static void data_sheet_voltages_give_its_codes(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.settings = "afe.gain_uv=380 afe.adcoffset_mv=30 channel01.noise_v=2e-6");
    double drop_v = 3.6 - rig_meter_cell(rig, 1);

    assert_int_equal(afe_get(rig, 0x50) & 0x0C, 0x04);
    assert_int_equal(afe_get(rig, 0x59) >> 5, 7);
    rig_set_cell(rig, 1, 2.36472 + drop_v);
    rig_wait(rig, 0.6);
    assert_true(rig_write(rig, "10 0C"));
    rig_expect(rig, "11 18 0A 00 00");
    rig_set_cell(rig, 1, 3.05176 + drop_v);
    rig_wait(rig, 0.6);
    assert_true(rig_write(rig, "10 0C"));
    rig_expect(rig, "11 1F 1F 10 70");
}

static void pack_register_is_a_quarter_of_the_sum(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    assert_near(4 * 377e-6 * afe_word(rig, BAT) + 15 * 0.046, 15 * rig_meter_cell(rig, 1), 5e-3);
}

static void cells_read_zero_at_first_and_are_valid_by_800_ms(void **state)
{
    for (uint32_t seed = 0; seed < 30; seed++) {
        g_autoptr(Rig) rig = RIG(.seed = seed);

        rig_set_cells(rig, 3.6);
        rig_relay(rig, RELAY_LINK, true);
        rig_wait(rig, 0.1);
        assert_false(afe_answers(rig));
        rig_wake(rig);
        rig_wait(rig, 0.01);
        assert_int_equal(afe_word(rig, VC1), 0);
        rig_wait(rig, 0.3);
        assert_int_equal(afe_word(rig, VC1 + 28), 0);
        rig_wait(rig, 0.488);
        for (unsigned input = 1; input <= 15; input++)
            assert_near(afe_input_v(rig, input), 3.6, 0.04);
    }
}

static void step_shows_late_but_within_600_ms(void **state)
{
    for (uint32_t seed = 0; seed < 30; seed++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.seed = seed);

        rig_wait(rig, seed * 0.011);
        rig_set_cells(rig, 4.0);
        rig_wait(rig, 0.12);
        assert_near(afe_input_v(rig, 15), 3.6, 0.04);
        /* The rest of the 600 ms, and seven time constants of the filter before the chip. */
        rig_wait(rig, 0.48 + 7 * 2e-3);
        for (unsigned input = 1; input <= 15; input++) {
            double reading_v = afe_input_v(rig, input);

            assert_near(reading_v, circuit_true_reading(rig->circuit, input - 1, rig_meter_cell(rig, input)), 1.2e-3);
        }
    }
}

static void conversion_is_the_mean_of_its_50_ms(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    /* The rig is 1 ms into a frame; input 1 has its first 50 ms. */
    rig_wait(rig, 0.024);
    rig_set_cell(rig, 1, 4.0);
    rig_wait(rig, 0.2);
    /* Two input resistors of 1 kohm and 1 uF delay the step by 2 ms. */
    assert_near(afe_input_v(rig, 1), 3.6 + 0.4 * (25 - 2) / 50, 5e-3);
}

static void fewer_cells_leave_the_data_sheets_inputs_shorted(void **state)
{
    static const unsigned MASKS[] = {0x0273, 0x0277, 0x02F7, 0x02FF, 0x03FF, 0x4E73,
                                     0x4E77, 0x4EF7, 0x5EF7, 0x5EFF, 0x5FFF, 0x7FFF};

    for (unsigned i = 0; i < G_N_ELEMENTS(MASKS); i++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.part = i < 5 ? "bq7693003" : "bq7694003", .cells = i < 5 ? 6 + i : 4 + i);

        for (unsigned input = 0; input < 15; input++)
            assert_int_equal(afe_input_v(rig, input + 1) > 3, MASKS[i] >> input & 1);
    }
}

static void balancing_is_on_for_70_to_75_percent_of_the_time(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.settings = "balance07.ohm=35");
    double idle_v = rig_meter_cell(rig, 7);
    double lowest_v = idle_v;

    afe_set(rig, BAL2, 0x02);
    rig_wait(rig, 0.5);
    for (int i = 0; i < 250; i++)
        lowest_v = fmin(lowest_v, rig_meter_cell(rig, 7));
    assert_near(lowest_v, idle_v * 35 / 36, 1e-6);
    /* Seven frames of 187.5 ms, and one of 175 ms. */
    assert_near((idle_v - rig_meter(rig, 107, 2)) / (idle_v - lowest_v), (7 * 187.5 + 175) / 2000, 1e-3);
    assert_near(afe_input_v(rig, 7), idle_v, 1e-3);
    assert_near(rig_meter(rig, 108, 0.25), idle_v, 1e-6);
}

static void coulomb_counter_is_negative_on_discharge(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.settings = "shunt.gain_pct=2");

    afe_set(rig, PROT2, 0x0F);
    rig_set_current(rig, 10);
    afe_set(rig, CTRL2, 0x40);
    rig_wait(rig, 0.24);
    assert_int_equal(afe_get(rig, STAT), 0);
    rig_wait(rig, 0.02);
    assert_int_equal(afe_get(rig, STAT), 0x80);
    assert_near((int16_t)afe_word(rig, CC), -1.02 * 20e-3 / 8.44e-6, 2);
}

static void one_shot_counts_once_and_only_with_the_flag_clear(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    afe_set(rig, CTRL2, 0x20);
    rig_wait(rig, 0.26);
    assert_int_equal(afe_get(rig, STAT), 0x80);
    assert_int_equal(afe_get(rig, CTRL2), 0);
    afe_set(rig, CTRL2, 0x20);
    assert_true(rig_write(rig, "10 00 FF 51"));
    rig_wait(rig, 1);
    assert_int_equal(afe_get(rig, STAT), 0);
}

static void temperature_select_shows_within_2500_ms(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.settings = "RT3=27280");

    assert_int_equal(afe_word(rig, TS1), 3141);
    afe_set(rig, CTRL1, 0x18);
    assert_int_equal(afe_word(rig, TS1), 3141);
    rig_wait(rig, 2.5);
    assert_int_equal(afe_word(rig, TS1), 4319);
    assert_int_equal(afe_word(rig, TS1 + 4), 6321);
}

static void only_the_exact_sequence_enters_ship_and_waking_resets(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    afe_set(rig, OV_TRIP, 0xBF);
    assert_true(rig_write(rig, "10 04 02 F8") && rig_write(rig, "10 04 01 F1") && rig_write(rig, "10 04 02 F8"));
    rig_wait(rig, 0.7);
    assert_true(afe_answers(rig));
    assert_true(rig_write(rig, "10 04 00 F6") && rig_write(rig, "10 04 01 F1") && rig_write(rig, "10 04 02 F8"));
    rig_wait(rig, 0.7);
    assert_false(afe_answers(rig));
    rig_wake(rig);
    rig_wait(rig, 0.01);
    assert_int_equal(afe_get(rig, OV_TRIP), 0xAC);
    assert_int_equal(afe_get(rig, STAT) & 0x20, 0);
}

static void boot_while_the_groups_shut_down_gives_device_xready(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.settings = "afe.ship_delay_ms=125");

    assert_true(rig_write(rig, "10 04 00 F6") && rig_write(rig, "10 04 01 F1") && rig_write(rig, "10 04 02 F8"));
    rig_wait(rig, 0.1);
    rig_wake(rig);
    rig_wait(rig, 0.7);
    assert_int_equal(afe_get(rig, STAT) & 0x20, 0x20);
}

static void chip_that_has_lost_a_group_does_not_ship(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.defect = "group2.open");

    assert_true(rig_write(rig, "10 04 00 F6") && rig_write(rig, "10 04 01 F1") && rig_write(rig, "10 04 02 F8"));
    rig_wait(rig, 2);
    assert_true(afe_answers(rig));
}

static void chip_outlasts_a_dip_but_not_100_ms_without_supply(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    for (int round = 0; round < 2; round++) {
        rig_set_cells(rig, 0);
        rig_wait(rig, round == 0 ? 0.01 : 0.1);
        rig_set_cells(rig, 3.6);
        rig_wait(rig, 0.1);
        assert_int_equal(afe_answers(rig), round == 0);
    }
}

static void group_that_lost_its_supply_stays_lost(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    afe_set(rig, CTRL2, 0x03);
    afe_set(rig, BAL1, 0x01);
    for (unsigned number = 11; number <= 15; number++)
        rig_set_cell(rig, number, 0);
    rig_wait(rig, 0.1);
    rig_set_cells(rig, 3.6);
    rig_wait(rig, 1);
    afe_set(rig, STAT, 0xFF);
    assert_int_equal(afe_get(rig, STAT), 0x20);
    assert_int_equal(afe_get(rig, CTRL2) | afe_get(rig, BAL1), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(captured_transfers_are_answered_as_by_the_real_chip),
        cmocka_unit_test(later_bytes_of_a_block_write_have_a_crc_each),
        cmocka_unit_test(write_with_a_bad_crc_or_none_changes_nothing),
        cmocka_unit_test(suffix_decides_address_and_crc),
        cmocka_unit_test(data_sheet_voltages_give_its_codes),
        cmocka_unit_test(pack_register_is_a_quarter_of_the_sum),
        cmocka_unit_test(cells_read_zero_at_first_and_are_valid_by_800_ms),
        cmocka_unit_test(step_shows_late_but_within_600_ms),
        cmocka_unit_test(conversion_is_the_mean_of_its_50_ms),
        cmocka_unit_test(fewer_cells_leave_the_data_sheets_inputs_shorted),
        cmocka_unit_test(balancing_is_on_for_70_to_75_percent_of_the_time),
        cmocka_unit_test(coulomb_counter_is_negative_on_discharge),
        cmocka_unit_test(one_shot_counts_once_and_only_with_the_flag_clear),
        cmocka_unit_test(temperature_select_shows_within_2500_ms),
        cmocka_unit_test(only_the_exact_sequence_enters_ship_and_waking_resets),
        cmocka_unit_test(boot_while_the_groups_shut_down_gives_device_xready),
        cmocka_unit_test(chip_that_has_lost_a_group_does_not_ship),
        cmocka_unit_test(chip_outlasts_a_dip_but_not_100_ms_without_supply),
        cmocka_unit_test(group_that_lost_its_supply_stays_lost),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
