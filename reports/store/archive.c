/* Every query here is read alike by SQLite and by PostgreSQL. */
#include "reports/store/archive.h"

#include <math.h>

#include "reports/factory/server.h"
#include "reports/store/schema.h"
#include "reports/store/tables.h"

/* Each page is a short transaction: a long one would keep the stations' write-ahead log from being emptied. */
#define PAGE_RUNS 256

struct Archive {
    Database *database;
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

static Archive *archive_new(Database *database)
{
    Archive *archive;

    if (database == NULL)
        return NULL;
    archive = g_new0(Archive, 1);
    archive->database = database;
    archive->specs = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, free_spec);
    archive->samples = g_array_new(FALSE, FALSE, sizeof(Sample));
    return archive;
}

Archive *archive_open_folder(const char *folder, GError **error)
{
    return archive_new(schema_open_to_read(folder, error));
}

Archive *archive_open_server(const char *settings, GError **error)
{
    return archive_new(server_open(settings, SERVER_READ, error));
}

void archive_free(Archive *archive)
{
    database_free(archive->database);
    g_hash_table_unref(archive->specs);
    g_array_unref(archive->samples);
    g_free(archive);
}

#define SAME_BOARD "FROM runs o WHERE o.serial = r.serial AND o.board = r.board AND o.simulated = r.simulated"
#define JUDGED(run) run ".verdict IN ('PASS', 'FAIL')"
#define FACT(run, key) "(SELECT value FROM facts WHERE run = " run ".id AND key = '" key "')"
#define IS_REFERENCE(run) "(NOT " JUDGED(run) " AND " FACT(run, RECORD_FACT_REFERENCE) " IS NOT NULL)"
#define ONE_IF(condition) "CASE WHEN " condition " THEN 1 ELSE 0 END"

/* clang-format off */
/* There is one of these for each index that a filter can use. */
#define SELECT_PAGE(indexed_condition) \
    "SELECT id, " FACT("r", RECORD_FACT_STATION) ", " ONE_IF(IS_REFERENCE("r")) "," \
    " CASE WHEN " JUDGED("r") " AND NOT EXISTS (SELECT 1 " SAME_BOARD " AND " JUDGED("o") \
    "   AND (o.started_utc, o.id) < (r.started_utc, r.id))" \
    "  THEN (SELECT o.verdict " SAME_BOARD " AND " JUDGED("o") " ORDER BY o.started_utc DESC, o.id DESC LIMIT 1) END, " \
    ONE_IF("EXISTS (SELECT 1 " SAME_BOARD " AND (o.started_utc, o.id) > (r.started_utc, r.id)" \
           " AND NOT " IS_REFERENCE("o") ")") ", " TABLES_SUMMARY_COLUMNS \
    " FROM runs r WHERE " indexed_condition " AND +ended IS NOT NULL AND simulated <> ?9" \
    " AND started_utc >= ?1 AND (started_utc > ?1 OR id > ?2) AND started_utc < ?3" \
    " AND (?4 IS NULL OR board = ?4) AND (?5 IS NULL OR bench = ?5)" \
    " AND (?6 IS NULL OR " FACT("r", RECORD_FACT_STATION) " = ?6) AND (?7 IS NULL OR serial = ?7)" \
    " ORDER BY started_utc, id LIMIT " G_STRINGIFY(PAGE_RUNS)
/* clang-format on */

static const char *page_sql(const RunFilter *filter)
{
    if (filter->run_id != NULL)
        return SELECT_PAGE("run_id = ?8");
    return filter->serial != NULL ? SELECT_PAGE("serial = ?7 AND ?8 IS NULL") : SELECT_PAGE("?8 IS NULL");
}

static void clear_run(gpointer run)
{
    record_free(((ArchivedRun *)run)->summary);
}

/* The runs that follow `last`, which is NULL at first. */
static GArray *load_page(Database *database, const RunFilter *filter, const ArchivedRun *last, GError **error)
{
    static const int UNWANTED[] = {[RUNS_ALL] = -1, [RUNS_REAL] = 1, [RUNS_SIMULATED] = 0};
    const char *since = filter->since_utc != NULL ? filter->since_utc : "";
    g_autoptr(GArray) page = g_array_new(FALSE, FALSE, sizeof(ArchivedRun));
    Query *query;

    g_array_set_clear_func(page, clear_run);
    database_begin(database, TRANSACTION_READ);
    query = database_query(database, page_sql(filter),
                           SQL_VALUES(SQL_TEXT(last != NULL ? last->summary->started_utc : since),
                                      SQL_INTEGER(last != NULL ? last->key : 0),
                                      SQL_TEXT(filter->before_utc != NULL ? filter->before_utc : "~"),
                                      SQL_TEXT(filter->board), SQL_TEXT(filter->bench), SQL_TEXT(filter->station),
                                      SQL_TEXT(filter->serial), SQL_TEXT(filter->run_id),
                                      SQL_INTEGER(UNWANTED[filter->kind])));
    while (database_next(database, query)) {
        ArchivedRun run = {.key = query_integer(query, 0),
                           .summary = tables_read_summary(query, 5),
                           .reference = query_integer(query, 2) != 0,
                           .first_judged = query_text(query, 3) != NULL,
                           .final_verdict = verdict_from_name(query_text(query, 3)),
                           .superseded = query_integer(query, 4) != 0};

        record_set_fact(run.summary, RECORD_FACT_STATION, query_text(query, 1));
        g_array_append_val(page, run);
    }
    return database_end(database, error) ? g_steal_pointer(&page) : NULL;
}

bool archived_run_is_sound(const ArchivedRun *run)
{
    Verdict verdict = run->summary->verdict;

    return !run->reference && (verdict == VERDICT_PASS || verdict == VERDICT_FAIL || verdict == VERDICT_PARTIAL);
}

bool archive_scan(Archive *archive, const RunFilter *filter, RunVisitor visit, void *context, GError **error)
{
    GArray *page = load_page(archive->database, filter, NULL, error);

    while (page != NULL) {
        g_autoptr(GArray) visited = page;

        for (guint i = 0; i < visited->len; i++) {
            if (!visit(context, &g_array_index(visited, ArchivedRun, i), error))
                return false;
        }
        if (visited->len < PAGE_RUNS)
            return true;
        page = load_page(archive->database, filter, &g_array_index(visited, ArchivedRun, PAGE_RUNS - 1), error);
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
        database_abort(archive->database,
                       g_error_new(BMS_ERROR, BMS_ERROR_STORE, "%s: a result has lost its limits; restore a backup",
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
    Query *query = database_query(database,
                                  "SELECT spec, value, " ONE_IF("verdict = 'FAIL'") ", " ONE_IF(
                                      "verdict = 'INFO'") " FROM results WHERE run = ? AND verdict <> 'SKIPPED' AND "
                                                          "verdict <> 'ERROR' ORDER BY step, position",
                                  SQL_VALUES(SQL_INTEGER(key)));

    g_array_set_size(archive->samples, 0);
    while (database_next(database, query)) {
        Sample sample = {find_spec(archive, query_integer(query, 0)), query_real(query, 1, NAN),
                         query_integer(query, 2) != 0, query_integer(query, 3) != 0};

        g_array_append_val(archive->samples, sample);
    }
    return database_end(database, error) ? archive->samples : NULL;
}
