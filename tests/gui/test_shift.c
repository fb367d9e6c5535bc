#include <math.h>

#include "station/console/shift.h"
#include "tests/support/testing.h"

static void add(Shift *shift, const char *serial, Verdict verdict, unsigned attempt, const char *step, double seconds)
{
    g_autoptr(Record) record = record_new(serial, "board", "bench", "", false);

    record_add_step(record, "power_up", 0)->verdict = VERDICT_PASS;
    record_add_step(record, step, 1)->verdict = verdict;
    record->verdict = verdict;
    record->duration_s = seconds;
    shift_add(shift, record, attempt);
}

static void yield_counts_first_attempts_and_cycle_time_counts_passes(void **state)
{
    Shift shift = {0};

    (void)state;
    assert_true(isnan(shift_first_pass_yield(&shift)) && isnan(shift_cycle_s(&shift)));
    add(&shift, "A", VERDICT_PASS, 1, "ocd", 40);
    add(&shift, "B", VERDICT_FAIL, 1, "ocd", 5);
    add(&shift, "B", VERDICT_PASS, 2, "ocd", 44);
    add(&shift, "C", VERDICT_ERROR, 1, "ocd", 1);
    add(&shift, "C", VERDICT_ABORTED, 1, "ocd", 1);
    add(&shift, "C", VERDICT_PARTIAL, 1, "ocd", 1);
    assert_int_equal(shift.tested, 3);
    assert_near(shift_first_pass_yield(&shift), 0.5, 1e-12);
    assert_near(shift_cycle_s(&shift), 42, 1e-12);
    assert_int_equal(shift.recent_count, SHIFT_RECENT);
    assert_int_equal(shift.recent[0].verdict, VERDICT_PARTIAL);
    assert_string_equal(shift.recent[SHIFT_RECENT - 1].serial, "B");
}

static void only_different_boards_failing_one_step_in_a_row_make_the_fixture_suspect(void **state)
{
    Shift shift = {0};

    (void)state;
    add(&shift, "A", VERDICT_FAIL, 1, "ship", 1);
    add(&shift, "B", VERDICT_FAIL, 1, "ocd", 1);
    add(&shift, "B", VERDICT_FAIL, 2, "ocd", 1);
    add(&shift, "C", VERDICT_ERROR, 1, "ocd", 1);
    add(&shift, "C", VERDICT_FAIL, 1, "ocd", 1);
    assert_null(shift_suspect_step(&shift));
    add(&shift, "D", VERDICT_FAIL, 1, "ocd", 1);
    assert_string_equal(shift_suspect_step(&shift), "ocd");
    add(&shift, "E", VERDICT_PASS, 1, "ocd", 1);
    assert_null(shift_suspect_step(&shift));
}

static void attempts_are_judged_runs_of_the_same_board_and_kind(void **state)
{
    g_autoptr(GPtrArray) history = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);

    (void)state;
    for (Verdict verdict = VERDICT_PASS; verdict <= VERDICT_PARTIAL; verdict++) {
        Record *record = record_new("A", "board", "bench", "", false);

        record->verdict = verdict;
        g_ptr_array_add(history, record);
    }
    assert_int_equal(shift_attempts_in(history, "board", false), 2);
    assert_int_equal(shift_attempts_in(history, "board", true), 0);
    assert_int_equal(shift_attempts_in(history, "another", false), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(yield_counts_first_attempts_and_cycle_time_counts_passes),
        cmocka_unit_test(only_different_boards_failing_one_step_in_a_row_make_the_fixture_suspect),
        cmocka_unit_test(attempts_are_judged_runs_of_the_same_board_and_kind),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
