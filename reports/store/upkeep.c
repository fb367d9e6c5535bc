#include "reports/store/upkeep.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>

#include "common/overwrite.h"
#include "reports/files.h"
#include "reports/store/board_history.h"
#include "reports/store/health.h"
#include "reports/store/remains.h"
#include "reports/store/report_files.h"
#include "reports/store/schema.h"
#include "reports/store/tables.h"

#define IS_WHOLE "(" RUN_FACT_SQL("r", REMAINS_FACT) " IS NULL)"

/* Takes the run's CSV out of `unclaimed`. */
static void compare_report(Database *database, const char *folder, const Record *run, GHashTable *unclaimed,
                           Verification *found)
{
    ReportState state = report_files_compare(folder, run);

    g_hash_table_remove(unclaimed, run->report);
    found->runs++;
    found->reports_missing += state == REPORT_MISSING;
    found->reports_changed += state == REPORT_CHANGED;
    if (state == REPORT_TELLS_MORE)
        database_abort(database, health_error(folder, "lacks measurements or a failure that %s has", run->report));
}

bool upkeep_verify(const char *folder, Verification *found, GError **error)
{
    /* Listed before the store is read, since a CSV appears only after its run is stored. */
    g_autoptr(GPtrArray) reports = report_files_list(folder);
    g_autoptr(GHashTable) unclaimed = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(Database) database = schema_open_to_read(folder, error);

    *found = (Verification){0};
    if (database == NULL)
        return false;
    for (guint i = 0; i < reports->len; i++)
        g_hash_table_add(unclaimed, reports->pdata[i]);
    /* Outside a transaction, so that it sees the runs that end meanwhile. */
    health_check_not_behind(database, folder);
    database_begin(database, TRANSACTION_READ);
    health_check_pages(database, folder, true);
    for (Query *query = database_query(database, "SELECT id FROM runs WHERE +ended IS NOT NULL", NULL);
         database_next(database, query);) {
        g_autoptr(Record) run = tables_load_run(database, query_integer(query, 0));

        if (run != NULL)
            compare_report(database, folder, run, unclaimed, found);
    }
    if (g_hash_table_size(unclaimed) > 0)
        database_abort(database,
                       health_error(folder, "lacks %u of the runs that have a CSV", g_hash_table_size(unclaimed)));
    return database_end(database, error);
}

static bool copy_and_check(const char *folder, const char *draft, unsigned *runs, GError **error)
{
    g_autoptr(Database) store = schema_open_to_read(folder, error);
    g_autoptr(Database) copy = NULL;

    if (store == NULL)
        return false;
    copy = database_open(draft);
    database_copy(store, copy);
    /* One file, with no log beside it. */
    database_script(copy, "PRAGMA journal_mode = DELETE");
    health_check_pages(copy, folder, true);
    health_check_not_emptied(store, folder);
    *runs = (unsigned)database_run(copy, "SELECT count(ended) FROM runs", NULL);
    return database_end(store, error) && database_end(copy, error);
}

/* The file may be all that is left of runs that the store has lost, or of another station's. */
static bool check_replaceable(const char *path, const char *draft, GError **error)
{
    g_autoptr(Database) old = working_file_kind(path) == WORKING_FILE_BACKUP ? database_open_to_read(path) : NULL;
    g_autoptr(Database) copy = old != NULL ? database_open_to_read(draft) : NULL;
    unsigned lacking = 0;

    if (old == NULL)
        return true;
    if (schema_is_foreign(old))
        return bms_fail(error, BMS_ERROR_USAGE,
                        "--output would overwrite %s, which is a database of another program; give another name", path);
    /* A run that was salvaged in part is no match for one that is whole. What cannot be read of a damaged backup is
     * lost already. */
    for (Query *query = database_query(old, "SELECT run_id, " IS_WHOLE " FROM runs r WHERE +ended IS NOT NULL", NULL);
         database_next(old, query);)
        lacking += !database_run(copy, "SELECT " IS_WHOLE " >= ? FROM runs r WHERE run_id = ?",
                                 SQL_VALUES(SQL_INTEGER(query_integer(query, 1)), SQL_TEXT(query_text(query, 0))));
    return database_end(copy, error) &&
           (lacking == 0 || bms_fail(error, BMS_ERROR_USAGE,
                                     "--output would overwrite %s, which has %u runs that this store lacks, or has "
                                     "only in part; give another name, or delete it first",
                                     path, lacking));
}

bool upkeep_back_up(const char *folder, const char *path, unsigned *runs, GError **error)
{
    g_autofree char *place = g_path_get_dirname(path);
    g_autofree char *draft = g_build_filename(place, ".export-XXXXXX", NULL);
    g_auto(Descriptor) file = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, 0666);

    if (file < 0)
        return file_fail(error, path, errno);
    if (copy_and_check(folder, draft, runs, error) && check_replaceable(path, draft, error) &&
        ((fsync(file) == 0 && rename(draft, path) == 0) || file_fail(error, path, errno)))
        return true;
    g_unlink(draft);
    return false;
}

bool upkeep_prune_traces(const char *folder, unsigned days, unsigned *count, guint64 *bytes, GError **error)
{
    g_autofree char *place = g_build_filename(folder, "traces", NULL);
    g_autoptr(Database) store = schema_open_to_read(folder, error);
    g_autoptr(GDir) traces = g_dir_open(place, 0, NULL);
    gint64 oldest_s = (g_get_real_time() - days * G_TIME_SPAN_DAY) / G_USEC_PER_SEC;

    if (store == NULL)
        return false;
    if (traces == NULL && g_file_test(place, G_FILE_TEST_EXISTS))
        return file_fail(error, place, EACCES);
    for (const char *name; traces != NULL && (name = g_dir_read_name(traces)) != NULL;) {
        g_autofree char *path = g_build_filename(place, name, NULL);
        GStatBuf status;

        /* One that somebody has renamed is meant to be kept. */
        if (!g_regex_match_simple("^[0-9a-f-]{36}\\.trace\\z", name, G_REGEX_RAW, 0) || g_lstat(path, &status) != 0 ||
            !S_ISREG(status.st_mode) || status.st_mtime >= oldest_s)
            continue;
        if (g_unlink(path) != 0)
            return file_fail(error, path, errno);
        ++*count;
        *bytes += (guint64)status.st_size;
    }
    return true;
}
