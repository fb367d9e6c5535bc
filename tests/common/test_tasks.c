#include "tests/support/testing.h"

#include "common/tasks.h"

typedef struct {
    Clock *clock;
    double sleep_s;
    int failure; /* a BmsError, or -1 */
    bool holds;
    double ended_s;
    bool was_stopped;
} Sleeper;

static bool sleep_and_end(void *context, GError **error)
{
    Sleeper *sleeper = context;
    bool was_held = clock_hold_stop(sleeper->clock, sleeper->holds);

    sleeper->was_stopped = !clock_sleep(sleeper->clock, sleeper->sleep_s, error);
    sleeper->ended_s = clock_now(sleeper->clock);
    clock_hold_stop(sleeper->clock, was_held);
    return !sleeper->was_stopped && (sleeper->failure < 0 || bms_fail(error, sleeper->failure, "it failed"));
}

static bool run_pair(void *context, GError **error)
{
    Sleeper *pair = context;

    return tasks_run(pair->clock, (Task[]){{sleep_and_end, pair}, {sleep_and_end, pair + 1}}, 2, error);
}

static bool run_three(Sleeper *three, GError **error)
{
    return tasks_run(three->clock, (Task[]){{sleep_and_end, three}, {run_pair, three + 1}}, 2, error);
}

static void waits_pass_together(void **state G_GNUC_UNUSED)
{
    g_autoptr(Clock) clock = clock_new_simulated(NULL);
    Sleeper three[] = {{clock, 2, .failure = -1}, {clock, 3, .failure = -1}, {clock, 1, .failure = -1}};

    assert_true(run_three(three, NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(three); i++)
        assert_near(three[i].ended_s, three[i].sleep_s, 0);
    assert_near(clock_now(clock), 3, 0);
}

static void bench_fault_stops_the_others_but_for_one_that_holds_the_stop(void **state G_GNUC_UNUSED)
{
    g_autoptr(Clock) clock = clock_new_simulated(NULL);
    g_autoptr(GError) error = NULL;
    Sleeper three[] = {
        {clock, 1, .failure = BMS_ERROR_TIMEOUT}, {clock, 5, -1, .holds = true}, {clock, 9, .failure = -1}};

    assert_false(run_three(three, &error));
    assert_true(bms_error_is(error, BMS_ERROR_TIMEOUT));
    assert_false(three[1].was_stopped);
    assert_true(three[2].was_stopped);
    assert_near(three[2].ended_s, 1, 0);
    assert_false(clock->stop_held);
    assert_true(clock_check(clock, NULL));
}

static void error_of_the_board_hides_no_later_fault_of_the_bench(void **state G_GNUC_UNUSED)
{
    g_autoptr(Clock) clock = clock_new_simulated(NULL);
    g_autoptr(GError) error = NULL;
    Sleeper pair[] = {{clock, 1, .failure = BMS_ERROR_BOARD}, {clock, 2, .failure = BMS_ERROR_BENCH}};

    assert_false(run_pair(pair, &error));
    assert_true(bms_error_is(error, BMS_ERROR_BENCH));
}

static bool ask_for_stop(void *context, GError **error)
{
    Clock *clock = context;
    bool slept = clock_sleep(clock, 0.001, error);

    atomic_store(&clock->control->stop, true);
    return slept;
}

static void stop_ends_a_long_wait_in_real_time(void **state G_GNUC_UNUSED)
{
    ClockControl control = {0};
    g_autoptr(Clock) clock = clock_new_real(&control);
    g_autoptr(GError) error = NULL;
    Sleeper sleeper = {clock, 3600, .failure = -1};

    assert_false(tasks_run(clock, (Task[]){{sleep_and_end, &sleeper}, {ask_for_stop, clock}}, 2, &error));
    assert_true(bms_error_is(error, BMS_ERROR_ABORTED));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(waits_pass_together),
        cmocka_unit_test(bench_fault_stops_the_others_but_for_one_that_holds_the_stop),
        cmocka_unit_test(error_of_the_board_hides_no_later_fault_of_the_bench),
        cmocka_unit_test(stop_ends_a_long_wait_in_real_time),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
