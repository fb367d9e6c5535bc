#include "reports/store/health.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>

#include "reports/store/report_files.h"
#include "reports/store/schema.h"

#define SMALL_STORE_BYTES (32 << 20)
#define PATROL_RUNS 500

GError *health_error(const char *folder, const char *format, ...)
{
    g_autofree char *quoted = g_shell_quote(folder);
    g_autofree char *what = NULL;
    va_list arguments;

    va_start(arguments, format);
    what = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return g_error_new(BMS_ERROR, BMS_ERROR_STORE,
                       "%s/" SCHEMA_FILE_NAME ": %s; to recover, run bms-station store salvage --out %s", folder, what,
                       quoted);
}

bool health_check_present(const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, SCHEMA_FILE_NAME, NULL);
    /* In this order, since another station may be making the store and its first report just now. */
    bool has_reports = report_files_exist(folder);
    GStatBuf status;
    bool exists = g_stat(path, &status) == 0;

    if (!has_reports || (exists ? status.st_size > 0 : errno != ENOENT))
        return true;
    g_propagate_error(
        error, health_error(folder, "%s, though the folder has reports of earlier runs", exists ? "empty" : "missing"));
    return false;
}

void health_check_not_emptied(Database *database, const char *folder)
{
    if (database_run(database, "SELECT max(ended) FROM runs", NULL) == 0 && database_ok(database) &&
        report_files_exist(folder))
        database_abort(database, health_error(folder, "holds no run, though the folder has reports of earlier runs"));
}

void health_check_not_behind(Database *database, const char *folder)
{
    g_autofree char *path = g_build_filename(folder, "summary.csv", NULL);
    g_autoptr(GPtrArray) listed = report_files_read_summary(path);
    unsigned unknown = 0;

    for (guint i = 0; i < listed->len; i++) {
        const Record *run = listed->pdata[i];
        g_autofree char *report = g_build_filename(folder, run->report, NULL);

        unknown +=
            !database_run(database, "SELECT ended FROM runs WHERE run_id = ?", SQL_VALUES(SQL_TEXT(run->run_id))) &&
            g_file_test(report, G_FILE_TEST_EXISTS);
    }
    if (unknown > 0)
        database_abort(database,
                       health_error(folder, "lacks %u of the runs in summary.csv, as an older copy would", unknown));
}

void health_check_no_later_reports(Database *database, const char *folder)
{
    g_autoptr(GHashTable) unknown = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) later = NULL;
    Query *query = database_query(database, "SELECT report FROM runs ORDER BY id DESC", NULL);

    while (database_next(database, query) && query_text(query, 0) != NULL) {
        if (later == NULL) {
            later = report_files_list_since(folder, query_text(query, 0));
            for (guint i = 0; i < later->len; i++)
                g_hash_table_add(unknown, later->pdata[i]);
        }
        g_hash_table_remove(unknown, query_text(query, 0));
        if (g_hash_table_size(unknown) == 0)
            return;
    }
    if (g_hash_table_size(unknown) > 0)
        database_abort(database, health_error(folder,
                                              "lacks %u of the latest runs that have a CSV, as an older copy would "
                                              "(if those were copied from elsewhere, move them out of runs/)",
                                              g_hash_table_size(unknown)));
}

static void check_texts(Database *database, const char *folder)
{
    for (Query *query = database_query(database, "SELECT sha256, value FROM texts", NULL);
         database_next(database, query);) {
        g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, query_text(query, 1), -1);

        if (g_strcmp0(digest, query_text(query, 0)) != 0)
            database_abort(database, health_error(folder, "damaged: a stored file differs from its hash"));
    }
}

void health_check_pages(Database *database, const char *folder, bool thorough)
{
    Query *query = database_query(database, thorough ? "PRAGMA integrity_check(1)" : "PRAGMA quick_check(1)", NULL);

    if (database_next(database, query) && g_strcmp0(query_text(query, 0), "ok") != 0) {
        const char *last_line = strrchr(query_text(query, 0), '\n');

        database_abort(database,
                       health_error(folder, "damaged (%s)", last_line != NULL ? last_line + 1 : query_text(query, 0)));
    }
    if (thorough && database_run(database, "SELECT count(*) FROM pragma_foreign_key_check", NULL) > 0)
        database_abort(database,
                       health_error(folder, "damaged: some rows belong to no run, or have lost their limits"));
    check_texts(database, folder);
}

/* Reading the rows is the check: SQLite reports a page that is not what it should be. */
static void read_next_runs(Database *database)
{
    gint64 done = database_run(
        database, "SELECT ended FROM cursors WHERE name = 'patrol' AND ended < (SELECT max(id) FROM runs)", NULL);

    database_run(database,
                 "SELECT (SELECT count(verdict) FROM runs WHERE id > ?1 AND id <= ?2)"
                 " + (SELECT count(*) FROM steps WHERE run > ?1 AND run <= ?2)"
                 " + (SELECT count(*) FROM results WHERE run > ?1 AND run <= ?2)"
                 " + (SELECT count(hex(samples)) FROM curves WHERE run > ?1 AND run <= ?2)"
                 " + (SELECT count(value) FROM facts WHERE run > ?1 AND run <= ?2) + (SELECT count(source) FROM specs)",
                 SQL_VALUES(SQL_INTEGER(done), SQL_INTEGER(done + PATROL_RUNS)));
    database_run(database, "REPLACE INTO cursors (name, ended) VALUES ('patrol', ?)",
                 SQL_VALUES(SQL_INTEGER(done + PATROL_RUNS)));
}

void health_patrol(Database *database, const char *folder)
{
    if (database_run(database, "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size", NULL) <=
        SMALL_STORE_BYTES)
        health_check_pages(database, folder, false);
    else
        read_next_runs(database);
}
