/* Every query here is read alike by SQLite and by PostgreSQL. */
#include "reports/store/archive.h"

#include <math.h>

#include "reports/factory/server.h"
#include "reports/store/board_history.h"
#include "reports/store/schema.h"
#include "reports/store/tables.h"

/* Each page is a short transaction: a long one would keep the stations' write-ahead log from being emptied. */
#define PAGE_RUNS 256

struct Archive {
    Database *database;
    bool is_server;
    GHashTable *specs; /* its key -> Spec */
    GArray *samples;
};

static void free_spec(gpointer data)
{
    Spec *spec = data;

    g_free(spec->measurement);
    g_free(spec->unit);
    g_free(spec);
}

static Archive *archive_new(Database *database, bool is_server)
{
    Archive *archive;

    if (database == NULL)
        return NULL;
    archive = g_new0(Archive, 1);
    archive->database = database;
    archive->is_server = is_server;
    archive->specs = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, free_spec);
    archive->samples = g_array_new(FALSE, FALSE, sizeof(Sample));
    return archive;
}

Archive *archive_open_folder(const char *folder, GError **error)
{
    return archive_new(schema_open_to_read(folder, error), false);
}

Archive *archive_open_server(const char *settings, GError **error)
{
    return archive_new(server_open(settings, SERVER_READ, error), true);
}

void archive_free(Archive *archive)
{
    database_free(archive->database);
    g_hash_table_unref(archive->specs);
    g_array_unref(archive->samples);
    g_free(archive);
}

#define ONE_IF(condition) "CASE WHEN " condition " THEN 1 ELSE 0 END"

/* clang-format off */
/* ?1 and ?2 are the time and the key of the run before, and ?3 is a key for `condition`. */
#define SELECT_RUNS(condition, order) \
    "SELECT id, " RUN_FACT_SQL("r", RECORD_FACT_STATION) ", " RUN_FACT_SQL("r", RECORD_FACT_LOT) ", " \
    RUN_IS_REFERENCE_SQL("r") ", " \
    ONE_IF("EXISTS (SELECT 1 FROM runs o WHERE o.serial = r.serial AND o.board = r.board" \
           " AND o.simulated = r.simulated AND o.id <> r.id)") ", " TABLES_SUMMARY_COLUMNS \
    " FROM runs r WHERE +ended IS NOT NULL AND simulated <> ?6 AND started_utc || '' >= ?4 AND started_utc || '' < ?5" \
    " AND (?7 IS NULL OR board = ?7) AND (?8 IS NULL OR bench = ?8) AND (?9 IS NULL OR operator = ?9)" \
    " AND (?10 IS NULL OR ?10 LIKE '%' || verdict || '%')" \
    " AND (?11 IS NULL OR " RUN_FACT_SQL("r", RECORD_FACT_STATION) " = ?11)" \
    " AND (?12 IS NULL OR " RUN_FACT_SQL("r", RECORD_FACT_LOT) " = ?12)" \
    " AND (?13 IS NULL OR " TABLES_SERIAL_IS("?13") ") AND (?14 IS NULL OR run_id = ?14)" \
    " AND " condition " ORDER BY " order " LIMIT " G_STRINGIFY(PAGE_RUNS)

/* For a folder, whose keys are in the order of testing; and for a server, whose keys are in that of arrival. */
#define SELECT_PAGE(indexed) { \
    SELECT_RUNS(indexed " AND id > ?2 AND id <= ?3", "id"), \
    SELECT_RUNS(indexed " AND started_utc >= ?1 AND (started_utc > ?1 OR id > ?2) AND started_utc < ?5", \
                "started_utc, id")}
/* clang-format on */

/* There is one for each index that a filter can use. */
static const char *page_sql(const Archive *archive, const RunFilter *filter)
{
    static const char *const BY_RUN_ID[] = SELECT_PAGE("run_id = ?14");
    static const char *const BY_SERIAL[] = SELECT_PAGE(TABLES_SERIAL_IS("?13"));
    static const char *const BY_LOT[] = SELECT_PAGE("id IN (" TABLES_RUNS_WITH(RECORD_FACT_LOT, "?12") ")");
    static const char *const BY_TIME[] = SELECT_PAGE("1 = 1");

    if (filter->run_id != NULL)
        return BY_RUN_ID[archive->is_server];
    if (filter->serial != NULL)
        return BY_SERIAL[archive->is_server];
    return (filter->lot != NULL ? BY_LOT : BY_TIME)[archive->is_server];
}

typedef struct {
    Archive *archive;
    RunFilter filter;
    gint64 highest_key;
    GHashTable *standings;     /* of the runs of boards that were tested more than once */
    GHashTable *visited_early; /* keys */
    RunVisitor visit;
    void *context;
} Scan;

static void clear_run(gpointer run)
{
    record_free(((ArchivedRun *)run)->summary);
}

static ArchivedRun read_run(const Scan *scan, Query *query)
{
    ArchivedRun run = {.key = query_integer(query, 0),
                       .summary = tables_read_summary(query, 5),
                       .reference = query_integer(query, 3) != 0,
                       .final_verdict = VERDICT_RUNNING};
    const Standing *standing;

    record_set_fact(run.summary, RECORD_FACT_STATION, query_text(query, 1));
    record_set_fact(run.summary, RECORD_FACT_LOT, query_text(query, 2));
    if (query_integer(query, 4) != 0 && !g_hash_table_contains(scan->standings, &run.key))
        board_history_place(scan->archive->database, run.summary, scan->standings);
    standing = g_hash_table_lookup(scan->standings, &run.key);
    run.first_judged = run.summary->verdict == VERDICT_PASS || run.summary->verdict == VERDICT_FAIL;
    run.first_judged &= standing == NULL || standing->first_judged;
    run.final_verdict = standing != NULL ? standing->final_verdict : run.summary->verdict;
    run.superseded = standing != NULL && standing->superseded;
    return run;
}

static GArray *load_runs(const Scan *scan, const char *sql, const char *utc, gint64 key, gint64 other_key,
                         GError **error)
{
    static const int UNWANTED[] = {[RUNS_ALL] = -1, [RUNS_REAL] = 1, [RUNS_SIMULATED] = 0};
    const RunFilter *filter = &scan->filter;
    Database *database = scan->archive->database;
    g_autoptr(GArray) page = g_array_new(FALSE, FALSE, sizeof(ArchivedRun));
    Query *query;

    g_array_set_clear_func(page, clear_run);
    database_begin(database, TRANSACTION_READ);
    query =
        database_query(database, sql,
                       SQL_VALUES(SQL_TEXT(utc), SQL_INTEGER(key), SQL_INTEGER(other_key), SQL_TEXT(filter->since_utc),
                                  SQL_TEXT(filter->before_utc), SQL_INTEGER(UNWANTED[filter->kind]),
                                  SQL_TEXT(filter->board), SQL_TEXT(filter->bench), SQL_TEXT(filter->operator_name),
                                  SQL_TEXT(filter->verdicts), SQL_TEXT(filter->station), SQL_TEXT(filter->lot),
                                  SQL_TEXT(filter->serial), SQL_TEXT(filter->run_id)));
    while (database_next(database, query)) {
        ArchivedRun run = read_run(scan, query);

        g_array_append_val(page, run);
    }
    return database_end(database, error) ? g_steal_pointer(&page) : NULL;
}

bool archived_run_is_sound(const ArchivedRun *run)
{
    Verdict verdict = run->summary->verdict;

    return !run->reference && (verdict == VERDICT_PASS || verdict == VERDICT_FAIL || verdict == VERDICT_PARTIAL);
}

static gint64 waits_for(const Scan *scan, gint64 key)
{
    const Standing *standing = g_hash_table_lookup(scan->standings, &key);

    return standing != NULL ? standing->waits_for : 0;
}

/* A server's runs come by the clock. Where that went back, the board's earlier runs are fetched out of turn. */
static bool visit_earlier_runs(const Scan *scan, const ArchivedRun *run, GError **error)
{
    g_autoptr(GArray) keys = g_array_new(FALSE, FALSE, sizeof(gint64));

    for (gint64 key = waits_for(scan, run->key); key != 0; key = waits_for(scan, key))
        g_array_prepend_val(keys, key);
    for (guint i = 0; i < keys->len; i++) {
        const gint64 *key = &g_array_index(keys, gint64, i);
        g_autoptr(GArray) found = NULL;

        if (!g_hash_table_add(scan->visited_early, g_memdup2(key, sizeof *key)))
            continue;
        found = load_runs(scan, SELECT_RUNS("id = ?3 AND (started_utc, id) > (?1, ?2)", "id"),
                          run->summary->started_utc, run->key, *key, error);
        if (found == NULL || (found->len > 0 && !scan->visit(scan->context, (ArchivedRun *)found->data, error)))
            return false;
    }
    return true;
}

static bool visit_run(const Scan *scan, const ArchivedRun *run, GError **error)
{
    if (g_hash_table_contains(scan->visited_early, &run->key))
        return true;
    return (!scan->archive->is_server || visit_earlier_runs(scan, run, error)) &&
           scan->visit(scan->context, run, error);
}

/* The keys between which a folder's runs of the chosen days lie. Returns the one before the first. */
static gint64 find_keys(Scan *scan)
{
    Database *database = scan->archive->database;
    Query *query;

    if (scan->archive->is_server || scan->filter.serial != NULL || scan->filter.run_id != NULL)
        return 0;
    query = database_query(database, "SELECT min(id), max(id) FROM runs WHERE started_utc >= ? AND started_utc < ?",
                           SQL_VALUES(SQL_TEXT(scan->filter.since_utc), SQL_TEXT(scan->filter.before_utc)));
    if (!database_next(database, query))
        return 0;
    scan->highest_key = query_integer(query, 1);
    return query_integer(query, 0) - 1;
}

bool archive_scan(Archive *archive, const RunFilter *filter, RunVisitor visit, void *context, GError **error)
{
    g_autoptr(GHashTable) standings = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    g_autoptr(GHashTable) visited_early = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
    Scan scan = {archive, *filter, G_MAXINT64, standings, visited_early, visit, context};
    const char *sql = page_sql(archive, filter);
    GArray *page;

    scan.filter.since_utc = filter->since_utc != NULL ? filter->since_utc : "";
    scan.filter.before_utc = filter->before_utc != NULL ? filter->before_utc : "~";

    gint64 before_first = find_keys(&scan);
    page = database_end(archive->database, error)
               ? load_runs(&scan, sql, scan.filter.since_utc, before_first, scan.highest_key, error)
               : NULL;
    while (page != NULL) {
        g_autoptr(GArray) visited = page;

        for (guint i = 0; i < visited->len; i++) {
            if (!visit_run(&scan, &g_array_index(visited, ArchivedRun, i), error))
                return false;
        }
        if (visited->len < PAGE_RUNS)
            return true;

        const ArchivedRun *last = &g_array_index(visited, ArchivedRun, PAGE_RUNS - 1);
        page = load_runs(&scan, sql, last->summary->started_utc, last->key, scan.highest_key, error);
    }
    return false;
}

static Record *load_with(Archive *archive, Record *(*load)(Database *, gint64), gint64 key, GError **error)
{
    g_autoptr(Record) record = NULL;

    database_begin(archive->database, TRANSACTION_READ);
    record = load(archive->database, key);
    return database_end(archive->database, error) ? g_steal_pointer(&record) : NULL;
}

Record *archive_load(Archive *archive, gint64 key, GError **error)
{
    return load_with(archive, tables_load_run, key, error);
}

Record *archive_load_summary(Archive *archive, gint64 key, GError **error)
{
    return load_with(archive, tables_load_summary, key, error);
}

static const Spec *find_spec(Archive *archive, gint64 key)
{
    Spec *spec = g_hash_table_lookup(archive->specs, &key);
    Query *query;

    if (spec != NULL)
        return spec;
    query = database_query(archive->database, "SELECT measurement, unit, low, high FROM specs WHERE id = ?",
                           SQL_VALUES(SQL_INTEGER(key)));
    if (!database_next(archive->database, query)) {
        database_abort(archive->database, g_error_new(BMS_ERROR, BMS_ERROR_STORE,
                                                      "%s: a result has lost its limits; run bms-station store salvage",
                                                      database_path(archive->database)));
        return NULL;
    }
    spec = g_new(Spec, 1);
    *spec = (Spec){g_strdup(query_text(query, 0)), g_strdup(query_text(query, 1)), query_real(query, 2, -INFINITY),
                   query_real(query, 3, INFINITY)};
    g_hash_table_insert(archive->specs, g_memdup2(&key, sizeof key), spec);
    return spec;
}

const GArray *archive_samples(Archive *archive, gint64 key, GError **error)
{
    Database *database = archive->database;
    Query *query = database_query(
        database, "SELECT verdict, spec, value, uncertainty FROM results WHERE run = ? ORDER BY step, position",
        SQL_VALUES(SQL_INTEGER(key)));

    g_array_set_size(archive->samples, 0);
    while (database_next(database, query)) {
        /* A day has a million rows, and the initial tells a row's verdicts apart. */
        const char *verdict = query_text(query, 0);
        int initial = verdict != NULL ? verdict[0] : 'E';

        if (initial != 'P' && initial != 'F' && initial != 'I')
            continue;

        Sample sample = {find_spec(archive, query_integer(query, 1)), query_real(query, 2, NAN),
                         query_real(query, 3, NAN), initial == 'F', initial == 'I'};
        g_array_append_val(archive->samples, sample);
    }
    return database_end(database, error) ? archive->samples : NULL;
}
