/* The window on a served bench, in real time: however a run ends, it is stored and the outputs are off. */
#include "station/engine/exit_status.h"
#include "station/engine/run.h"
#include "tests/gui/program.h"

#define SERVED(board, options) SERVE " " board " " options " -- " GUI " " board
#define FULL_BOARD "--board tida-010074"

/* In the operator view at 1280x800. */
#define STOP_X 1130
#define STOP_Y 280

static void begin_long_run(Program *program, const char *command)
{
    program_start(program, command);
    program_test_board(program, "SN1", "TESTING");
    await(bench_logged(program, "cells", "on"));
}

static void assert_ended(const Program *program, const char *serial, Verdict verdict)
{
    assert_outputs_off(program);
    assert_stored(program, serial, verdict);
}

static void two_boards_in_a_row_pass_with_the_outputs_off_after_each(void **state)
{
    Program *program = *state;

    program_start(program, SERVED(SHORT_BOARD, ""));
    program_test_board(program, "SN1", "PASS");
    assert_ended(program, "SN1", VERDICT_PASS);
    program_test_board(program, "SN2", "PASS");
    assert_ended(program, "SN2", VERDICT_PASS);
    program_close(program);
}

static void failed_board_is_left_with_the_outputs_off(void **state)
{
    Program *program = *state;

    program_start(program, SERVED(SHORT_BOARD, "--defect wake.dead"));
    program_test_board(program, "SN1", "FAIL");
    assert_ended(program, "SN1", VERDICT_FAIL);
    program_close(program);
}

static void bench_error_leaves_the_outputs_off(void **state)
{
    Program *program = *state;

    program_start(program, SERVED(FULL_BOARD, "--fault overload:meter"));
    program_test_board(program, "SN1", "BENCH ERROR");
    assert_ended(program, "SN1", VERDICT_ERROR);
    program_close(program);
}

static void escape_stops_a_run_and_the_next_board_can_be_tested(void **state)
{
    Program *program = *state;

    begin_long_run(program, SERVED(FULL_BOARD, "") " --only uv");
    desk_press(program->desk, "Escape");
    program_await_word(program, "SN1", "STOPPED");
    assert_ended(program, "SN1", VERDICT_ABORTED);
    program_test_board(program, "SN2", "PARTIAL");
    assert_ended(program, "SN2", VERDICT_PARTIAL);
    program_close(program);
}

static void stop_button_stops_a_run(void **state)
{
    Program *program = *state;

    begin_long_run(program, SERVED(FULL_BOARD, ""));
    desk_click(program->desk, STOP_X, STOP_Y);
    program_await_word(program, "SN1", "STOPPED");
    assert_ended(program, "SN1", VERDICT_ABORTED);
    program_close(program);
}

/* Had the key waited for the meter, the run would have ended as ERROR. */
static void stop_works_while_an_instrument_is_mute(void **state)
{
    Program *program = *state;

    begin_long_run(program, SERVED(FULL_BOARD, "--fault mute:meter"));
    await(bench_logged(program, "meter", "fault"));
    desk_press(program->desk, "Escape");
    program_await_word(program, "SN1", "STOPPED");
    assert_ended(program, "SN1", VERDICT_ABORTED);
    program_close(program);
}

static void closing_the_window_stops_and_stores_the_run(void **state)
{
    Program *program = *state;

    begin_long_run(program, SERVED(FULL_BOARD, ""));
    desk_close_window(program->desk);
    program_await_quiet_exit(program, EXIT_ABORTED);
    assert_ended(program, "SN1", VERDICT_ABORTED);
}

static void sigterm_stops_and_stores_the_run(void **state)
{
    Program *program = *state;

    begin_long_run(program, SERVED(FULL_BOARD, ""));
    g_subprocess_send_signal(program->process, SIGTERM);
    program_await_quiet_exit(program, EXIT_ABORTED);
    assert_ended(program, "SN1", VERDICT_ABORTED);
}

static void window_stays_to_warn_if_closing_could_not_switch_off(void **state)
{
    Program *program = *state;

    begin_long_run(program, SERVED(FULL_BOARD, "--fault mute:cells"));
    await(bench_logged(program, "cells", "fault"));
    desk_close_window(program->desk);
    program_await_word(program, "SN1", "DANGER");
    desk_close_window(program->desk);

    g_autofree char *output = program_await_exit(program, EXIT_BENCH);
    g_autoptr(Record) record = program_stored(program, "SN1", 1);
    assert_contains(output, "cells may still be LIVE");
    assert_non_null(record_fact(record, RUN_FACT_STILL_LIVE));
}

static void danger_shows_until_a_source_that_refuses_has_gone_off_whatever_is_pressed(void **state)
{
    Program *program = *state;

    program_start(program, SERVED(FULL_BOARD, "--set link.cells.refuse_s=5 --fault reset:cells"));
    program_test_board(program, "SN1", "DANGER");
    desk_press(program->desk, "Escape");
    program_await_word(program, "SN1", "BENCH ERROR");
    assert_ended(program, "SN1", VERDICT_ERROR);
    program_close(program);
}

int main(void)
{
    g_autoptr(Desk) desk = desk_new();
    const struct CMUnitTest tests[] = {
        program_test(two_boards_in_a_row_pass_with_the_outputs_off_after_each, desk),
        program_test(failed_board_is_left_with_the_outputs_off, desk),
        program_test(bench_error_leaves_the_outputs_off, desk),
        program_test(escape_stops_a_run_and_the_next_board_can_be_tested, desk),
        program_test(stop_button_stops_a_run, desk),
        program_test(stop_works_while_an_instrument_is_mute, desk),
        program_test(closing_the_window_stops_and_stores_the_run, desk),
        program_test(sigterm_stops_and_stores_the_run, desk),
        program_test(window_stays_to_warn_if_closing_could_not_switch_off, desk),
        program_test(danger_shows_until_a_source_that_refuses_has_gone_off_whatever_is_pressed, desk),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
