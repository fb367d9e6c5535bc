/* Each real driver against its model, judged by the circuit's true values. */
#include "tests/virtual_bench/rig.h"

#include <math.h>

#include "drivers/instruments/cell_source.h"
#include "drivers/instruments/load.h"
#include "drivers/instruments/meter.h"
#include "drivers/instruments/scope.h"
#include "drivers/instruments/supply.h"
#include "drivers/instruments/switch_unit.h"

static const RigSetup LINE = {0};
static const RigSetup LAB = {.bench = "lab"};
static const RigSetup STARTER = {.bench = "starter"};
static const RigSetup ARPS = {.bench = "lab", .fault = "arps"};
static const RigSetup RIGOL_LOAD = {.replace = "PLZ1004W", .with = "DL3021"};
static const RigSetup GPIB_METER = {
    .bench = "lab", .replace = "34401A\naddress =", .with = "34401A\naddress = prologix:///dev/ttyUSB0?gpib=22"};
static const RigSetup LINE_NEWLINES = {.fault = "newline-in-block"};
static const RigSetup LAB_NEWLINES = {.bench = "lab", .fault = "newline-in-block"};

static void power_stack(Rig *rig)
{
    if (rig->file->cells.ladder)
        circuit_drive_source(rig->circuit, ROLE_CELLS, 0, &(SourceDrive){true, 60, 1, 0.01});
    else
        rig_power_cells(rig, 3.6);
    rig_wait(rig, 0.5);
}

static void cell_simulator_gives_each_cell_its_own_voltage(void **state)
{
    g_autoptr(Rig) rig = rig_new(LINE);
    g_autoptr(GError) error = NULL;
    Instrument *cells = rig_start(rig, ROLE_CELLS);
    double volts[BOARD_MAX_CELLS];
    double amps[BOARD_MAX_CELLS];

    for (unsigned cell = 0; cell < BOARD_MAX_CELLS; cell++)
        volts[cell] = 3.5 + 0.01 * cell;
    assert_ok(cell_source_prepare(cells, 4.8, 0.5, &error), error);
    assert_ok(cell_source_limit_current(cells, 0.2, &error), error);
    assert_ok(cell_source_set_output(cells, true, &error), error);
    assert_ok(cell_source_set_all(cells, 3.5, &error), error);
    assert_ok(cell_source_set_each(cells, volts, &error), error);
    rig_wait(rig, 0.1);
    assert_ok(cell_source_read_currents(cells, amps, &error), error);
    for (unsigned cell = 0; cell < BOARD_MAX_CELLS; cell++) {
        TerminalState truth = circuit_source_state(rig->circuit, ROLE_CELLS, cell);

        assert_near(truth.volts, volts[cell], 1e-3);
        assert_near(amps[cell], truth.amps, 1.1e-3);
    }
    assert_ok(instrument_check(cells, &error), error);
    assert_true(virtual_bench_live(rig->bench));
    assert_ok(cell_source_zero(cells, 1, &error), error);
    assert_false(virtual_bench_live(rig->bench));
    rig_wait(rig, 0.1);
    assert_ok(instrument_switch_off(cells, 1, &error), error);
    assert_no_abuse(rig);
}

static void check_supply(const RigSetup *setup, Role role, double volts, double protect_v)
{
    g_autoptr(Rig) rig = rig_new(*setup);
    g_autoptr(GError) error = NULL;
    Instrument *supply = rig_start(rig, role);
    const BenchInstrument *described = &rig->file->instruments[role];
    SupplyRatings ratings;
    double read_v = 0;
    double read_a = 0;

    if (role == ROLE_CHARGER)
        power_stack(rig);
    assert_ok(supply_ratings(rig->models[role], described->channels, described->channel_count, &ratings, &error),
              error);
    assert_ok(supply_protect(supply, protect_v, 1, &error), error);
    assert_ok(supply_set(supply, volts, role == ROLE_CHARGER ? 0.2 : 0.7, &error), error);
    assert_ok(supply_set_output(supply, true, &error), error);
    rig_wait(rig, ratings.rise_s);

    TerminalState truth = circuit_source_state(rig->circuit, role, 0);
    assert_near(truth.volts, volts, ratings.accuracy_v);
    assert_ok(supply_read(supply, &read_v, &read_a, &error), error);
    assert_near(read_v, truth.volts, ratings.accuracy_v);
    assert_near(read_a, truth.amps, 0.11);
    assert_ok(instrument_check(supply, &error), error);
    assert_true(virtual_bench_live(rig->bench));
    assert_ok(instrument_switch_off(supply, 1, &error), error);
    assert_false(virtual_bench_live(rig->bench));
    instrument_release(supply);
    assert_no_abuse(rig);
}

static void supplies_deliver_their_settings_within_the_stated_accuracy(void **state)
{
    check_supply(&LINE, ROLE_SUPPLY, 3, 3.3);
    check_supply(&LINE, ROLE_CHARGER, 60, 63);
    check_supply(&LAB, ROLE_CELLS, 60, 72);
    check_supply(&LAB, ROLE_CHARGER, 60, 63);
    check_supply(&ARPS, ROLE_CHARGER, 60, 63);
    check_supply(&STARTER, ROLE_CELLS, 60, 64);
}

static void loads_draw_their_settings_within_the_stated_accuracy(void **state)
{
    const RigSetup *const setups[] = {&LINE, &LAB, &RIGOL_LOAD};
    static const double LEVELS_A[] = {1, 10, 30};

    for (size_t i = 0; i < G_N_ELEMENTS(setups); i++) {
        g_autoptr(Rig) rig = rig_new(*setups[i]);
        g_autoptr(GError) error = NULL;
        Instrument *load = rig_start(rig, ROLE_LOAD);

        rig_power_loop(rig);
        for (size_t j = 0; j < G_N_ELEMENTS(LEVELS_A); j++) {
            assert_ok(load_prepare(load, LEVELS_A[j], 2.5e6, 2, &error), error);
            assert_ok(load_set_current(load, LEVELS_A[j], &error), error);
            assert_ok(load_set_input(load, true, &error), error);
            rig_wait(rig, 0.05);
            assert_near(circuit_load_state(rig->circuit).amps, LEVELS_A[j],
                        load_ratings(rig->models[ROLE_LOAD]).accuracy_a + 0.002 * LEVELS_A[j]);
            assert_ok(instrument_check(load, &error), error);
            assert_ok(load_set_input(load, false, &error), error);
        }
        assert_ok(instrument_switch_off(load, 1, &error), error);
        assert_near(circuit_load_state(rig->circuit).amps, 0, 1e-3);
        assert_no_abuse(rig);
    }
}

static void scanned_cells_read_true_within_the_stated_uncertainty(void **state)
{
    const RigSetup *const setups[] = {&LINE, &LAB, &GPIB_METER};
    static const MeterSetup METERING[] = {{5, 1, false}, {5, 10, true}, {5, 1, true}};

    for (size_t i = 0; i < G_N_ELEMENTS(setups); i++) {
        g_autoptr(Rig) rig = rig_new(*setups[i]);
        g_autoptr(GError) error = NULL;
        Instrument *meter = rig_start(rig, ROLE_METER);
        Instrument *scanner = rig_start(rig, ROLE_SCANNER);

        power_stack(rig);
        for (unsigned cell = 0; cell < rig->board->cell_count; cell++) {
            const MeterSetup *metering = &METERING[cell % G_N_ELEMENTS(METERING)];
            double volts[3];

            assert_ok(meter_configure(meter, metering, &error), error);
            assert_ok(switch_unit_select(scanner, rig->file->cells.scanner_channels[cell], &error), error);
            assert_ok(meter_read(meter, volts, 3, &error), error);
            assert_near(volts[0], 3.55, 0.2);
            assert_near(volts[0], rig_true_volts(rig), meter_uncertainty(rig->models[ROLE_METER], metering, 3.6, 1));
        }
        assert_ok(instrument_check(meter, &error), error);
        assert_ok(instrument_switch_off(scanner, 1, &error), error);
        assert_near(rig_true_volts(rig), 0, 0);
        assert_no_abuse(rig);
    }
}

static void relays_have_moved_when_their_driver_returns(void **state)
{
    const RigSetup *const setups[] = {&LINE, &LAB};

    for (size_t i = 0; i < G_N_ELEMENTS(setups); i++) {
        g_autoptr(Rig) rig = rig_new(*setups[i]);
        g_autoptr(GError) error = NULL;
        Instrument *relays = rig_start(rig, ROLE_RELAYS);

        power_stack(rig);
        circuit_set_contact(rig->circuit, ROLE_SCANNER, rig->file->wake_scanner_channel, true);
        assert_true(rig_true_volts(rig) > 2);
        assert_ok(switch_unit_set(relays, rig->file->relays[RELAY_WAKE], true, &error), error);
        assert_near(rig_true_volts(rig), 0, 1e-3);
        assert_ok(instrument_check(relays, &error), error);
        assert_ok(instrument_switch_off(relays, 1, &error), error);
        assert_true(rig_true_volts(rig) > 2);
    }
}

static double first_time_above(const Waveform *waveform, double level_v)
{
    size_t index = 0;

    while (index < waveform->count && waveform->volts[index] < level_v)
        index++;
    return waveform->start_s + (double)index * waveform->interval_s;
}

static void scopes_show_a_current_ramp_as_the_load_made_it(void **state)
{
    const RigSetup *const setups[] = {&LINE, &LAB, &LINE_NEWLINES, &LAB_NEWLINES};
    static const ScopeSetup SHOT = {{{1, 1, -0.05, 0.3}, {2, 10, -2, 16}}, 0.1, 200e-6, 600e-6};

    for (size_t i = 0; i < G_N_ELEMENTS(setups); i++) {
        g_autoptr(Rig) rig = rig_new(*setups[i]);
        g_autoptr(GError) error = NULL;
        Instrument *scope = rig_start(rig, ROLE_SCOPE);
        bool captured = true;

        rig_power_loop(rig);
        assert_ok(scope_arm(scope, &SHOT, &error), error);
        assert_ok(scope_wait(scope, clock_now(rig->clock) + 0.5, &captured, &error), error);
        assert_false(captured);
        assert_ok(scope_arm(scope, &SHOT, &error), error);
        rig_wait(rig, 0);
        /* 20 A at 0.1 A/us, seen at 10 mV/A. */
        circuit_drive_load(rig->circuit, &(LoadDrive){true, 20, 0.1e6, 0.01});
        assert_ok(scope_wait(scope, clock_now(rig->clock) + 1, &captured, &error), error);
        assert_true(captured);

        g_autoptr(Waveform) current = scope_fetch(scope, 1, &error);
        assert_ok(current, error);
        assert_true(current->start_s <= -200e-6 &&
                    current->start_s + (double)current->count * current->interval_s >= 599e-6);
        assert_near(current->volts[0], 0, 0.012);
        assert_near(current->volts[current->count - 2], 0.2, 0.015);
        assert_near(first_time_above(current, 0.05), -50e-6, 12e-6);
        assert_near(first_time_above(current, 0.15), 50e-6, 12e-6);

        g_autoptr(Waveform) gate = scope_fetch(scope, 2, &error);
        assert_ok(gate, error);
        assert_ok(instrument_check(scope, &error), error);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cell_simulator_gives_each_cell_its_own_voltage),
        cmocka_unit_test(supplies_deliver_their_settings_within_the_stated_accuracy),
        cmocka_unit_test(loads_draw_their_settings_within_the_stated_accuracy),
        cmocka_unit_test(scanned_cells_read_true_within_the_stated_uncertainty),
        cmocka_unit_test(relays_have_moved_when_their_driver_returns),
        cmocka_unit_test(scopes_show_a_current_ramp_as_the_load_made_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
