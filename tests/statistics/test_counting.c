/* Which runs count for what. */
#include "tests/statistics/line.h"

#include <math.h>

#include "reports/statistics/statistics_report.h"

#define assert_yield(statistics, all, first, finally)                                                                  \
    assert_memory_equal(&(statistics)->total.yield, (&(Yield){all, first, finally}), sizeof(Yield))

static void set_day(const Line *line, unsigned run, const char *day)
{
    g_autofree char *sql = g_strdup_printf("UPDATE runs SET started_utc = '%sT12:00:00.000Z' WHERE id = %u", day, run);

    g_free(folder_sql(line->folder, sql));
}

static void retest_mends_the_final_yield_but_never_the_first_pass(void **state)
{
    g_autoptr(Line) line = line_new();

    line_test(line, "good", 1, VERDICT_PASS);
    line_test(line, "mended", 11, VERDICT_FAIL);
    line_test(line, "mended", 12, VERDICT_FAIL);
    line_test(line, "mended", 2, VERDICT_PASS);
    line_test(line, "mended too", 13, VERDICT_FAIL);
    line_test(line, "mended too", 2, VERDICT_PASS);
    line_test(line, "broken later", 3, VERDICT_PASS);
    line_test(line, "broken later", 14, VERDICT_FAIL);

    g_autoptr(Statistics) all = line_statistics(line, (StatisticsRequest){0});
    g_autoptr(Statistics) first = line_statistics(line, (StatisticsRequest){.first_attempts = true});
    assert_yield(all, 4, 2, 3);
    assert_int_equal(X_OF(all)->failures, 4);
    assert_yield(first, 4, 2, 3);
    assert_int_equal(X_OF(first)->failures, 2);
    assert_near(X_OF(first)->values.mean, (1 + 11 + 13 + 3) / 4.0, 1e-12);
}

static void run_without_a_verdict_on_the_board_counts_neither_way(void **state)
{
    static const Verdict UNJUDGED[] = {VERDICT_ERROR, VERDICT_ABORTED, VERDICT_INTERRUPTED};
    g_autoptr(Line) line = line_new();

    for (size_t i = 0; i < G_N_ELEMENTS(UNJUDGED); i++) {
        line_test(line, "A", 99, UNJUDGED[i]);
        line_test(line, "never judged", 99, UNJUDGED[i]);
    }
    line_test(line, "A", 1, VERDICT_PASS);
    line_test(line, "A", 99, VERDICT_ERROR);
    line_test(line, "in part", 3, VERDICT_PARTIAL);

    g_autoptr(Statistics) statistics = line_statistics(line, (StatisticsRequest){0});
    assert_yield(statistics, 1, 1, 1);
    assert_int_equal(statistics->total.verdicts[VERDICT_ERROR], 3);
    assert_int_equal(statistics->ranking->len, 0);
    assert_near(X_OF(statistics)->values.mean, 2, 0);
}

static void board_belongs_to_the_day_of_its_first_verdict(void **state)
{
    g_autoptr(Line) line = line_new();

    line_test(line, "A", 11, VERDICT_FAIL);
    line_test(line, "A", 1, VERDICT_PASS);
    set_day(line, 1, "2027-03-04");
    set_day(line, 2, "2027-03-05");

    g_autoptr(Statistics) first = line_statistics(line, (StatisticsRequest){.filter.before_utc = "2027-03-05"});
    g_autoptr(Statistics) second = line_statistics(line, (StatisticsRequest){.filter.since_utc = "2027-03-05"});
    assert_yield(first, 1, 0, 1);
    assert_yield(second, 0, 0, 0);
    assert_int_equal(second->total.runs, 1);
}

static void each_filter_takes_only_its_runs(void **state)
{
    const struct {
        RunFilter filter;
        double mean;
    } cases[] = {{{.board = "other"}, 2},    {{.bench = "lab"}, 3},
                 {{.station = "S2"}, 4},     {{.kind = RUNS_SIMULATED}, 9},
                 {{.kind = RUNS_REAL}, 2.5}, {{.serial = "A", .board = "board", .kind = RUNS_REAL}, 1}};
    g_autoptr(Line) line = line_new();
    Record *elsewhere = record_new("D", "board", "bench", "op", false);

    record_set_fact(elsewhere, RECORD_FACT_STATION, "S2");
    line_test(line, "A", 1, VERDICT_PASS);
    line_store(line, record_new("A", "other", "bench", "op", false), 2, VERDICT_PASS);
    line_store(line, record_new("C", "board", "lab", "op", false), 3, VERDICT_PASS);
    line_store(line, elsewhere, 4, VERDICT_PASS);
    line_store(line, record_new("A", "board", "bench", "op", true), 9, VERDICT_PASS);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Statistics) statistics = line_statistics(line, (StatisticsRequest){.filter = cases[i].filter});
        double sum = 0;

        assert_int_equal(statistics->measurements->len, statistics->board_kinds);
        for (guint j = 0; j < statistics->measurements->len; j++) {
            const MeasurementStatistics *x = statistics->measurements->pdata[j];

            sum += x->values.mean * (double)x->values.count;
        }
        assert_near(sum / statistics->total.yield.boards, cases[i].mean, 1e-12);
    }
}

static void runs_of_the_same_millisecond_are_each_counted_once(void **state)
{
    g_autoptr(Line) line = line_new();

    for (unsigned i = 0; i < 300; i++)
        line_test_next(line, 1);
    g_free(folder_sql(line->folder, "UPDATE runs SET started_utc = '2027-03-04T12:00:00.000Z'"));

    g_autoptr(Statistics) statistics = line_statistics(line, (StatisticsRequest){0});
    assert_yield(statistics, 300, 300, 300);
}

static void capability_goes_by_the_latest_limits_and_needs_scatter(void **state)
{
    g_autoptr(Line) line = line_new();

    line_test_next(line, 1);
    line_test_next(line, 1);

    g_autoptr(Statistics) steady = line_statistics(line, (StatisticsRequest){0});
    assert_true(isnan(X_OF(steady)->cpk) && isnan(X_OF(steady)->ppk) && !X_OF(steady)->limits_changed);
    line->low = -INFINITY;
    line->high = 8;
    line_test_next(line, 4);

    /* The mean is 2, the SD is the root of 3, and the moving ranges are 0 and 3. */
    g_autoptr(Statistics) changed = line_statistics(line, (StatisticsRequest){0});
    assert_true(X_OF(changed)->limits_changed && isnan(X_OF(changed)->cp));
    assert_near(X_OF(changed)->ppk, 6 / (3 * sqrt(3)), 1e-12);
    assert_near(X_OF(changed)->cpk, 6 / (3 * 1.5 / 1.128), 1e-12);
}

static void yield_short_of_all_is_never_shown_as_100(void **state)
{
    assert_text(statistics_share_text(99999, 100000), "99.9 %");
    assert_text(statistics_share_text(5, 5), "100.0 %");
    assert_text(statistics_share_text(0, 0), "-");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(retest_mends_the_final_yield_but_never_the_first_pass),
        cmocka_unit_test(run_without_a_verdict_on_the_board_counts_neither_way),
        cmocka_unit_test(board_belongs_to_the_day_of_its_first_verdict),
        cmocka_unit_test(each_filter_takes_only_its_runs),
        cmocka_unit_test(runs_of_the_same_millisecond_are_each_counted_once),
        cmocka_unit_test(capability_goes_by_the_latest_limits_and_needs_scatter),
        cmocka_unit_test(yield_short_of_all_is_never_shown_as_100),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
