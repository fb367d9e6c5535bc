/* The pack terminals, behind high-side and low-side FETs. */
#include "tests/virtual_board/rig.h"

enum {
    CHG = 1,
    DSG = 2
};

static const RigOptions SIDES[] = {{.board = "tida-010074"}, {.board = "tida-00449"}};

static double stack_v(Rig *rig)
{
    double volts = 0;

    for (unsigned number = 1; number <= rig->board->cell_count; number++)
        volts += rig_meter_cell(rig, number);
    return volts;
}

static double pack_v(Rig *rig, uint8_t fets)
{
    afe_set(rig, CTRL2, fets);
    rig_wait(rig, 0.2);
    return rig_meter(rig, rig->bench->pack_scanner_channel, 1e-3);
}

static void load_sees_the_stack_through_the_discharge_fet_and_any_body_diode(void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(SIDES); i++) {
        g_autoptr(Rig) rig = rig_start(rig_new(SIDES[i]));

        circuit_set_meter_ohm(rig->circuit, 10e6);
        assert_near(pack_v(rig, 0), 0, 1e-3);
        rig_relay(rig, RELAY_PACK_LOAD, true);
        assert_near(pack_v(rig, CHG), 0, 1e-3);

        double both_v = pack_v(rig, CHG | DSG);
        assert_near(both_v, stack_v(rig), 1e-3);
        assert_near(both_v - pack_v(rig, DSG), 0.6, 0.01);
    }
}

static void charger_is_clamped_through_the_charge_fet_and_any_body_diode(void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(SIDES); i++) {
        g_autoptr(Rig) rig = rig_start(rig_new(SIDES[i]));
        double charger_v = 3.9 * rig->board->cell_count;

        circuit_drive_source(rig->circuit, ROLE_CHARGER, 0, &(SourceDrive){true, charger_v, 0.1, 0});
        assert_near(pack_v(rig, DSG), charger_v - 0.75, 1e-6);

        double both_v = pack_v(rig, CHG | DSG);
        assert_near(both_v, stack_v(rig), 1e-3);
        assert_near(pack_v(rig, CHG) - both_v, 0.6, 0.01);
        assert_near(circuit_source_state(rig->circuit, ROLE_CELLS, 3).amps, -0.1, 3e-3);
    }
}

static void coulomb_counter_sees_a_charge_as_positive(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG();

    circuit_drive_source(rig->circuit, ROLE_CHARGER, 0, &(SourceDrive){true, 70, 0.3, 0});
    afe_set(rig, CTRL2, 0x40 | CHG | DSG);
    rig_wait(rig, 0.8);
    assert_near((int16_t)afe_word(rig, CC), 0.3 * 2e-3 / 8.44e-6, 2);
}

static void predischarge_resistor_divides_with_the_load(void **state)
{
    g_autoptr(Rig) nominal = RUNNING_RIG(.defect = "predischarge.short");
    g_autoptr(Rig) set = RUNNING_RIG(.defect = "predischarge.short", .settings = "predischarge.current_a=0.1");
    double load_ohm = nominal->bench->pack_load_ohm;

    rig_relay(nominal, RELAY_PACK_LOAD, true);
    rig_relay(set, RELAY_PACK_LOAD, true);
    assert_near(pack_v(nominal, 0) / stack_v(nominal), load_ohm / (load_ohm + 48 / 0.2), 1e-6);
    assert_near(pack_v(set, 0) / stack_v(set), load_ohm / (load_ohm + 48 / 0.1), 1e-6);
}

static void loop_drops_a_body_diode_while_the_low_side_charge_fet_is_off(void **state)
{
    g_autoptr(Rig) rig = rig_start(rig_new(SIDES[1]));

    rig_set_current(rig, 10);
    pack_v(rig, CHG | DSG);

    double both_v = circuit_load_state(rig->circuit).volts;
    pack_v(rig, DSG);
    assert_near(both_v - circuit_load_state(rig->circuit).volts, 0.6, 1e-6);
}

static void charger_wakes_only_a_board_that_has_the_circuit(void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(SIDES); i++) {
        g_autoptr(Rig) rig = rig_new(SIDES[i]);

        rig_set_cells(rig, 3.3);
        rig_relay(rig, RELAY_LINK, true);
        rig_wait(rig, 0.1);
        circuit_drive_source(rig->circuit, ROLE_CHARGER, 0, &(SourceDrive){true, 3.6 * rig->board->cell_count, 0.1, 0});
        rig_wait(rig, 0.1);
        assert_int_equal(afe_answers(rig), i == 0);
    }
}

static void wake_button_draws_from_cell_1_through_the_thermistor(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.settings = "mcu.awake_a=1e-4");
    double released_a = rig_supply_a(rig);

    rig_relay(rig, RELAY_WAKE, true);
    assert_near(rig_supply_a(rig) - released_a, 3.6 / (3e3 + 10e3), 3e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(load_sees_the_stack_through_the_discharge_fet_and_any_body_diode),
        cmocka_unit_test(charger_is_clamped_through_the_charge_fet_and_any_body_diode),
        cmocka_unit_test(coulomb_counter_sees_a_charge_as_positive),
        cmocka_unit_test(predischarge_resistor_divides_with_the_load),
        cmocka_unit_test(loop_drops_a_body_diode_while_the_low_side_charge_fet_is_off),
        cmocka_unit_test(charger_wakes_only_a_board_that_has_the_circuit),
        cmocka_unit_test(wake_button_draws_from_cell_1_through_the_thermistor),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
