/* Each test runs over the mailbox and over the serial line. */
#include "tests/board_drivers/fake_bus.h"

#include <math.h>

typedef struct {
    FakeBus *bus;
    FakeMcu *mcu;
    FirmwareLink *link;
    bool serial;
    GError *error;
} Rig;

static int set_up(void **state)
{
    Rig *rig = *state;

    rig->bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", true);
    rig->mcu = &rig->bus->mcu;
    rig->link = firmware_link_new(rig->bus->i2c, rig->serial ? &rig->bus->serial : NULL, 9600);
    return 0;
}

static int tear_down(void **state)
{
    Rig *rig = *state;

    firmware_link_free(rig->link);
    fake_bus_free(rig->bus);
    return 0;
}

static void identity_is_read(void **state)
{
    Rig *rig = *state;
    FirmwareIdentity identity = {0};

    assert_ok(firmware_identify(rig->link, 0, &identity, &rig->error), rig->error);
    assert_string_equal(identity.board, "tida-010074");
    assert_string_equal(identity.version, "0.3.0");
    assert_true(identity.protocol == 1 && identity.protocol_supported && identity.cell_count == 17);
    assert_int_equal(rig->bus->bytes == 0, rig->serial);
}

static void blank_mcu_is_tried_until_the_deadline_without_counting_retries(void **state)
{
    Rig *rig = *state;
    double deadline_s = clock_now(rig->bus->clock) + 2;
    FirmwareIdentity identity;

    rig->mcu->running = false;
    assert_false(firmware_identify(rig->link, deadline_s, &identity, &rig->error));
    assert_error(rig->error, BMS_ERROR_BOARD, "holds the test-mode firmware");
    assert_true(clock_now(rig->bus->clock) >= deadline_s);
    assert_int_equal(i2c_retry_count(rig->bus->i2c), 0);
}

static void dead_serial_line_is_not_hidden_by_the_mailbox(void **state)
{
    Rig *rig = *state;
    FirmwareIdentity identity;

    rig->bus->serial_cut = true;
    assert_int_equal(firmware_identify(rig->link, 0, &identity, NULL), !rig->serial);
}

static void readings_come_in_volts_and_amperes_once_they_are_ready(void **state)
{
    Rig *rig = *state;
    double volts[17] = {0};
    double amps = 0;

    rig->mcu->afe.registers[4] = rig->mcu->afe.registers[5] = 0;
    rig->mcu->counts[HAL_ANALOG_CELL_17] = 2048;
    fake_afe_set_word(&rig->mcu->afe, 0x0C, 0x1800);
    fake_afe_set_word(&rig->mcu->afe, 0x32, 0xC350);
    assert_ok(firmware_read_cells(rig->link, FIRMWARE_RAW, volts, 17, &rig->error), rig->error);
    assert_ok(firmware_read_current(rig->link, FIRMWARE_RAW, &amps, &rig->error), rig->error);
    assert_near(volts[0], 2.3647, 1e-9);
    assert_near(volts[16], 2.505, 1e-9);
    assert_near(amps, -65.562, 1e-9);
    assert_int_equal(i2c_retry_count(rig->bus->i2c), 0);
}

static void slow_firmware_is_granted_more_time(void **state)
{
    Rig *rig = *state;
    double volts[17];

    rig->mcu->byte_us = 125;
    assert_ok(firmware_read_cells(rig->link, FIRMWARE_RAW, volts, 17, &rig->error), rig->error);
    assert_ok(firmware_set_fets(rig->link, true, false, &rig->error), rig->error);
    assert_ok(firmware_set_balancing(rig->link, 0x10421, &rig->error), rig->error);
    assert_memory_equal(rig->mcu->afe.registers + 1, "\x01\x01\x01\x10\x41", 5);
    assert_ok(firmware_enter_standby(rig->link, &rig->error), rig->error);
    assert_memory_equal(rig->mcu->afe.registers + 1, "\0\0\0\x10\0", 5);
    assert_int_equal(i2c_retry_count(rig->bus->i2c), 0);
}

static void calibration_is_absent_then_written_read_back_and_applied(void **state)
{
    Rig *rig = *state;
    Calibration written = {17, 9848, "sixteen-letters!", "8-letter", .cells = {{0, -25}}};
    Calibration read = {0};
    double volts[17] = {0};
    bool present = true;

    assert_true(firmware_read_calibration(rig->link, &read, &present, NULL) && !present);
    assert_ok(firmware_write_calibration(rig->link, &written, &rig->error), rig->error);
    assert_true(firmware_read_calibration(rig->link, &read, &present, NULL) && present);
    assert_memory_equal(read.serial, written.serial, 16);
    assert_memory_equal(read.station, written.station, 8);
    fake_afe_set_word(&rig->mcu->afe, 0x0C, 0x1800);
    assert_true(firmware_read_cells(rig->link, FIRMWARE_TRIMMED, volts, 17, NULL));
    assert_near(volts[0], 2.3647 - 0.0025, 1e-9);
}

static void refusals_say_why(void **state)
{
    Rig *rig = *state;
    Calibration calibration = sample_calibration(17, 1);
    double volts[17];

    assert_false(firmware_set_balancing(rig->link, 0x18000, &rig->error));
    assert_error(rig->error, BMS_ERROR_BOARD, "neighbouring cells");
    rig->mcu->stuck_offset = 9;
    assert_false(firmware_write_calibration(rig->link, &calibration, &rig->error));
    assert_error(rig->error, BMS_ERROR_BOARD, "calibration memory does not hold");
    calibration.shunt.gain = 3000;
    assert_false(firmware_write_calibration(rig->link, &calibration, &rig->error));
    assert_error(rig->error, BMS_ERROR_USAGE, "does not fit the record");
    fake_afe_trip(&rig->mcu->afe, BQ769X0_OV);
    assert_false(firmware_set_fets(rig->link, true, true, &rig->error));
    assert_error(rig->error, BMS_ERROR_BOARD, "fault latched");
    assert_false(firmware_read_cells(rig->link, FIRMWARE_RAW, volts, 16, &rig->error));
    assert_error(rig->error, BMS_ERROR_BOARD, "reading the cells");
    rig->mcu->afe.silent = true;
    assert_false(firmware_read_cells(rig->link, FIRMWARE_RAW, volts, 17, &rig->error));
    assert_error(rig->error, BMS_ERROR_BOARD, "AFE does not answer the MCU");
}

static void standby_is_left_by_any_command_and_by_a_new_run(void **state)
{
    Rig *rig = *state;
    FirmwareStatus status = {0};
    FirmwareIdentity identity;

    assert_ok(firmware_enter_standby(rig->link, &rig->error), rig->error);
    assert_true(clock_sleep(rig->bus->clock, 10.5 * FIRMWARE_STANDBY_PERIOD_S, NULL));
    assert_ok(firmware_read_status(rig->link, &status, &rig->error), rig->error);
    assert_int_equal(status.standby_wakeups, 10);
    assert_false(status.alert);
    assert_near(status.uptime_s, clock_now(rig->bus->clock), 0.01);

    assert_ok(firmware_enter_standby(rig->link, &rig->error), rig->error);
    assert_ok(firmware_identify(rig->link, 0, &identity, &rig->error), rig->error);
    assert_int_equal(i2c_retry_count(rig->bus->i2c), 0);
}

static void ship_succeeds_whenever_the_mcu_loses_its_supply_or_if_it_never_does(void **state)
{
    Rig *rig = *state;

    for (int supply = 0; supply < 3; supply++) {
        rig->mcu->afe = fake_afe(0x08, true);
        rig->mcu->fed_by_afe = supply == 1;
        rig->mcu->supply_stuck_on = supply == 2;
        fake_mcu_reset(rig->mcu);
        assert_ok(firmware_enter_ship(rig->link, &rig->error), rig->error);
        assert_true(rig->mcu->afe.silent);
        assert_int_equal(rig->mcu->running, supply == 2);
    }
    assert_int_equal(i2c_retry_count(rig->bus->i2c), 0);
}

static void ship_fails_if_the_afe_stays_awake_or_the_firmware_was_already_silent(void **state)
{
    Rig *rig = *state;

    rig->mcu->afe.registers[5] = 0;
    rig->mcu->afe.ignores_writes = true;
    assert_false(firmware_enter_ship(rig->link, &rig->error));
    assert_error(rig->error, BMS_ERROR_BOARD, "entering ship mode failed: the AFE ignores");
    rig->mcu->running = false;
    assert_false(firmware_enter_ship(rig->link, &rig->error));
    assert_error(rig->error, BMS_ERROR_BOARD, "no reply on preparing for ship mode");
}

static void without_a_mailbox_standby_lasts_the_time_asked_for_even_if_frames_are_lost(void **state)
{
    const Rig *rig = *state;
    g_autoptr(FirmwareLink) link = firmware_link_new(rig->bus->i2c, &rig->bus->serial, 9600);
    g_autoptr(GError) error = NULL;
    FirmwareStatus status;

    firmware_link_forgo_mailbox(link);
    for (int round = 0; round < 30; round++) {
        rig->bus->noise_one_in = 3;
        assert_ok(firmware_stand_by(link, 1, &error), error);
        rig->bus->noise_one_in = 0;
        assert_true(clock_sleep(rig->bus->clock, 0.95, NULL));
        fake_mcu_run_until(rig->mcu, llround(clock_now(rig->bus->clock) * 1e6));
        assert_true(firmware_in_standby(&rig->mcu->firmware));
        assert_ok(firmware_read_status(link, &status, &error), error);
        assert_in_range(status.standby_wakeups, 5, 9);
    }
    assert_true(rig->bus->faults > 5);

    assert_ok(firmware_stand_by(link, 1, &error), error);
    assert_true(clock_sleep(rig->bus->clock, 1.3, NULL));
    assert_false(firmware_read_status(link, &status, &error));
    assert_error(error, BMS_ERROR_BENCH, "may have left its timed standby");
}

#define ON_THE_RIG(test) cmocka_unit_test_prestate_setup_teardown(test, set_up, tear_down, &rig)

int main(void)
{
    Rig rig = {0};
    const struct CMUnitTest tests[] = {
        ON_THE_RIG(identity_is_read),
        ON_THE_RIG(blank_mcu_is_tried_until_the_deadline_without_counting_retries),
        ON_THE_RIG(dead_serial_line_is_not_hidden_by_the_mailbox),
        ON_THE_RIG(readings_come_in_volts_and_amperes_once_they_are_ready),
        ON_THE_RIG(slow_firmware_is_granted_more_time),
        ON_THE_RIG(calibration_is_absent_then_written_read_back_and_applied),
        ON_THE_RIG(refusals_say_why),
        ON_THE_RIG(standby_is_left_by_any_command_and_by_a_new_run),
        ON_THE_RIG(without_a_mailbox_standby_lasts_the_time_asked_for_even_if_frames_are_lost),
        ON_THE_RIG(ship_succeeds_whenever_the_mcu_loses_its_supply_or_if_it_never_does),
        ON_THE_RIG(ship_fails_if_the_afe_stays_awake_or_the_firmware_was_already_silent),
    };

    int failures = cmocka_run_group_tests_name("mailbox", tests, NULL, NULL);
    rig.serial = true;
    return failures + cmocka_run_group_tests_name("serial line", tests, NULL, NULL);
}
