/* The application on TIDA-00449, by its design guide. */
#include "tests/application/pack.h"

#include "tests/support/boards.h"

#include <math.h>

#define BOARD "tida-00449"

/* Table 2, in the guide's own numbering. The board's offset is fixed; its gain of 377 uV is the nominal part's. */
static void status_frame_is_table_2_byte_for_byte(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD, .settings = "afe.adcoffset_mv=-2 lmt01.error_c=5");
    uint8_t expected[33] = {
        [1] = 0xAA, [3] = 150,   152,       154,        156,         158,         160,
        162,        164,         166,       168,        [13] = 159,  [14] = 150,  [15] = 190,
        [20] = 12,  [21] = 0xFE, [24] = 50, [26] = 160, [27] = 0x18, [28] = 0x43,
    };

    for (unsigned cell = 1; cell <= 10; cell++)
        pack_set_cell(pack, cell, 3.48 + 0.02 * cell);
    pack_set_thermistor(pack, 2, OHM_AT_45_C);
    pack_wait(pack, 4);
    pack_next_status(pack);

    /* The coulomb count is noise here. */
    int32_t count = pack_next_status(pack).coulomb_count;
    assert_near(count, 0, 10);
    for (size_t i = 0; i < 4; i++)
        expected[16 + i] = (uint8_t)((uint32_t)count >> 8 * i);
    for (size_t i = 1; i <= 31; i++)
        expected[32] = (uint8_t)(expected[32] + expected[i]);
    assert_int_equal(pack->heard->len, 32);
    assert_memory_equal(pack->heard->data, expected + 1, 32);
}

static void status_frames_come_every_500_ms(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    pack_next_status(pack);
    for (int i = 0; i < 10; i++) {
        double start_s = clock_now(pack->clock);

        pack_next_status(pack);
        assert_near(clock_now(pack->clock) - start_s, 0.5, 0.04);
    }
    g_byte_array_set_size(pack->heard, 0);
    pack_wait(pack, 60.1);
    assert_int_equal(pack->heard->len, 120 * 32);
}

static unsigned count_rises(Pack *pack, HalOutput output, double duration_s)
{
    unsigned rises = 0;
    bool was_on = true;

    for (long i = lround(duration_s / 1e-4); i > 0; i--) {
        bool on = circuit_mcu_output(pack->circuit, output);

        rises += on && !was_on;
        was_on = on;
        pack_wait(pack, 1e-4);
    }
    return rises;
}

/* As in the guide the tasks share one loop, so the survey costs the 10 ms task up to three turns a second. */
static void current_is_sensed_every_10_ms_and_the_lmt01_every_second(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD_WITH_AMPLIFIER);

    assert_in_range(count_rises(pack, HAL_OUTPUT_SENSING, 5), 485, 500);
    assert_int_equal(count_rises(pack, HAL_OUTPUT_LMT01, 5), 5);
}

static void alert_override_opens_both_fets_for_five_seconds(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    pack_relay(pack, RELAY_ALERT, true);
    pack_wait(pack, 0.1);
    pack_relay(pack, RELAY_ALERT, false);
    assert_fets(pack, "--");
    assert_int_equal(pack_next_status(pack).status, 0x10);
    assert_near(pack_await_fets(pack, "CD", 7), 5.1, 0.9);
}

static void mcu_opens_the_discharge_fet_on_an_overcurrent_that_the_afe_misses(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD_WITH_AMPLIFIER, .settings = "ocd.current_a=280");

    pack_draw(pack, 210);
    assert_near(pack_await_fets(pack, "C-", 0.2), 0.11, 0.03);
    pack_draw(pack, 0);
    assert_int_equal(pack_next_status(pack).status, 0x40);
}

static void current_input_of_unknown_gain_trips_nothing(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD, .settings = "current_input.bias_v=1.6");

    pack_draw(pack, 20);
    assert_true(isinf(pack_await_fets(pack, "C-", 1)));
}

static void hot_fets_do_not_close_again_after_a_short(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD, .settings = "lmt01.error_c=40");

    pack_draw(pack, 350);
    pack_wait(pack, 0.01);
    pack_draw(pack, 0);
    assert_true(isinf(pack_await_fets(pack, "CD", 20)));

    StatusFrame status = pack_next_status(pack);
    assert_int_equal(status.status, 0x02);
    assert_near(status.lmt01_c, 65, 0.5);
}

static void gauge_lights_a_led_above_32_34_36_and_38_v_while_its_button_is_pressed(void **state)
{
    static const double STACKS_V[] = {31.9, 32.1, 33.9, 34.1, 35.9, 36.1, 37.9, 38.1};
    g_autoptr(Pack) pack = PACK(BOARD);

    for (unsigned i = 0; i < G_N_ELEMENTS(STACKS_V); i++) {
        unsigned level = (i + 1) / 2;

        pack_set_cells(pack, STACKS_V[i] / 10);
        pack_wait(pack, 2);
        assert_int_equal(circuit_leds(pack->circuit), 0);
        assert_int_equal(pack_next_status(pack).level_pct, 25 * level);
        circuit_press_gauge(pack->circuit, true);
        pack_wait(pack, 0.05);
        assert_int_equal(circuit_leds(pack->circuit), (1U << level) - 1);
        circuit_press_gauge(pack->circuit, false);
    }
}

static double counted_as(Pack *pack)
{
    pack_wait(pack, 1);
    return pack_next_status(pack).coulomb_count * 8.44e-6 * 0.25 / 0.5e-3;
}

static void coulomb_count_follows_discharge_and_charge_and_can_be_cleared(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    pack_draw(pack, 40);
    pack_wait(pack, 30);
    pack_draw(pack, 0);
    assert_near(counted_as(pack), -1200, 2);
    pack_send_control(pack, (ControlFrame){.clear_coulomb_count = true});
    pack_attach_charger(pack, 2);
    pack_wait(pack, 40);
    pack_attach_charger(pack, NAN);
    assert_near(counted_as(pack), 10, 0.4);
}

static uint32_t balancing_after(Pack *pack, double duration_s)
{
    pack_wait(pack, duration_s);
    return circuit_balancing(pack->circuit);
}

static void end_of_charge_bleeds_the_highest_cell_of_each_group_beyond_50_mv(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    pack_set_cells(pack, 4.05);
    pack_set_cell(pack, 4, 4.095);
    pack_attach_charger(pack, 2);
    assert_int_equal(balancing_after(pack, 3), 0);
    pack_set_cell(pack, 4, 4.105);
    assert_int_equal(balancing_after(pack, 3), 0x008);

    /* The guide's figure 12 has cells 4 and 6. */
    pack_set_cell(pack, 4, 4.15);
    pack_set_cell(pack, 2, 4.12);
    pack_set_cell(pack, 6, 4.13);
    pack_set_cell(pack, 10, 4.11);
    assert_int_equal(balancing_after(pack, 10), 0x028);

    StatusFrame status = pack_next_status(pack);
    assert_int_equal(status.balancing, 0x028);
    assert_near(status.balance_s[0], 12, 1.5);
    assert_near(status.balance_s[1], 9, 1.5);

    pack_attach_charger(pack, NAN);
    assert_int_equal(balancing_after(pack, 2), 0);
}

static void charge_bleeds_no_cell_below_4_v_and_none_during_a_fault(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    pack_set_cell(pack, 9, 3.99);
    pack_attach_charger(pack, 2);
    assert_int_equal(balancing_after(pack, 3), 0);
    pack_set_cell(pack, 9, 4.01);
    assert_int_equal(balancing_after(pack, 3), 0x100);
    pack_set_cell(pack, 1, 2.6);
    assert_int_equal(balancing_after(pack, 4), 0);
}

static void idle_pack_is_balanced_after_30_minutes_above_3_3_v_until_it_is_used(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    pack_set_cells(pack, 3.2);
    pack_set_cell(pack, 3, 3.29);
    pack_set_cell(pack, 8, 3.31);
    assert_int_equal(balancing_after(pack, 1790), 0);
    assert_int_equal(balancing_after(pack, 10), 0x080);
    assert_near(pack_next_status(pack).idle_s, 1800, 0);
    pack_draw(pack, 1);
    assert_int_equal(balancing_after(pack, 2), 0);
    assert_near(pack_next_status(pack).idle_s, 0, 0);
}

/* Table 3: manual mode with the ADC and the thermistors; the counter and the charge FET; the product's currents and
 * delays; OV at the reset value of 4.18 V; cells 2 and 10; changed; apply. */
static const uint8_t MANUAL[32] = {0x55, 0x06, 0x41, 0x95, 0x2F, 0x00, 0xAC, 0x97, 0x02, 0x10, 0x01, 0x04, [31] = 0xBA};

static void manual_mode_does_as_table_3_says_and_recovers_only_when_told(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    pack_send(pack, MANUAL, sizeof MANUAL);
    assert_int_equal(balancing_after(pack, 15), 0x202);
    assert_fets(pack, "C-");

    pack_set_cell(pack, 5, 4.26);
    pack_wait(pack, 3);
    pack_set_cell(pack, 5, 3.6);
    pack_wait(pack, 5);
    assert_fets(pack, "--");

    StatusFrame status = pack_next_status(pack);
    assert_true((status.status & 0x7F) == 0x04 && status.alert && status.sys_ctrl2 == 0x40);
    pack_send_control(pack, (ControlFrame){.clear_faults = true});
    assert_int_equal(pack_next_status(pack).status & 0x7F, 0);
    assert_fets(pack, "--");
    pack_send_control(pack, (ControlFrame){.apply_settings = true});
    assert_fets(pack, "C-");
}

static void manual_mode_balances_nothing_while_the_adc_is_off(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);
    ControlFrame control = {.settings_changed = true,
                            .adc_enabled = true,
                            .ov_trip = 0xBF,
                            .uv_trip = 0x97,
                            .cellbal1 = 0x02,
                            .apply_settings = true};

    pack_send_control(pack, control);
    assert_int_equal(balancing_after(pack, 2), 0x002);
    control.adc_enabled = false;
    pack_send_control(pack, control);
    assert_int_equal(balancing_after(pack, 2), 0);
}

static void auto_mode_brings_the_products_settings_back(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    pack_send(pack, MANUAL, sizeof MANUAL);
    pack_send_control(pack, (ControlFrame){.settings_changed = true, .auto_mode = true});
    assert_int_equal(balancing_after(pack, 2), 0);
    pack_set_cell(pack, 5, 4.26);
    pack_wait(pack, 4);
    assert_fets(pack, "CD");
}

static void settings_count_only_when_changed_and_reach_the_afe_only_when_applied(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);
    ControlFrame control = {.adc_enabled = true,
                            .sys_ctrl2 = 0x42,
                            .ov_trip = 0xBF,
                            .uv_trip = 0x97,
                            .cellbal1 = 0x06,
                            .apply_settings = true};

    pack_send_control(pack, control);
    assert_fets(pack, "CD");
    control.settings_changed = true;
    control.apply_settings = false;
    pack_send_control(pack, control);
    assert_fets(pack, "CD");
    pack_send_control(pack, (ControlFrame){.apply_settings = true});
    assert_fets(pack, "-D");

    /* Neighbours were asked for; and the die's temperature, which a thermistor does not change. */
    pack_set_thermistor(pack, 1, OHM_AT_65_C);
    assert_int_equal(balancing_after(pack, 5), 0);

    StatusFrame status = pack_next_status(pack);
    assert_int_equal(status.sys_ctrl1 & 0x18, 0x10);
    assert_near(status.thermistors_c[0], 25, 1);
}

static void manual_mode_keeps_the_temperature_limits(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    pack_send(pack, MANUAL, sizeof MANUAL);
    pack_set_thermistor(pack, 1, OHM_AT_65_C);
    pack_wait(pack, 4);
    assert_fets(pack, "--");
    pack_send_control(pack, (ControlFrame){.clear_faults = true, .apply_settings = true});
    assert_fets(pack, "--");
}

static void damaged_or_shortened_control_frames_change_nothing(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);

    for (size_t bit = 0; bit < 8 * sizeof MANUAL; bit++) {
        uint8_t damaged[sizeof MANUAL];

        for (size_t i = 0; i < sizeof MANUAL; i++)
            damaged[i] = (uint8_t)(MANUAL[i] ^ (i == bit / 8) << bit % 8);
        pack_send(pack, damaged, sizeof damaged);
        assert_fets(pack, "CD");
    }
    pack_send(pack, MANUAL, 20);
    assert_fets(pack, "CD");
    pack_send(pack, MANUAL, sizeof MANUAL);
    assert_fets(pack, "C-");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(status_frame_is_table_2_byte_for_byte),
        cmocka_unit_test(status_frames_come_every_500_ms),
        cmocka_unit_test(current_is_sensed_every_10_ms_and_the_lmt01_every_second),
        cmocka_unit_test(alert_override_opens_both_fets_for_five_seconds),
        cmocka_unit_test(mcu_opens_the_discharge_fet_on_an_overcurrent_that_the_afe_misses),
        cmocka_unit_test(current_input_of_unknown_gain_trips_nothing),
        cmocka_unit_test(hot_fets_do_not_close_again_after_a_short),
        cmocka_unit_test(gauge_lights_a_led_above_32_34_36_and_38_v_while_its_button_is_pressed),
        cmocka_unit_test(coulomb_count_follows_discharge_and_charge_and_can_be_cleared),
        cmocka_unit_test(end_of_charge_bleeds_the_highest_cell_of_each_group_beyond_50_mv),
        cmocka_unit_test(charge_bleeds_no_cell_below_4_v_and_none_during_a_fault),
        cmocka_unit_test(idle_pack_is_balanced_after_30_minutes_above_3_3_v_until_it_is_used),
        cmocka_unit_test(manual_mode_does_as_table_3_says_and_recovers_only_when_told),
        cmocka_unit_test(manual_mode_balances_nothing_while_the_adc_is_off),
        cmocka_unit_test(auto_mode_brings_the_products_settings_back),
        cmocka_unit_test(settings_count_only_when_changed_and_reach_the_afe_only_when_applied),
        cmocka_unit_test(manual_mode_keeps_the_temperature_limits),
        cmocka_unit_test(damaged_or_shortened_control_frames_change_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
