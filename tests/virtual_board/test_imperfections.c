/* The fixture's imperfections, against Ohm's law and the definitions of their `--set` names. */
#include "tests/virtual_board/rig.h"

#define QUIET "fixture.hum_mv=0 fixture.shunt_hum_uv=0 fixture.emf_uv=0 "
#define CYCLE_S 0.02

static Rig *in_fixture(RigOptions options)
{
    options.in_fixture = true;
    return rig_new(options);
}

static void close_loop(Rig *rig)
{
    rig_relay(rig, RELAY_LOOP, true);
    rig_wait(rig, 0.05);
}

static void every_seed_lies_in_the_ordinary_ranges_and_none_is_ideal(void **state)
{
    for (uint32_t seed = 0; seed < 50; seed++) {
        g_autoptr(Rig) rig = in_fixture((RigOptions){.seed = seed});
        const Imperfections *fixture = circuit_imperfections(rig->circuit);

        for (unsigned tap = 0; tap <= 17; tap++)
            assert_near(fixture->pin_ohm[tap], 0.055, 0.045);
        assert_true(fixture->pin_ohm[3] != fixture->pin_ohm[4]);
        assert_near(fixture->relay_ohm[RELAY_AMMETER], 0.125, 0.075);
        assert_near(fixture->loop_henry, 2e-6, 1e-6);
        assert_true(fixture->hum_v > 0 && fixture->hum_v <= 3e-3);
        assert_true(fixture->shunt_hum_v > 0 && fixture->shunt_hum_v <= 300e-6);
        assert_true(fixture->emf_v[0] != 0 && fabs(fixture->emf_v[0]) <= 50e-6);
    }
}

static void one_pin_stands_wherever_all_are_set(void **state)
{
    g_autoptr(Rig) rig = in_fixture((RigOptions){.settings = "fixture.pin07_ohm=3 fixture.pin_ohm=0.02"});

    assert_near(circuit_imperfections(rig->circuit)->pin_ohm[7], 3, 0);
    assert_near(circuit_imperfections(rig->circuit)->pin_ohm[8], 0.02, 0);
}

static void a_cells_current_drops_across_its_pins_and_lifts_its_neighbours(void **state)
{
    g_autoptr(Rig) rig = in_fixture((RigOptions){
        .defect = "balance05.short",
        .settings = QUIET "ship.current_ua=0 fixture.lead_ohm=0.03 fixture.pin04_ohm=0.2 fixture.pin05_ohm=0.5"});
    double amps = 3.6 / (47 + 1 + 0.03 + 0.2 + 0.5);

    rig_set_cells(rig, 3.6);
    assert_near(rig_meter_cell(rig, 5), 47 * amps, 1e-6);
    assert_near(rig_meter_cell(rig, 4), 3.6 + 0.2 * amps, 1e-6);
    assert_near(rig_meter_cell(rig, 6), 3.6 + 0.5 * amps, 1e-6);
    assert_near(rig_meter_cell(rig, 7), 3.6, 1e-6);
}

static void the_boards_own_current_passes_the_end_pins_and_the_bypass(void **state)
{
    g_autoptr(Rig) rig = in_fixture((RigOptions){
        .settings = QUIET "ship.current_ua=10000 fixture.lead_ohm=0 fixture.pin_ohm=0.1 fixture.relay_ohm=0.2"});

    rig_set_cells(rig, 3.6);
    assert_near(rig_meter_cell(rig, 1), 3.6 - 0.01 * (1 + 0.1 + 0.2), 1e-6);
    assert_near(rig_meter_cell(rig, 9), 3.6 - 0.01, 1e-6);
    assert_near(rig_meter_cell(rig, 17), 3.6 - 0.01 * (1 + 0.1), 1e-6);
    assert_near(rig_meter(rig, 118, CYCLE_S), 0.01 * 0.2, 1e-5);
}

static void an_open_sense_pin_shows_the_cell_before_unless_the_meter_loads_it(void **state)
{
    g_autoptr(Rig) rig = in_fixture((RigOptions){.settings = QUIET "ship.current_ua=0 fixture.sense17_ohm=open"});

    rig_set_cells(rig, 3.6);
    rig_set_cell(rig, 16, 3.3);
    circuit_set_meter_ohm(rig->circuit, 10e9);
    assert_near(rig_meter_cell(rig, 16), 3.3, 1e-5);
    assert_near(rig_meter_cell(rig, 17), 3.3, 1e-5);
    circuit_set_meter_ohm(rig->circuit, 10e6);
    assert_near(rig_meter_cell(rig, 17), 0, 1e-3);
}

static void hum_shows_in_a_short_aperture_and_hardly_in_a_whole_cycle(void **state)
{
    g_autoptr(Rig) rig = in_fixture((RigOptions){.settings = "fixture.hum_mv=3 fixture.emf_uv=0"});
    double short_v = 0;
    double whole_v = 0;

    for (int i = 0; i < 40; i++) {
        short_v = fmax(short_v, fabs(rig_meter(rig, 103, 0.5e-3)));
        whole_v = fmax(whole_v, fabs(rig_meter(rig, 103, CYCLE_S)));
    }
    assert_near(short_v, 2.85e-3, 0.15e-3);
    /* The mains are 0.1 % off their frequency. */
    assert_near(whole_v, 3e-6, 0.5e-6);
}

static void emf_drifts_over_minutes_up_to_its_value(void **state)
{
    g_autoptr(Rig) rig = in_fixture((RigOptions){.settings = "fixture.shunt_hum_uv=0 fixture.emf_uv=40"});
    double least_v = INFINITY;
    double most_v = 0;

    for (int i = 0; i < 60; i++) {
        double volts = fabs(rig_meter(rig, 119, 5));

        least_v = fmin(least_v, volts);
        most_v = fmax(most_v, volts);
    }
    assert_near(most_v, 40e-6, 0.2e-6);
    assert_true(least_v < 30e-6);
}

static void the_loops_current_rises_as_through_an_inductor_and_a_resistor(void **state)
{
    g_autoptr(Rig) rig =
        in_fixture((RigOptions){.settings = "fixture.loop_uh=10 fixture.loop_mohm=4 fixture.probe_offset_ma=0"});
    /* The wiring, the reference shunt, the board's shunt and the load. */
    double ohm = 4e-3 + 1e-3 + 2e-3 + 7.5e-3;
    double crossed_s = 0;

    close_loop(rig);

    double start_s = rig_now(rig);
    rig_set_current(rig, 75);
    rig_wait(rig, 2e-3);
    assert_true(circuit_probe_crossing(rig->circuit, 1, 0.55, true, start_s, &crossed_s));
    assert_near(crossed_s - start_s, -10e-6 / ohm * log(1 - 55 * ohm / 3), 1e-6);
}

static void a_load_starts_softly_and_then_steps_at_its_slew(void **state)
{
    g_autoptr(Rig) rig = in_fixture((RigOptions){0});

    close_loop(rig);
    circuit_drive_source(rig->circuit, ROLE_SUPPLY, 0, &(SourceDrive){true, 3, 120, 0});
    circuit_drive_load(rig->circuit, &(LoadDrive){true, 10, 1e6, 7.5e-3, 1e-3});
    rig_wait(rig, 0.5e-3);
    assert_near(circuit_load_state(rig->circuit).amps, 5, 1e-6);
    rig_wait(rig, 1e-3);
    circuit_drive_load(rig->circuit, &(LoadDrive){true, 20, 1e6, 7.5e-3, 1e-3});
    rig_wait(rig, 5e-6);
    assert_near(circuit_load_state(rig->circuit).amps, 15, 1e-6);
}

static void a_closed_loop_conducts_backwards_past_low_side_fets(void **state)
{
    g_autoptr(Rig) rig = in_fixture((RigOptions){.board = "tida-00449", .settings = QUIET "fixture.mains_pct=0"});

    rig_set_cells(rig, 3.6);
    rig_relay(rig, RELAY_PACK_LOAD, true);
    assert_near(rig_meter(rig, 301, CYCLE_S), 0, 1e-6);
    close_loop(rig);

    double pack_v = rig_meter(rig, 301, CYCLE_S);
    assert_near(pack_v, 35, 0.3);
    assert_near(rig_meter(rig, 119, CYCLE_S), -pack_v / 1500 * 1e-3, 1e-8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_seed_lies_in_the_ordinary_ranges_and_none_is_ideal),
        cmocka_unit_test(one_pin_stands_wherever_all_are_set),
        cmocka_unit_test(a_cells_current_drops_across_its_pins_and_lifts_its_neighbours),
        cmocka_unit_test(the_boards_own_current_passes_the_end_pins_and_the_bypass),
        cmocka_unit_test(an_open_sense_pin_shows_the_cell_before_unless_the_meter_loads_it),
        cmocka_unit_test(hum_shows_in_a_short_aperture_and_hardly_in_a_whole_cycle),
        cmocka_unit_test(emf_drifts_over_minutes_up_to_its_value),
        cmocka_unit_test(the_loops_current_rises_as_through_an_inductor_and_a_resistor),
        cmocka_unit_test(a_load_starts_softly_and_then_steps_at_its_slew),
        cmocka_unit_test(a_closed_loop_conducts_backwards_past_low_side_fets),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
