/* The test commands that reach the application's readings and rules. */
#include "tests/application/pack.h"

#include "tests/support/boards.h"

#include <math.h>

static const char *const BOARDS[] = {"tida-00449", "tida-010074", "bq76925-6s"};

static FirmwareSupervision supervise(Pack *pack, bool restart)
{
    FirmwareSupervision supervision = {0};

    PACK_OK(pack, firmware_supervise(pack->link, restart, &supervision, &pack->error));
    return supervision;
}

static void close_fets(Pack *pack)
{
    PACK_OK(pack, firmware_set_fets(pack->link, true, true, &pack->error));
    pack_wait(pack, FIRMWARE_CHARGE_PUMP_S);
}

static FirmwareTemperature last_thermistor_at(Pack *pack, double ohm)
{
    FirmwareTemperature temperatures[BOARD_MAX_THERMISTORS] = {0};
    unsigned count = pack->board->thermistors.count;

    pack_set_thermistor(pack, count, ohm);
    pack_wait(pack, FIRMWARE_THERMISTOR_WAIT_S);
    PACK_OK(pack, firmware_read_thermistors(pack->link, temperatures, count, &pack->error));
    for (unsigned i = 0; i + 1 < count; i++)
        assert_near(temperatures[i].celsius, 25, 0.1);
    return temperatures[count - 1];
}

static void thermistors_follow_their_table_and_broken_ones_are_told_apart(void **state)
{
    for (size_t board = 0; board < G_N_ELEMENTS(BOARDS); board++) {
        g_autoptr(Pack) pack = PACK(BOARDS[board], .test_mode = true);

        assert_near(last_thermistor_at(pack, OHM_AT_65_C).celsius, 65, 0.15);
        assert_near(last_thermistor_at(pack, OHM_AT_MINUS_25_C).celsius, -25, 0.15);
        assert_near(last_thermistor_at(pack, OHM_AT_MINUS_12_5_C).celsius, -12.5, 0.15);
        assert_int_equal(last_thermistor_at(pack, OHM_OPEN).state, FIRMWARE_SENSOR_OPEN);
        assert_int_equal(last_thermistor_at(pack, OHM_SHORTED).state, FIRMWARE_SENSOR_SHORTED);
    }
}

static void prepared_thermistors_are_read_without_a_wait(void **state)
{
    g_autoptr(Pack) pack = PACK("tida-010074", .test_mode = true);

    PACK_OK(pack, firmware_prepare_thermistors(pack->link, &pack->error));

    double start_s = clock_now(pack->clock);
    assert_near(last_thermistor_at(pack, OHM_AT_10_C).celsius, 10, 0.1);
    assert_near(clock_now(pack->clock) - start_s, FIRMWARE_THERMISTOR_WAIT_S, 0.1);
}

static void lmt01_follows_its_table_and_a_dead_one_is_told_apart(void **state)
{
    static const struct {
        const char *settings;
        double celsius;
    } ROWS[] = {{"lmt01.error_c=-45", -20}, {"lmt01.error_c=0", 25}, {"lmt01.error_c=45", 70}};
    g_autoptr(Pack) dead = PACK("tida-00449", .test_mode = true, .defect = "lmt01.dead");
    FirmwareTemperature temperature = {0};

    for (size_t i = 0; i < G_N_ELEMENTS(ROWS); i++) {
        g_autoptr(Pack) pack = PACK("tida-00449", .test_mode = true, .settings = ROWS[i].settings);

        for (int again = 0; again < 2; again++) {
            PACK_OK(pack, firmware_read_lmt01(pack->link, &temperature, &pack->error));
            assert_near(temperature.celsius, ROWS[i].celsius, 0.07);
        }
    }
    PACK_OK(dead, firmware_read_lmt01(dead->link, &temperature, &dead->error));
    assert_int_equal(temperature.state, FIRMWARE_SENSOR_OPEN);
}

static void mcu_senses_the_stack_and_the_current_by_itself(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD_WITH_AMPLIFIER, .test_mode = true, .settings = "mcu_stack.gain_pct=2");
    double stack_v = 0;
    double current_a = 0;

    close_fets(pack);
    /* Below the current at which an AFE trips as it boots. */
    pack_draw(pack, 12);
    PACK_OK(pack, firmware_read_sensing(pack->link, &stack_v, &current_a, &pack->error));
    assert_near(stack_v, 36 * 1.02, 0.05);
    assert_near(current_a, -12, 0.25);
}

static void part_that_a_board_lacks_is_refused(void **state)
{
    g_autoptr(Pack) pack = PACK("tida-010074", .test_mode = true);
    FirmwareTemperature temperature;
    double reading;

    assert_false(firmware_read_lmt01(pack->link, &temperature, &pack->error));
    assert_error(pack->error, BMS_ERROR_BOARD, "reading the LMT01 failed: its board has no such part");
    assert_false(firmware_read_sensing(pack->link, &reading, &reading, NULL));
    assert_false(firmware_read_reference(pack->link, &reading, &reading, NULL));
    assert_false(firmware_send_status_frame(pack->link, NULL));
    assert_false(firmware_set_overrides(pack->link, false, 1, NULL));
}

static void supervision_times_the_upper_cells_and_never_recovers(void **state)
{
    g_autoptr(Pack) pack = PACK("tida-010074", .test_mode = true);

    close_fets(pack);
    supervise(pack, true);
    pack_set_cell(pack, 17, 4.21);
    pack_set_cell(pack, 16, 2.99);

    double start_s = clock_now(pack->clock);
    FirmwareSupervision seen = supervise(pack, false);
    assert_true(seen.present == (FIRMWARE_FAULT_OV | FIRMWARE_FAULT_UV) && seen.latched == 0);
    assert_true(seen.ov_cells == 0x10000 && seen.uv_cells == 0x08000);
    while (seen.charge_fet)
        seen = supervise(pack, false);
    assert_near(clock_now(pack->clock) - start_s, 2.03, 0.03);
    assert_fets(pack, "-D");
    while (seen.discharge_fet)
        seen = supervise(pack, false);
    assert_near(clock_now(pack->clock) - start_s, 4.03, 0.03);

    pack_set_cells(pack, 3.6);
    seen = supervise(pack, false);
    assert_true(seen.present == 0 && seen.latched == (FIRMWARE_FAULT_OV | FIRMWARE_FAULT_UV));
    assert_int_equal(supervise(pack, true).latched, 0);
    assert_fets(pack, "--");
}

static void forgetting_a_past_fault_leaves_another_delay_running(void **state)
{
    g_autoptr(Pack) pack = PACK("tida-010074", .test_mode = true);

    close_fets(pack);
    supervise(pack, true);
    pack_set_cell(pack, 17, 4.21);
    pack_set_cell(pack, 16, 2.99);

    double start_s = clock_now(pack->clock);
    while (supervise(pack, false).latched == 0)
        continue;
    PACK_OK(pack, firmware_forget_past_faults(pack->link, &pack->error));
    assert_int_equal(supervise(pack, false).latched, FIRMWARE_FAULT_OV);

    pack_set_cell(pack, 17, 3.6);
    PACK_OK(pack, firmware_forget_past_faults(pack->link, &pack->error));
    close_fets(pack);
    while (supervise(pack, false).latched == 0)
        continue;
    assert_near(clock_now(pack->clock) - start_s, 4.03, 0.03);
    assert_fets(pack, "C-");
}

static void supervision_keeps_the_temperature_limits_on_every_board(void **state)
{
    for (size_t board = 0; board < G_N_ELEMENTS(BOARDS); board++) {
        g_autoptr(Pack) pack = PACK(BOARDS[board], .test_mode = true);

        close_fets(pack);
        last_thermistor_at(pack, OHM_AT_MINUS_5_C);
        assert_int_equal(supervise(pack, true).present, FIRMWARE_FAULT_CHARGE_COLD);
        last_thermistor_at(pack, OHM_AT_65_C);
        assert_fets(pack, "-D");
        assert_int_equal(supervise(pack, true).latched, FIRMWARE_FAULT_CHARGE_HOT | FIRMWARE_FAULT_DISCHARGE_HOT);
        assert_fets(pack, "--");
    }
}

static void overrides_end_after_ten_silent_seconds(void **state)
{
    g_autoptr(Pack) gauge = PACK("tida-00449", .test_mode = true);
    g_autoptr(Pack) terminal = PACK("tida-010074", .test_mode = true);

    PACK_OK(gauge, firmware_set_overrides(gauge->link, false, 0x9, &gauge->error));
    PACK_OK(terminal, firmware_set_overrides(terminal->link, true, 0, &terminal->error));
    for (int silent = 0; silent <= 1; silent++) {
        pack_wait(gauge, silent ? 0.2 : 9.9);
        pack_wait(terminal, silent ? 0.2 : 9.9);
        assert_int_equal(circuit_leds(gauge->circuit), silent ? 0 : 0x9);
        assert_int_equal(circuit_mcu_output(terminal->circuit, HAL_OUTPUT_PREDISCHARGE), !silent);
    }
}

static void standby_tells_a_charger_from_a_load_and_from_nothing(void **state)
{
    g_autoptr(Pack) pack = PACK("tida-010074", .test_mode = true);

    for (int i = 0; i < 6; i++) {
        bool charger = false;
        bool load = false;

        pack_set_cells(pack, i < 3 ? 55.0 / 17 : 61.0 / 17);
        pack_wait(pack, 1);
        PACK_OK(pack, firmware_enter_standby(pack->link, &pack->error));
        pack_attach_charger(pack, i % 3 == 0 ? 2 : NAN);
        pack_relay(pack, RELAY_PACK_LOAD, i % 3 == 1);
        pack_wait(pack, 0.25);
        pack_attach_charger(pack, NAN);
        pack_relay(pack, RELAY_PACK_LOAD, false);
        pack_wait(pack, 0.25);
        PACK_OK(pack, firmware_read_detection(pack->link, &charger, &load, &pack->error));
        assert_int_equal(charger, i % 3 == 0);
        assert_int_equal(load, i % 3 == 1);
    }
}

static void one_status_frame_is_sent_and_a_control_frame_waits_for_a_grant(void **state)
{
    g_autoptr(Pack) pack = PACK("tida-00449", .test_mode = true);

    pack_set_cells(pack, 3.7);
    pack_send_control(pack, (ControlFrame){true, false, true, true, 0x42, .ov_trip = 0xBF, .uv_trip = 0x97,
                                           .cellbal2 = 0x02, .apply_settings = true});
    assert_fets(pack, "--");
    assert_int_equal(supervise(pack, false).gauge_level, 3);
    assert_fets(pack, "-D");
    PACK_OK(pack, firmware_send_status_frame(pack->link, &pack->error));
    pack_wait(pack, 1);
    assert_int_equal(pack->heard->len, STATUS_FRAME_BYTES);

    StatusFrame status = status_frame_decode(pack->heard->data, STATUS_FRAME_BASES);
    assert_true(status.balancing == 0x040 && status.sys_ctrl2 == 0x42 && !status.i2c_error);
    assert_near(status.pack_v, 37, 0.05);
    assert_near(status.lmt01_c, 25, 0);
    pack_wait(pack, FIRMWARE_SILENCE_S);
    assert_int_equal(circuit_balancing(pack->circuit), 0);
}

static void application_runs_in_test_mode_for_the_time_given_and_no_longer(void **state)
{
    for (size_t board = 0; board < G_N_ELEMENTS(BOARDS); board++) {
        g_autoptr(Pack) pack = PACK(BOARDS[board], .test_mode = true);
        FirmwareStatus status;

        pack_relay(pack, RELAY_PACK_LOAD, true);
        PACK_OK(pack, firmware_begin_application(pack->link, 5, &pack->error));
        assert_true(pack_await_fets(pack, "CD", 4) < 4);
        PACK_OK(pack, firmware_end_application(pack->link, &pack->error));
        pack_set_thermistor(pack, 1, OHM_AT_65_C);
        for (int i = 0; i < 500; i++) {
            PACK_OK(pack, firmware_read_status(pack->link, &status, &pack->error));
            pack_wait(pack, 0.005);
        }
        assert_fets(pack, "CD");
    }
}

/* The guide's settings as the data sheet codes them: 155 mV and 200 us, 100 mV and 40 ms; 111 mV and 70 us, 22 mV and
 * 320 ms, 4 s and 2 s. */
static void application_writes_the_guides_protection_registers(void **state)
{
    static const uint8_t EXPECTED[2][3] = {{0x95, 0x2F, 0x00}, {0x83, 0x51, 0x50}};

    for (size_t board = 0; board < 2; board++) {
        g_autoptr(Pack) pack = PACK(BOARDS[board], .test_mode = true);
        uint8_t bytes[6] = {0};
        I2cOutcome outcome;

        PACK_OK(pack, firmware_begin_application(pack->link, 1, &pack->error) &&
                          firmware_end_application(pack->link, &pack->error));
        PACK_OK(pack, i2c_transfer(pack->i2c, &(I2cTransfer){0x08, (const uint8_t[]){0x06}, 1, bytes, .in_count = 6},
                                   &outcome, &pack->error));
        assert_memory_equal(((const uint8_t[]){bytes[0], bytes[2], bytes[4]}), EXPECTED[board], 3);
    }
}

static void application_that_was_never_started_is_an_error_of_the_link(void **state)
{
    g_autoptr(Pack) pack = PACK("tida-010074", .test_mode = true);

    assert_false(firmware_begin_application(pack->link, 31, &pack->error));
    assert_error(pack->error, BMS_ERROR_USAGE, "100 to 30000 ms");
    pack_relay(pack, RELAY_LINK, false);
    PACK_OK(pack, firmware_begin_application(pack->link, 1, &pack->error));
    pack_wait(pack, 0.1);
    pack_relay(pack, RELAY_LINK, true);
    assert_false(firmware_end_application(pack->link, &pack->error));
    assert_error(pack->error, BMS_ERROR_BENCH, "no sign that the application was started");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thermistors_follow_their_table_and_broken_ones_are_told_apart),
        cmocka_unit_test(prepared_thermistors_are_read_without_a_wait),
        cmocka_unit_test(lmt01_follows_its_table_and_a_dead_one_is_told_apart),
        cmocka_unit_test(mcu_senses_the_stack_and_the_current_by_itself),
        cmocka_unit_test(part_that_a_board_lacks_is_refused),
        cmocka_unit_test(supervision_times_the_upper_cells_and_never_recovers),
        cmocka_unit_test(forgetting_a_past_fault_leaves_another_delay_running),
        cmocka_unit_test(supervision_keeps_the_temperature_limits_on_every_board),
        cmocka_unit_test(overrides_end_after_ten_silent_seconds),
        cmocka_unit_test(standby_tells_a_charger_from_a_load_and_from_nothing),
        cmocka_unit_test(one_status_frame_is_sent_and_a_control_frame_waits_for_a_grant),
        cmocka_unit_test(application_runs_in_test_mode_for_the_time_given_and_no_longer),
        cmocka_unit_test(application_writes_the_guides_protection_registers),
        cmocka_unit_test(application_that_was_never_started_is_an_error_of_the_link),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
