/* What a large store costs: benchmark-store FOLDER [BOARDS]. docs/figures.md gives the method. The folder is kept, and
 * a second call measures it again without filling it. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "reports/files.h"
#include "reports/store/store_private.h"

#define BOARDS_A_DAY 3000
#define BATCH 500
#define TIMED_RUNS 300
#define REPEATS 9

static void require(bool succeeded, GError *const *error)
{
    if (succeeded)
        return;
    fprintf(stderr, "benchmark-store: %s\n", error != NULL ? (*error)->message : "bms-station failed");
    exit(1);
}

static double now_s(void)
{
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare);
    return values[count / 2];
}

typedef struct {
    double wall_s;
    double processor_s;
    double peak_mib;
} Cost;

static double seconds(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / G_USEC_PER_SEC;
}

/* Of the whole program, from its start: the median times, and the most memory that it held. */
static Cost time_command(char **arguments, unsigned repeats)
{
    double wall_s[REPEATS];
    double processor_s[REPEATS];
    double peak_mib = 0;

    for (unsigned i = 0; i < repeats; i++) {
        double start_s = now_s();
        GError *error = NULL;
        struct rusage usage;
        int status;
        GPid child;

        require(g_spawn_async(NULL, arguments, NULL, G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_STDOUT_TO_DEV_NULL, NULL, NULL,
                              &child, &error),
                &error);
        require(wait4(child, &status, 0, &usage) == child && status == 0, NULL);
        wall_s[i] = now_s() - start_s;
        processor_s[i] = seconds(usage.ru_utime) + seconds(usage.ru_stime);
        peak_mib = MAX(peak_mib, (double)usage.ru_maxrss / 1024);
    }
    return (Cost){median(wall_s, repeats), median(processor_s, repeats), peak_mib};
}

#define STATION(...) ((char *[]){STATION_PROGRAM, __VA_ARGS__, NULL})

static Store *open_store(const char *folder)
{
    GError *error = NULL;
    Store *store = store_open(folder, &error);

    require(store != NULL, &error);
    return store;
}

/* A whole run of the virtual bench, with its curves and facts. */
static Record *make_pattern(const char *parent)
{
    g_autofree char *folder = g_build_filename(parent, "pattern", NULL);
    GError *error = NULL;

    time_command(STATION("run", "--board", "tida-010074", "--virtual", "--serial", "P", "--seed", "1", "--out", folder),
                 1);

    g_autoptr(Store) store = open_store(folder);
    g_autoptr(GPtrArray) history = store_history(store, "P", &error);
    require(history != NULL, &error);
    return g_ptr_array_steal_index(history, 0);
}

static void scatter(RecordStep *step)
{
    for (guint i = 0; i < step->rows->len; i++) {
        RecordRow *row = &g_array_index(step->rows, RecordRow, i);

        row->value += row->uncertainty * g_random_double_range(-0.002, 0.002);
    }
}

/* As a station does it: begun, saved after each step, and finished. Returns the time taken. */
static double store_board(Store *store, Record *pattern, unsigned number)
{
    g_autoptr(GPtrArray) steps = pattern->steps;
    double start_s = now_s();
    GError *error = NULL;

    g_free(pattern->serial);
    pattern->serial = g_strdup_printf("SN%07u", number);
    pattern->steps = g_ptr_array_new();
    require(store_begin_run(store, pattern, &error), &error);
    for (guint i = 0; i < steps->len; i++) {
        scatter(steps->pdata[i]);
        g_ptr_array_add(pattern->steps, steps->pdata[i]);
        require(store_save_progress(store, pattern, &error), &error);
    }
    require(store_finish_run(store, pattern, &error), &error);
    g_ptr_array_unref(pattern->steps);
    pattern->steps = g_steal_pointer(&steps);
    return now_s() - start_s;
}

static unsigned count_runs(Store *store)
{
    GError *error = NULL;
    gint64 count = database_run(store_database(store), "SELECT count(*) FROM runs", NULL);

    require(database_end(store_database(store), &error), &error);
    return (unsigned)count;
}

/* Adds the first BATCH runs again, `offset` further on, under new ids and serials. Their CSVs are hard links. */
static void copy_batch(Store *store, unsigned offset)
{
    static const char *const COPIES[] = {
        "INSERT INTO runs SELECT id + ?1, printf('%s%08x-%s', substr(run_id, 1, 14), ?1, substr(run_id, 25)), "
        "started_utc,"
        " printf('SN%07d', id + ?1 - 1), board, bench, operator, simulated, attempt, replace(report, 'Z_', 'Z_' || ?1),"
        " verdict, duration_s, first_failure, diagnosis, ended + ?1 FROM runs WHERE id <= ?2",
        "INSERT INTO steps SELECT run + ?1, step, name, verdict, start_s, duration_s FROM steps WHERE run <= ?2",
        "INSERT INTO results SELECT run + ?1, step, position, spec, value, uncertainty, verdict, note FROM results "
        "WHERE run <= ?2",
        "INSERT INTO curves SELECT run + ?1, step, position, name, unit, start_s, interval_s, mark_s, samples FROM "
        "curves WHERE run <= ?2",
        "INSERT INTO facts SELECT run + ?1, position, key, value, text FROM facts WHERE run <= ?2",
    };
    const Value *batch = SQL_VALUES(SQL_INTEGER(offset), SQL_INTEGER(BATCH));
    Database *database = store_database(store);
    GError *error = NULL;
    Query *query;

    database_begin(database, TRANSACTION_WRITE);
    for (size_t i = 0; i < G_N_ELEMENTS(COPIES); i++)
        database_run(database, COPIES[i], batch);
    query = database_query(
        database, "SELECT a.report, b.report FROM runs a JOIN runs b ON b.id = a.id + ?1 WHERE a.id <= ?2", batch);
    while (database_next(database, query)) {
        g_autofree char *original = g_build_filename(store_folder(store), query_text(query, 0), NULL);
        g_autofree char *copy = g_build_filename(store_folder(store), query_text(query, 1), NULL);

        if (link(original, copy) != 0)
            database_abort(database, file_error(copy, errno));
    }
    require(database_end(database, &error), &error);
}

static void fill(const char *folder, Record *pattern, unsigned boards)
{
    g_autoptr(Store) store = open_store(folder);
    g_autofree char *summary = g_build_filename(folder, "summary.csv", NULL);
    GError *error = NULL;

    if (count_runs(store) > 0)
        return;
    for (unsigned i = 0; i < BATCH; i++)
        store_board(store, pattern, i);
    for (unsigned offset = BATCH; offset < boards; offset += BATCH)
        copy_batch(store, offset);
    database_run(
        store_database(store),
        "UPDATE runs SET started_utc = strftime('%Y-%m-%dT%H:%M:%fZ', julianday('2020-01-01') + (id - 0.5) / ?)",
        SQL_VALUES(SQL_INTEGER(BOARDS_A_DAY)));
    require(database_end(store_database(store), &error), &error);
    /* The next opening makes it afresh. */
    unlink(summary);
}

/* In turns, so that whatever else the machine does falls on both alike. */
static void time_storing(const char *full_folder, const char *parent, Record *pattern)
{
    g_autoptr(Store) full = open_store(full_folder);
    g_autofree char *folder = g_strdup_printf("%s/empty-%d", parent, getpid());
    g_autoptr(Store) empty = open_store(folder);
    unsigned stored = count_runs(full);
    double empty_s[TIMED_RUNS];
    double full_s[TIMED_RUNS];

    for (unsigned i = 0; i < TIMED_RUNS; i++) {
        empty_s[i] = store_board(empty, pattern, i);
        full_s[i] = store_board(full, pattern, stored + i);
    }
    printf("storing a run: %.2f ms in an empty store, %.2f ms after %u boards; ratio %.2f\n",
           1e3 * median(empty_s, TIMED_RUNS), 1e3 * median(full_s, TIMED_RUNS), stored,
           median(full_s, TIMED_RUNS) / median(empty_s, TIMED_RUNS));
}

static void time_history(const char *folder, unsigned boards)
{
    g_autoptr(Store) store = open_store(folder);
    double times_s[TIMED_RUNS];
    GError *error = NULL;

    for (unsigned i = 0; i < TIMED_RUNS; i++) {
        g_autofree char *serial = g_strdup_printf("SN%07d", g_random_int_range(0, (gint32)boards));
        double start_s = now_s();
        g_autoptr(GPtrArray) history = store_history(store, serial, &error);

        require(history != NULL, &error);
        times_s[i] = now_s() - start_s;
    }
    printf("history of a serial, in an open store: %.2f ms\n", 1e3 * median(times_s, TIMED_RUNS));
}

static void show(const char *what, char **arguments, unsigned repeats)
{
    Cost cost = time_command(arguments, repeats);

    printf("%s: %.3f s, of which %.3f s on the processor; %.1f MiB\n", what, cost.wall_s, cost.processor_s,
           cost.peak_mib);
}

int main(int argc, char **argv)
{
    guint64 boards = 100000;

    if (argc < 2 || argc > 3 ||
        (argc == 3 && !g_ascii_string_to_unsigned(argv[2], 10, 2 * BOARDS_A_DAY, 9999999, &boards, NULL))) {
        fprintf(stderr, "usage: benchmark-store FOLDER [BOARDS, from %d]; 100,000 boards take 3 GB\n",
                2 * BOARDS_A_DAY);
        return 2;
    }

    g_autofree char *folder = g_build_filename(argv[1], "full", NULL);
    g_autoptr(Record) pattern = make_pattern(argv[1]);
    fill(folder, pattern, (unsigned)boards);
    time_storing(folder, argv[1], pattern);
    time_history(folder, (unsigned)boards);
    show("report --serial", STATION("report", "--out", folder, "--serial", "SN0004321"), REPEATS);
    show("stats of one day",
         STATION("stats", "--out", folder, "--virtual", "--since", "2020-01-02", "--until", "2020-01-02"), REPEATS);
    show("a day's page", STATION("stats", "--out", folder, "--virtual", "--day", "2020-01-02", "--format", "html"),
         REPEATS);
    show("stats of everything, as HTML", STATION("stats", "--out", folder, "--virtual", "--format", "html"), 1);
    return 0;
}
