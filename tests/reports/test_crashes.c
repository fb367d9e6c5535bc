/* Stations as real processes: several at once, and killed. */
#include "tests/reports/sample.h"

#include <glib/gstdio.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define STATIONS 4

/* Stores boards NUMBER-0, NUMBER-1, ... and counts those that it was told had passed. */
static pid_t start_station(const char *folder, unsigned number, unsigned boards, unsigned *passed)
{
    pid_t child = fork();
    GError *error = NULL;
    Store *store;

    assert_true(child >= 0);
    if (child > 0)
        return child;
    store = store_open(folder, &error);
    while (store != NULL && error == NULL && *passed < boards) {
        g_autofree char *serial = g_strdup_printf("%u-%u", number, *passed);
        g_autoptr(Record) record = sample_record(serial);

        if (sample_try_run(store, record, &error))
            g_atomic_int_inc(passed);
    }
    if (error != NULL)
        g_printerr("%s\n", error->message);
    _exit(error != NULL);
}

static int wait_for(pid_t child)
{
    int status;

    assert_int_equal(waitpid(child, &status, 0), child);
    return status;
}

static unsigned *shared_counters(void)
{
    return mmap(NULL, STATIONS * sizeof(unsigned), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
}

static void killed_run_is_interrupted_with_its_finished_steps(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autofree char *report = NULL;
    g_autofree char *text = NULL;
    pid_t child = fork();

    if (child == 0) {
        Store *store = store_open(folder, NULL);
        Record *record = sample_record("SN1");

        store_begin_run(store, record, NULL);
        sample_add_step(record, "raw");
        sample_add_step(record, "trim");
        store_save_progress(store, record, NULL);
        sample_add_step(record, "unfinished");
        raise(SIGKILL);
    }
    assert_int_equal(WTERMSIG(wait_for(child)), SIGKILL);
    store_free(sample_open(folder));
    assert_text(folder_column(folder, "summary.csv", "verdict"), "INTERRUPTED");
    assert_text(folder_column(folder, "summary.csv", "duration_s"), "4.000");
    assert_text(folder_sql(folder, "SELECT name FROM steps"), "raw|trim|run");
    report = folder_column(folder, "summary.csv", "report");
    text = folder_read(folder, report);
    assert_contains(text, "trim,trim.19,1.375,mV,-10,10,0.25,PASS");
    assert_contains(text, "run,run,,,,,,ERROR,\"INTERRUPTED: ");
    assert_reports_match_store(folder);
}

/* The folder as two kills leave it: the verdict is committed, and what is staged is not its CSV. */
static void report_that_a_dying_station_staged_over_is_written_again(void **state)
{
    static const char *const LEFT[] = {"", "run_id,serial,st", "step,verdict\r\nrun,ERROR\r\n"};

    for (size_t i = 0; i < G_N_ELEMENTS(LEFT); i++) {
        g_autoptr(Scratch) folder = scratch_new();
        Store *store = sample_open(folder);

        sample_store(store, "SN1");
        store_free(store);

        g_autofree char *report = folder_sql(folder, "DELETE FROM cursors; SELECT report FROM runs");
        g_autofree char *whole = folder_read(folder, report);
        g_autofree char *path = g_build_filename(folder, report, NULL);
        g_autofree char *staged = g_strdup_printf("%s/runs/.%s.staged", folder, report + strlen("runs/"));

        assert_int_equal(g_remove(path), 0);
        assert_true(g_file_set_contents(staged, LEFT[i], -1, NULL));
        store_free(sample_open(folder));
        assert_text(folder_read(folder, report), whole);
    }
}

static void four_stations_of_250_boards_lose_and_repeat_nothing(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    unsigned *passed = shared_counters();
    pid_t stations[STATIONS];

    for (unsigned i = 0; i < STATIONS; i++)
        stations[i] = start_station(folder, i, 250, &passed[i]);
    for (unsigned i = 0; i < STATIONS; i++)
        assert_int_equal(wait_for(stations[i]), 0);
    assert_text(folder_sql(folder, "SELECT count(*), count(DISTINCT serial), sum(verdict = 'PASS') FROM runs"),
                "1000|1000|1000");
    assert_reports_match_store(folder);
}

static void stations_that_make_a_new_folder_at_once_all_get_in(void **state)
{
    unsigned *passed = shared_counters();

    for (unsigned round = 0; round < 20; round++) {
        g_autoptr(Scratch) parent = scratch_new();
        g_autofree char *folder = g_build_filename(parent, "new", "results", NULL);
        pid_t stations[STATIONS];

        for (unsigned i = 0; i < STATIONS; i++)
            stations[i] = start_station(folder, 0, round + 1, &passed[i]);
        for (unsigned i = 0; i < STATIONS; i++)
            assert_int_equal(wait_for(stations[i]), 0);
        assert_text(folder_sql(folder, "SELECT attempt FROM runs ORDER BY id"), "1|2|3|4");
        assert_reports_match_store(folder);
    }
}

/* Before any repair: a line of the summary that says PASS is one of the store's. */
static void assert_summary_is_not_ahead(const char *folder)
{
    g_autofree char *summary = folder_read(folder, "summary.csv");
    g_autofree char *stored = folder_sql(folder, "SELECT run_id FROM runs WHERE verdict = 'PASS'");
    g_auto(GStrv) lines = g_strsplit_set(summary, "\n", -1);

    for (GStrv line = lines; *line != NULL; line++) {
        if (strstr(*line, ",PASS,") != NULL)
            assert_contains(stored, g_strdelimit(*line, ",", '\0'));
    }
}

static void await_pass(pid_t station, const unsigned *passed)
{
    for (unsigned before = g_atomic_int_get(passed); g_atomic_int_get(passed) == before; g_usleep(500))
        assert_int_equal(waitpid(station, NULL, WNOHANG), 0);
}

static void kills_at_random_moments_lose_no_pass_and_invent_none(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    unsigned *passed = shared_counters();
    g_autofree char *count = NULL;

    store_free(sample_open(folder));
    for (unsigned round = 0; round < 50; round++) {
        pid_t stations[] = {start_station(folder, 0, G_MAXUINT, &passed[0]),
                            start_station(folder, 1, G_MAXUINT, &passed[1])};

        for (size_t i = 0; i < G_N_ELEMENTS(stations); i++) {
            /* Otherwise a busy machine would kill every station while it is still checking the store. */
            if (round % 4 == i)
                await_pass(stations[i], &passed[i]);
            g_usleep((gulong)g_rand_int_range(random, 0, 20000));
            kill(stations[i], SIGKILL);
            assert_int_equal(WTERMSIG(wait_for(stations[i])), SIGKILL);
        }
        assert_summary_is_not_ahead(folder);
    }
    store_free(sample_open(folder));
    count = folder_sql(folder, "SELECT count(DISTINCT serial) FROM runs WHERE verdict = 'PASS'");
    /* Each station may have died between its last commit and counting it. */
    assert_in_range(g_ascii_strtoull(count, NULL, 10), passed[0] + passed[1], passed[0] + passed[1] + 2);
    assert_text(folder_sql(folder, "SELECT DISTINCT verdict FROM runs ORDER BY 1"), "INTERRUPTED|PASS");
    assert_text(folder_sql(folder, "SELECT DISTINCT (SELECT count(*) FROM results WHERE run = id) FROM runs"
                                   " WHERE verdict = 'PASS'; PRAGMA integrity_check"),
                "60|ok");
    assert_reports_match_store(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(killed_run_is_interrupted_with_its_finished_steps),
        cmocka_unit_test(report_that_a_dying_station_staged_over_is_written_again),
        cmocka_unit_test(four_stations_of_250_boards_lose_and_repeat_nothing),
        cmocka_unit_test(stations_that_make_a_new_folder_at_once_all_get_in),
        cmocka_unit_test(kills_at_random_moments_lose_no_pass_and_invent_none),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
