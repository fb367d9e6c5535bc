#include "reports/store/salvage.h"

#include <errno.h>
#include <glib/gstdio.h>

#include "reports/store/remains.h"
#include "reports/store/run_lock.h"
#include "reports/store/schema.h"
#include "reports/store/store.h"
#include "reports/store/tables.h"

/* The store comes last, so that its log is never left beside another. */
static const char *const PARTS[] = {"-wal", "-shm", "-journal", ""};

void salvage_clear(Salvage *salvage)
{
    g_clear_pointer(&salvage->unreadable, g_ptr_array_unref);
    g_clear_pointer(&salvage->doubtful, g_ptr_array_unref);
    g_free(salvage->old_store);
}

static void copy_runs(const Remains *remains, Database *database, Salvage *salvage)
{
    for (guint i = 0; i < remains->runs->len && database_ok(database); i++) {
        g_autoptr(Record) record = remains_load(remains, i);
        gint64 run = tables_add_run(database, record, record->attempt);

        tables_save_progress(database, run, record);
        /* The others are closed as interrupted when the store is opened. */
        if (record->verdict != VERDICT_RUNNING)
            tables_end_run(database, run, record);
        ++*(record_fact(record, REMAINS_FACT) == NULL ? &salvage->whole : &salvage->partly);
    }
}

/* False if they cannot be read. */
static bool copy_references(Database *old, Database *database)
{
    Query *query = database_query(old,
                                  "SELECT baseline, serial, board, bench, station, simulated, interval_s, skip, bands,"
                                  " removed_utc FROM reference_boards",
                                  NULL);

    while (database_next(old, query))
        database_run(
            database,
            "INSERT OR IGNORE INTO reference_boards (baseline, serial, board, bench, station, simulated, interval_s,"
            " skip, bands, removed_utc) SELECT ?1, ?, ?, ?, ?, ?, ?, ?, ?, ? FROM runs WHERE run_id = ?1",
            SQL_VALUES(SQL_TEXT(query_text(query, 0)), SQL_TEXT(query_text(query, 1)), SQL_TEXT(query_text(query, 2)),
                       SQL_TEXT(query_text(query, 3)), SQL_TEXT(query_text(query, 4)),
                       SQL_INTEGER(query_integer(query, 5)), SQL_REAL(query_real(query, 6, 0)),
                       SQL_TEXT(query_text(query, 7)), SQL_TEXT(query_text(query, 8)), SQL_TEXT(query_text(query, 9))));
    return database_end(old, NULL);
}

/* A check that failed must still stop production, though its CSV does not say that it was a check. */
static void mark_reference_checks(Database *database)
{
    database_script(database,
                    "INSERT OR IGNORE INTO facts (run, position, key, value)"
                    " SELECT id, (SELECT count(*) FROM facts WHERE run = id), '" RECORD_FACT_REFERENCE "', baseline"
                    " FROM reference_boards JOIN runs USING (serial, board, simulated)"
                    " WHERE removed_utc IS NULL AND id > (SELECT id FROM runs WHERE run_id = baseline)"
                    " AND NOT EXISTS (SELECT 1 FROM facts WHERE run = id AND key = '" RECORD_FACT_REFERENCE "')");
}

static bool write_store(const Remains *remains, const char *path, Salvage *salvage, GError **error)
{
    g_autoptr(Database) database = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(PARTS); i++) {
        g_autofree char *left_over = g_strconcat(path, PARTS[i], NULL);

        g_unlink(left_over);
    }
    database = database_open(path);
    if (!schema_prepare(database, error))
        return false;
    /* All of it is then in the one file that is moved into place. */
    database_script(database, "PRAGMA journal_mode = DELETE");
    database_begin(database, TRANSACTION_DURABLE);
    copy_runs(remains, database, salvage);
    salvage->references_lost = true;
    for (size_t i = 0; i < REMAINS_STORES && salvage->references_lost; i++)
        salvage->references_lost = remains->stores[i] == NULL || !copy_references(remains->stores[i], database);
    mark_reference_checks(database);
    return database_end(database, error);
}

static bool move(const char *from, const char *to, const char *ending, GError **error)
{
    g_autofree char *source = g_strconcat(from, ending, NULL);
    g_autofree char *target = g_strconcat(to, ending, NULL);

    return g_rename(source, target) == 0 || errno == ENOENT || file_fail(error, target, errno);
}

static bool replace_store(const char *path, const char *draft, Salvage *salvage, GError **error)
{
    g_autofree char *aside = file_unused_name(path, "damaged");

    if (g_file_test(path, G_FILE_TEST_EXISTS))
        salvage->old_store = g_strdup(aside);
    for (size_t i = 0; i < G_N_ELEMENTS(PARTS); i++) {
        if (!move(path, aside, PARTS[i], error))
            return false;
    }
    return move(draft, path, "", error);
}

static bool put_unreadable_aside(const char *folder, const GPtrArray *reports, GError **error)
{
    for (guint i = 0; i < reports->len; i++) {
        g_autofree char *path = g_build_filename(folder, reports->pdata[i], NULL);
        g_autofree char *aside = g_strconcat(path, ".unreadable", NULL);

        if (!move(path, aside, "", error))
            return false;
    }
    return true;
}

static bool rebuild(const char *folder, const char *backup, const char *board, Salvage *salvage, GError **error)
{
    g_autofree char *path = g_build_filename(folder, SCHEMA_FILE_NAME, NULL);
    g_autofree char *draft = g_build_filename(folder, ".salvage.sqlite", NULL);
    g_auto(Descriptor) lock = run_lock_take_all(folder, error);
    g_autoptr(Remains) remains = lock >= 0 ? remains_find(folder, backup, board, error) : NULL;

    if (remains == NULL)
        return false;
    for (size_t i = 0; i < REMAINS_STORES; i++) {
        if (remains->stores[i] != NULL && !schema_check_not_newer(remains->stores[i], error))
            return false;
    }
    if (!write_store(remains, draft, salvage, error)) {
        g_unlink(draft);
        return false;
    }
    salvage->unreadable = g_ptr_array_ref(remains->unreadable);
    salvage->doubtful = g_ptr_array_ref(remains->doubtful);
    g_clear_pointer(&remains, remains_free);
    return replace_store(path, draft, salvage, error) && put_unreadable_aside(folder, salvage->unreadable, error);
}

bool salvage_folder(const char *folder, const char *backup, const char *board, Salvage *salvage, GError **error)
{
    g_autoptr(Store) store = rebuild(folder, backup, board, salvage, error) ? store_open(folder, error) : NULL;

    return store != NULL;
}
