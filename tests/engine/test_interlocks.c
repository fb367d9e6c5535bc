#include "tests/support/testing.h"

#include "fixtures/cells/bleed.h"
#include "fixtures/cells/stack.h"
#include "fixtures/links/board_access.h"
#include "fixtures/temperature/thermistors.h"
#include "fixtures/terminals/ammeter.h"
#include "fixtures/terminals/current_loop.h"
#include "fixtures/terminals/pack.h"
#include "tests/engine/bench_rig.h"

static void voltage_beyond_a_rating_is_refused(void **state)
{
    static const char *const BENCHES[] = {"line", "lab"};

    for (size_t i = 0; i < G_N_ELEMENTS(BENCHES); i++) {
        g_autoptr(BenchRig) rig = bench_rig_new_awake("tida-010074", BENCHES[i]);
        g_autoptr(GError) error = NULL;

        assert_false(stack_set(rig->fixture, 4.3, SPREAD_PLAIN, &error));
        assert_error(error, BMS_ERROR_BENCH, "the board allows 72 V");
        assert_false(stack_set_one(rig->fixture, 3, 5.1, &error));
        assert_error(error, BMS_ERROR_BENCH, "allow 5 V");
        assert_false(stack_set_one(rig->fixture, 3, NAN, &error));
        assert_error(error, BMS_ERROR_BENCH, "interlock");
    }
}

static void charger_is_not_set_beyond_its_own_rating(void **state)
{
    g_autoptr(BenchRig) rig = bench_rig_new_awake("tida-010074", "line");
    g_autoptr(GError) error = NULL;

    assert_false(pack_attach_charger(rig->fixture, &error));
    assert_error(error, BMS_ERROR_BENCH, "interlock");
}

static void current_that_would_overheat_the_shunt_is_refused(void **state)
{
    g_autoptr(BenchRig) rig = bench_rig_new_awake("tida-010074", "line");
    g_autoptr(GError) error = NULL;
    Reading current_a;

    assert_false(loop_hold(rig->fixture, 1, &error));
    assert_error(error, BMS_ERROR_BENCH, "not set up");
    assert_false(loop_start(rig->fixture, 101, 1, &error));
    assert_error(error, BMS_ERROR_USAGE, "reaches 98");
    assert_ok(loop_start(rig->fixture, 90, 1, &error), error);
    assert_false(loop_hold(rig->fixture, 60, &error));
    assert_error(error, BMS_ERROR_BENCH, "overheat");
    /* (90^2 - 50^2) x 0.5 s is 2800 A2s. */
    assert_false(loop_pulse(rig->fixture, 90, 0.5, &current_a, &error));
    assert_error(error, BMS_ERROR_BENCH, "overheat");
}

static void pulses_in_a_row_wait_for_the_shunt_to_cool(void **state)
{
    g_autoptr(BenchRig) rig = bench_rig_new_awake("tida-010074", "lab");
    g_autoptr(GError) error = NULL;
    Reading current_a;

    assert_ok(loop_start(rig->fixture, 90, 1, &error), error);
    for (int i = 0; i < 20; i++)
        assert_ok(loop_pulse(rig->fixture, 90, 0.2, &current_a, &error), error);
    assert_near(current_a.value, 90, 1);
}

static void relays_are_not_switched_under_load(void **state)
{
    g_autoptr(BenchRig) rig = bench_rig_new_awake("tida-010074", "line");
    g_autoptr(GError) error = NULL;

    assert_ok(bleed_command(rig->fixture, 1, &error), error);
    assert_false(board_isolate(rig->fixture, &error));
    assert_error(error, BMS_ERROR_BENCH, "interlock");
    assert_ok(bleed_command(rig->fixture, 0, &error), error);
    assert_ok(loop_start(rig->fixture, 5, 1, &error) && loop_hold(rig->fixture, 5, &error), error);
    assert_false(pack_set_load(rig->fixture, true, &error));
    assert_error(error, BMS_ERROR_BENCH, "interlock");
}

static void neighbours_are_not_balanced_and_on_a_ladder_no_two_cells(void **state)
{
    g_autoptr(BenchRig) line = bench_rig_new_awake("tida-010074", "line");
    g_autoptr(BenchRig) lab = bench_rig_new_awake("tida-010074", "lab");
    g_autoptr(GError) error = NULL;

    assert_false(bleed_command(line->fixture, 0x0C000, &error));
    assert_error(error, BMS_ERROR_BENCH, "interlock");
    assert_ok(bleed_command(line->fixture, 0x15555, &error), error);
    assert_false(bleed_command(lab->fixture, 0x5, &error));
    assert_error(error, BMS_ERROR_BENCH, "interlock");
}

static void microamps_are_not_measured_on_a_connected_board(void **state)
{
    g_autoptr(BenchRig) rig = bench_rig_new_awake("tida-010074", "line");
    g_autoptr(GError) error = NULL;
    SupplyCurrent current;

    assert_false(ammeter_measure(rig->fixture, 0.4, &current, &error));
    assert_error(error, BMS_ERROR_BENCH, "interlock");
}

static void bench_is_made_safe_from_every_output_on(void **state)
{
    g_autoptr(BenchRig) rig = bench_rig_new_awake("tida-00449", "lab");
    g_autoptr(GError) error = NULL;

    assert_ok(clock_sleep(rig->connection->clock, 1, &error) && board_set_fets(rig->fixture, true, true, &error),
              error);
    assert_ok(loop_start(rig->fixture, 5, 1, &error) && pack_attach_charger(rig->fixture, &error), error);
    assert_ok(loop_hold(rig->fixture, 5, &error), error);
    assert_true(virtual_bench_live(rig->connection->virtual_bench));
    assert_ok(fixture_make_safe(rig->fixture, &error), error);
    assert_false(virtual_bench_live(rig->connection->virtual_bench));
}

/* Rows of Semitec's table that lie between those which the code holds. */
static void thermistor_follows_the_published_table_both_ways(void **state)
{
    static const double ROWS[][2] = {{-15, 53410}, {5, 22050}, {25, 10000}, {45, 4911}, {65, 2588}};

    for (size_t i = 0; i < G_N_ELEMENTS(ROWS); i++) {
        assert_near(thermistors_celsius(ROWS[i][1]), ROWS[i][0], 0.05);
        assert_near(thermistors_ohm(ROWS[i][0]), ROWS[i][1], 0.002 * ROWS[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(voltage_beyond_a_rating_is_refused),
        cmocka_unit_test(charger_is_not_set_beyond_its_own_rating),
        cmocka_unit_test(current_that_would_overheat_the_shunt_is_refused),
        cmocka_unit_test(pulses_in_a_row_wait_for_the_shunt_to_cool),
        cmocka_unit_test(relays_are_not_switched_under_load),
        cmocka_unit_test(neighbours_are_not_balanced_and_on_a_ladder_no_two_cells),
        cmocka_unit_test(microamps_are_not_measured_on_a_connected_board),
        cmocka_unit_test(bench_is_made_safe_from_every_output_on),
        cmocka_unit_test(thermistor_follows_the_published_table_both_ways),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
