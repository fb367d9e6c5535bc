/* The built program on the virtual desk: a person confirms each prompt, and the simulated operator then acts. */
#include "station/engine/station.h"
#include "tests/gui/program.h"

#define DESK_GUI VIRTUAL_GUI " --possible --bench "
/* Longer than the window takes to be sure that an Enter stands alone. */
#define BETWEEN_KEYS_US 200000

static void await_turn(const Program *program, bool turn)
{
    await(desk_title_has(program->desk, "YOUR TURN") == turn);
}

static void whole_run_is_confirmed_by_enter_and_a_slip_is_asked_again(void **state)
{
    Program *program = *state;

    program_start(program, DESK_GUI "desk --set operator.reversed=5");
    desk_scan(program->desk, "SN1");
    await_turn(program, true);
    for (gint64 end = g_get_monotonic_time() + (gint64)4 * PATIENCE_S * G_USEC_PER_SEC;
         !desk_title_has(program->desk, "PARTIAL");) {
        assert_true(g_get_monotonic_time() < end);
        g_usleep(BETWEEN_KEYS_US);
        desk_press(program->desk, "Return");
    }
    program_close(program);

    g_autoptr(Record) record = program_stored(program, "SN1", 1);
    g_autofree char *path = g_build_filename(program->folder, "results", record_fact(record, STATION_FACT_TRACE), NULL);
    g_autofree char *trace = testing_read(path);

    assert_int_equal(record->verdict, VERDICT_PARTIAL);
    assert_contains(record_fact(record, "calibration.after"), "serial=SN1");
    assert_contains(trace, "meter-on-cell cell=4 again=reversed");
}

static void nothing_goes_on_until_it_is_confirmed_and_stop_ends_the_wait(void **state)
{
    Program *program = *state;

    program_start(program, DESK_GUI "desk");
    desk_scan(program->desk, "SN1");
    await_turn(program, true);
    desk_press(program->desk, "Escape");
    program_await_word(program, "SN1", "STOPPED");
    program_close(program);

    g_autoptr(Record) record = program_stored(program, "SN1", 1);
    assert_int_equal(record->verdict, VERDICT_ABORTED);
    assert_null(record_fact(record, "firmware.version"));
}

static void typed_readings_reach_the_station(void **state)
{
    Program *program = *state;

    g_autofree char *bench = scratch_write(
        program->folder, "typed.ini",
        "[cells]\nmodel = 62050P\nladder_ohm = 10.48, 9.88, 10.30, 9.58, 10.12, 9.70, 10.42, 9.82, 10.24, 9.52, "
        "10.00, 9.64, 10.36, 9.76, 9.94, 10.06, 10.18\nresistor_tolerance_pct = 0.1\n[i2c]\nmodel = FT232H\n");
    program_start(program, DESK_GUI "typed.ini --only identity");
    desk_scan(program->desk, "SN1");
    await_turn(program, true);
    for (gint64 end = g_get_monotonic_time() + (gint64)PATIENCE_S * G_USEC_PER_SEC;
         !desk_title_has(program->desk, "PARTIAL");) {
        assert_true(g_get_monotonic_time() < end);
        g_usleep(BETWEEN_KEYS_US);
        if (desk_title_has(program->desk, "READ THE METER"))
            desk_scan(program->desk, "3,77");
        else
            desk_press(program->desk, "Return");
    }
    program_close(program);

    g_autoptr(Record) record = program_stored(program, "SN1", 1);
    g_autofree char *path = g_build_filename(program->folder, "results", record_fact(record, STATION_FACT_TRACE), NULL);
    g_autofree char *trace = testing_read(path);

    assert_contains(trace, "3,77");
}

int main(void)
{
    g_autoptr(Desk) desk = desk_new();
    const struct CMUnitTest tests[] = {
        program_test(whole_run_is_confirmed_by_enter_and_a_slip_is_asked_again, desk),
        program_test(nothing_goes_on_until_it_is_confirmed_and_stop_ends_the_wait, desk),
        program_test(typed_readings_reach_the_station, desk),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
