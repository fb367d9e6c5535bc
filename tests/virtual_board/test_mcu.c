#include "tests/virtual_board/rig.h"

#include "firmware_testmode/protocol/protocol.h"

static double raw_cell_v(Rig *rig, unsigned number)
{
    uint8_t reply[PROTOCOL_MAX_PAYLOAD];

    assert_int_equal(firmware_ask(rig, PROTOCOL_READ_CELLS, (uint8_t[]){PROTOCOL_RAW}, 1, reply), 34);
    return protocol_get_16(reply + 2 * (number - 1)) * 1e-4;
}

static void cycle_power(Rig *rig)
{
    rig_set_cells(rig, 0);
    rig_wait(rig, 0.1);
    rig_start(rig);
}

static double standby_a(Rig *rig)
{
    firmware_ask(rig, PROTOCOL_STANDBY, NULL, 0, NULL);
    return rig_supply_a(rig);
}

static double ship_a(Rig *rig)
{
    firmware_ask(rig, PROTOCOL_PREPARE_SHIP, NULL, 0, NULL);
    firmware_send(rig, PROTOCOL_SHIP, NULL, 0);
    rig_wait(rig, 0.7);
    firmware_send(rig, PROTOCOL_SHIP, NULL, 0);
    rig_wait(rig, 0.06);
    return rig_supply_a(rig);
}

static void errors_that_are_set_reach_the_firmware_on_a_drawn_board(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.seed = 3, .settings = "cell16.gain_pct=2 cell16.offset_mv=15 cell16.bow_mv=8 "
                                                            "cell03.gain_pct=-1 cell03.offset_mv=-40 cell03.bow_mv=0");

    rig_set_cells(rig, 3.35);
    rig_wait(rig, 0.6);

    double upper_v = rig_meter_cell(rig, 16);
    double lower_v = rig_meter_cell(rig, 3);
    /* The amplifiers' own current lowers the cell by 0.7 mV while it is read. */
    assert_near(raw_cell_v(rig, 16), (upper_v - 0.7e-3) * 1.02 + 0.015 + 0.008, 0.5e-3);
    assert_near(raw_cell_v(rig, 3), lower_v * 0.99 - 0.04, 1e-3);
}

static void upper_cells_follow_their_resistors_and_amplifiers(void **state)
{
    static const struct {
        const char *defect;
        double cell_16_v, cell_17_v;
    } CASES[] = {{NULL, 3, 4},      {"R3.x10", 0.3, 4},         {"R3.wrong", 2.5, 4},        {"R5.open", 3, 5.01},
                 {"R1.open", 3, 0}, {"amplifier16.dead", 0, 4}, {"amplifiers.swapped", 4, 3}};

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.defect = CASES[i].defect);

        rig_set_cell(rig, 16, 3);
        rig_set_cell(rig, 17, 4);
        assert_near(raw_cell_v(rig, 16), CASES[i].cell_16_v, 5e-3);
        assert_near(raw_cell_v(rig, 17), CASES[i].cell_17_v, 5e-3);
    }
}

static void upper_cells_balance_without_pause(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();
    double idle_v = rig_meter_cell(rig, 17);

    firmware_ask(rig, PROTOCOL_SET_BALANCING, (uint8_t[]){0, 0, 1, 0}, 4, NULL);
    assert_near(rig_meter(rig, 117, 1), idle_v * 47 / 48, 1e-6);
}

static void nominal_board_draws_the_guides_currents(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    assert_near(rig_supply_a(rig), 2e-3, 1e-3);
    assert_near(standby_a(rig), 70e-6, 0.01e-6);
    assert_near(ship_a(rig), 5e-6, 0.01e-6);
    assert_false(rig_write(rig, "84"));
    assert_string_equal(rig_abuse(rig), "");
}

static void currents_that_are_set_are_exact_means(void **state)
{
    g_autoptr(Rig) low = RUNNING_RIG(.seed = 4, .settings = "standby.current_ua=12 ship.current_ua=0.3");
    g_autoptr(Rig) high = RUNNING_RIG(.seed = 4, .settings = "standby.current_ua=900 ship.current_ua=2000");

    /* Less the drawn fixture's 0.1 % and 2 uV. */
    assert_near(standby_a(low), 12e-6, 0.04e-6);
    assert_near(ship_a(low), 0.3e-6, 0.02e-6);
    assert_near(standby_a(high), 900e-6, 1e-6);
    assert_near(ship_a(high), 2000e-6, 2e-6);
}

static void standby_pulses_and_shows_what_is_left_on(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();
    int pulse_ms = 0;

    standby_a(rig);
    for (int ms = 0; ms < 1000; ms++) {
        rig_wait(rig, 1e-3);
        pulse_ms += circuit_source_state(rig->circuit, ROLE_CELLS, 0).amps > 400e-6;
    }
    assert_int_equal(pulse_ms, 5 * 2);
    afe_set(rig, CTRL2, 0x40);
    /* SLUSBK2I: 70 uA for the coulomb counter, and 15 uA for the ALERT that it raises. */
    assert_near(rig_supply_a(rig), 155e-6, 0.5e-6);
}

static void power_defects_show_in_their_mode(void **state)
{
    g_autoptr(Rig) standby = RUNNING_RIG(.defect = "standby.leak");
    g_autoptr(Rig) ship = RUNNING_RIG(.defect = "ship.leak");
    g_autoptr(Rig) stuck = RUNNING_RIG(.defect = "converter.stuck-on");

    assert_true(standby_a(standby) > 150e-6 && ship_a(standby) < 6e-6);
    assert_true(standby_a(ship) < 100e-6 && ship_a(ship) > 10e-6);
    assert_true(standby_a(stuck) < 100e-6 && ship_a(stuck) > 1e-3);
}

static void store_outlasts_a_power_cycle_unless_it_forgets(void **state)
{
    uint8_t record[CALIBRATION_BYTES(17)];

    assert_true(calibration_encode(&(Calibration){.cell_count = 17, .serial = "SN1"}, record));
    for (int forgets = 0; forgets < 2; forgets++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.defect = forgets ? "store.forgets" : NULL);

        firmware_ask(rig, PROTOCOL_WRITE_CALIBRATION, record, sizeof record, NULL);
        assert_int_equal(firmware_ask(rig, PROTOCOL_READ_CALIBRATION, NULL, 0, NULL), sizeof record);
        cycle_power(rig);
        assert_int_equal(firmware_ask(rig, PROTOCOL_READ_CALIBRATION, NULL, 0, NULL), forgets ? 0 : sizeof record);
    }
}

static void power_cut_in_the_middle_of_a_command_restarts_the_firmware(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();
    uint8_t status[PROTOCOL_STATUS_BYTES];

    firmware_send(rig, PROTOCOL_READ_CELLS, (uint8_t[]){PROTOCOL_RAW}, 1);
    cycle_power(rig);
    firmware_ask(rig, PROTOCOL_READ_STATUS, NULL, 0, status);
    assert_in_range(protocol_get_32(status + PROTOCOL_STATUS_AT_UPTIME), 900, 1000);
    assert_string_equal(rig_abuse(rig), "");
}

static void collect(void *context, uint8_t byte)
{
    protocol_receiver_add_serial(context, byte);
}

static void serial_line_answers_at_its_baud_rate(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();
    uint8_t frame[PROTOCOL_FRAME_BYTES(0)] = {0, 1, PROTOCOL_IDENTIFY};
    ProtocolReceiver reply = {0};

    circuit_serial_listen(rig->circuit, collect, &reply);
    protocol_seal(frame);
    circuit_serial_send(rig->circuit, PROTOCOL_FLAG);
    for (size_t i = 0; i < sizeof frame; i++) {
        uint8_t escaped[2];
        uint8_t count = protocol_escape(frame[i], escaped);

        for (uint8_t j = 0; j < count; j++)
            circuit_serial_send(rig->circuit, escaped[j]);
    }
    circuit_serial_send(rig->circuit, PROTOCOL_FLAG);
    rig_wait(rig, 10.5 * 10 / 9600);
    assert_int_equal(reply.count, 9);
    rig_wait(rig, 0.05);
    assert_true(protocol_intact(reply.bytes, reply.count));
    assert_string_equal((char *)reply.bytes + PROTOCOL_AT_PAYLOAD + PROTOCOL_IDENTITY_AT_BOARD, "rig");
}

static void firmware_defects_show_at_the_mailbox(void **state)
{
    g_autoptr(Rig) blank = RUNNING_RIG(.defect = "mcu.blank");
    g_autoptr(Rig) wrong = RUNNING_RIG(.defect = "mcu.wrong-firmware");
    uint8_t reply[PROTOCOL_MAX_PAYLOAD];

    assert_true(afe_answers(blank));
    assert_false(rig_write(blank, "84"));
    firmware_ask(wrong, PROTOCOL_IDENTIFY, NULL, 0, reply);
    assert_string_not_equal((char *)reply + PROTOCOL_IDENTITY_AT_BOARD, "rig");
}

static void alert_reaches_the_mcu_unless_it_is_open(void **state)
{
    for (int open = 0; open < 2; open++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.defect = open ? "alert.open" : NULL);
        uint8_t status[PROTOCOL_STATUS_BYTES];

        afe_set(rig, CTRL2, 0x20);
        rig_wait(rig, 0.3);
        firmware_ask(rig, PROTOCOL_READ_STATUS, NULL, 0, status);
        assert_int_equal(status[PROTOCOL_STATUS_AT_FLAGS], open ? 0 : PROTOCOL_STATUS_ALERT);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_that_are_set_reach_the_firmware_on_a_drawn_board),
        cmocka_unit_test(upper_cells_follow_their_resistors_and_amplifiers),
        cmocka_unit_test(upper_cells_balance_without_pause),
        cmocka_unit_test(nominal_board_draws_the_guides_currents),
        cmocka_unit_test(currents_that_are_set_are_exact_means),
        cmocka_unit_test(standby_pulses_and_shows_what_is_left_on),
        cmocka_unit_test(power_defects_show_in_their_mode),
        cmocka_unit_test(store_outlasts_a_power_cycle_unless_it_forgets),
        cmocka_unit_test(power_cut_in_the_middle_of_a_command_restarts_the_firmware),
        cmocka_unit_test(serial_line_answers_at_its_baud_rate),
        cmocka_unit_test(firmware_defects_show_at_the_mailbox),
        cmocka_unit_test(alert_reaches_the_mcu_unless_it_is_open),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
