/* Figures are from TIDA-00449's design guide. */
#include "tests/virtual_board/rig.h"

#include "tests/support/boards.h"

#include "firmware_testmode/protocol/protocol.h"

#define BOARD .board = "tida-00449"

static Rig *armed(Rig *rig)
{
    afe_set(rig, PROT1, 0x95);
    afe_set(rig, PROT2, 0x2F);
    afe_set(rig, OV_TRIP, 0xC1);
    afe_set(rig, UV_TRIP, 0xC0);
    afe_set(rig, CTRL2, 0x03);
    rig_wait(rig, 1e-3);
    return rig;
}

static void overcharge(Rig *rig)
{
    rig_set_cell(rig, 7, 4.35);
}

static void deplete(Rig *rig)
{
    rig_set_cell(rig, 2, 2.7);
}

static void overload(Rig *rig)
{
    afe_set(rig, PROT2, 0x20);
    rig_set_current(rig, 40);
}

static void short_circuit(Rig *rig)
{
    afe_set(rig, PROT1, 0x90);
    rig_set_current(rig, 100);
}

static void override(Rig *rig)
{
    rig_relay(rig, RELAY_ALERT, true);
}

static void lose_upper_group(Rig *rig)
{
    for (unsigned number = 6; number <= 10; number++)
        rig_set_cell(rig, number, 0.3);
}

static void ship(Rig *rig)
{
    assert_true(rig_write(rig, "10 04 00 F6") && rig_write(rig, "10 04 01 F1") && rig_write(rig, "10 04 02 F8"));
}

static void each_event_of_table_1_opens_its_fets(void **state)
{
    static const struct {
        void (*cause)(Rig *rig);
        bool opens_charge;
        bool opens_discharge;
    } TABLE[] = {{overcharge, true, false}, {deplete, false, true},
                 {overload, false, true},   {short_circuit, false, true},
                 {override, true, true},    {lose_upper_group, true, true},
                 {ship, true, true}};

    for (size_t i = 0; i < G_N_ELEMENTS(TABLE); i++) {
        g_autoptr(Rig) rig = armed(RUNNING_RIG(BOARD));

        assert_true(circuit_fets(rig->circuit).charge && circuit_fets(rig->circuit).discharge);
        TABLE[i].cause(rig);
        rig_wait(rig, 1.75);
        assert_int_equal(circuit_fets(rig->circuit).charge, !TABLE[i].opens_charge);
        assert_int_equal(circuit_fets(rig->circuit).discharge, !TABLE[i].opens_discharge);
    }
}

static void alert_overrides_only_while_the_pin_is_low_and_wired(void **state)
{
    g_autoptr(Rig) rig = armed(RUNNING_RIG(BOARD));
    g_autoptr(Rig) open = armed(RUNNING_RIG(BOARD, .defect = "alert.open"));

    override(open);
    assert_int_equal(afe_get(open, STAT), 0);
    afe_set(rig, CTRL2, 0x23);
    rig_wait(rig, 0.3);
    override(rig);
    assert_int_equal(afe_get(rig, STAT), 0x80);
    afe_set(rig, STAT, 0x80);
    assert_int_equal(afe_get(rig, STAT), 0x10);
}

static void charge_fet_opens_far_later_than_the_discharge_fet(void **state)
{
    g_autoptr(Rig) rig = armed(RUNNING_RIG(BOARD));
    g_autoptr(Rig) floating = armed(RUNNING_RIG(BOARD, .defect = "R45.open"));

    override(rig);
    rig_wait(rig, 90e-6);
    assert_false(circuit_fets(rig->circuit).discharge);
    rig_wait(rig, 10e-3);
    assert_true(circuit_fets(rig->circuit).charge);
    rig_wait(rig, 40e-3);
    assert_false(circuit_fets(rig->circuit).charge);

    override(floating);
    rig_wait(floating, 10);
    assert_true(circuit_fets(floating->circuit).charge);
}

static void missing_shunt_raises_the_resistance_by_half(void **state)
{
    g_autoptr(Rig) whole = RIG(BOARD);
    g_autoptr(Rig) missing = RIG(.board = BOARD_WITH_AMPLIFIER, .defect = "R47.open");

    assert_near(rig_truth(whole, "ocd.current_a"), 200, 1e-6);
    assert_near(rig_truth(whole, "scd.current_a"), 310, 1e-6);
    assert_near(rig_truth(missing, "shunt.gain_pct"), 50, 1e-6);
    assert_near(rig_truth(missing, "mcu_current.gain_pct"), 50, 1e-6);
}

static bool trips_at(double amps)
{
    g_autoptr(Rig) rig = armed(RUNNING_RIG(BOARD, .seed = 9, .settings = "ocd.current_a=220"));

    afe_set(rig, PROT1, 0x17);
    afe_set(rig, PROT2, 0x25);
    rig_set_current(rig, amps);
    rig_wait(rig, 0.1);
    return afe_get(rig, STAT) & 1;
}

static void threshold_that_is_set_shows_in_the_other_range(void **state)
{
    assert_false(trips_at(220 * 0.22 - 0.01));
    assert_true(trips_at(220 * 0.22 + 0.01));
}

static bool mailbox_answers(Rig *rig)
{
    return rig_write_bytes(rig, (uint8_t[]){PROTOCOL_MAILBOX_ADDRESS << 1}, 1);
}

static void mcu_waits_for_the_supervisor_and_dies_with_regout(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(BOARD);

    ship(rig);
    rig_wait(rig, 0.36);
    assert_true(mailbox_answers(rig));
    rig_wait(rig, 5e-3);
    assert_false(mailbox_answers(rig));
    assert_near(rig_supply_a(rig), 0.6e-6 + 0.5e-6, 1e-9);
    rig_wake(rig);
    rig_wait(rig, 0.19);
    assert_false(mailbox_answers(rig));
    rig_wait(rig, 0.03);
    assert_true(mailbox_answers(rig));
}

static void each_driven_gate_feeds_its_megohm(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(BOARD);
    double off_a = rig_supply_a(rig);

    afe_set(rig, CTRL2, 0x03);
    assert_near(rig_supply_a(rig) - off_a, 2 * 12 / 1e6, 0.1e-6);
}

static void divider_that_stays_on_drains_a_shipped_board(void **state)
{
    g_autoptr(Rig) rig = RIG(BOARD, .defect = "Q18.short");

    rig_set_cells(rig, 3.5);
    assert_near(rig_supply_a(rig), 35 / 140e3, 3e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_event_of_table_1_opens_its_fets),
        cmocka_unit_test(alert_overrides_only_while_the_pin_is_low_and_wired),
        cmocka_unit_test(charge_fet_opens_far_later_than_the_discharge_fet),
        cmocka_unit_test(missing_shunt_raises_the_resistance_by_half),
        cmocka_unit_test(threshold_that_is_set_shows_in_the_other_range),
        cmocka_unit_test(mcu_waits_for_the_supervisor_and_dies_with_regout),
        cmocka_unit_test(each_driven_gate_feeds_its_megohm),
        cmocka_unit_test(divider_that_stays_on_drains_a_shipped_board),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
