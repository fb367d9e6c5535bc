#include "reports/store/publish.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "reports/exports/csv_report.h"
#include "reports/files.h"
#include "reports/store/summary_file.h"
#include "reports/store/tables.h"

static char *staged_path(const char *folder, const char *report)
{
    g_autofree char *name = g_path_get_basename(report);

    return g_strdup_printf("%s/runs/.%s.staged", folder, name);
}

static void make_runs_folder(Database *database, const char *runs)
{
    if (database_ok(database) && mkdir(runs, 0777) != 0 && errno != EEXIST)
        database_abort(database, file_error(runs, errno));
}

/* Really taking the space also finds quotas and file size limits, which the disk's free count does not show. */
void publish_check_room(Database *database, const char *folder)
{
    g_autofree char *runs = g_build_filename(folder, "runs", NULL);
    g_autofree char *path = g_build_filename(runs, ".room", NULL);
    g_auto(Descriptor) file = -1;
    int reason;

    make_runs_folder(database, runs);
    if (!database_ok(database))
        return;
    file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    reason = file >= 0 && unlink(path) == 0 ? EINTR : errno;
    while (reason == EINTR)
        reason = posix_fallocate(file, 0, PUBLISH_ROOM_BYTES);
    if (reason != 0)
        database_abort(database, file_error(runs, reason));
}

void publish_stage(Database *database, const char *folder, const Record *record)
{
    g_autofree char *runs = g_build_filename(folder, "runs", NULL);
    g_autofree char *path = staged_path(folder, record->report);
    g_autofree char *text = csv_report_run(record);
    GError *failure = NULL;

    make_runs_folder(database, runs);
    if (database_ok(database))
        summary_file_reserve_row(database, folder, record);
    if (database_ok(database) && !file_write_flushed(path, text, &failure))
        database_abort(database, failure);
}

/* A station killed in its commit leaves a verdict that only a later recovery of SQLite's log brings to light. In
 * between, another may have begun to close the run as interrupted, and have died too, with its own CSV staged. */
static void restage_if_different(Database *database, gint64 run, const char *staged)
{
    g_autofree char *found = NULL;
    g_autoptr(Record) record = g_file_get_contents(staged, &found, NULL, NULL) ? tables_load_run(database, run) : NULL;
    g_autofree char *text = record != NULL ? csv_report_run(record) : NULL;
    GError *failure = NULL;

    if (text != NULL && database_ok(database) && strcmp(text, found) != 0 &&
        !file_write_flushed(staged, text, &failure))
        database_abort(database, failure);
}

static void show_staged(Database *database, const char *folder, gint64 after, gint64 own_run)
{
    Query *query =
        database_query(database, "SELECT id, report FROM runs WHERE ended > ?", SQL_VALUES(SQL_INTEGER(after)));

    while (database_next(database, query)) {
        g_autofree char *staged = staged_path(folder, query_text(query, 1));
        g_autofree char *path = g_build_filename(folder, query_text(query, 1), NULL);

        if (query_integer(query, 0) != own_run)
            restage_if_different(database, query_integer(query, 0), staged);
        /* It is gone if a station got this far before it died. */
        if (database_ok(database) && rename(staged, path) != 0 && errno != ENOENT)
            database_abort(database, file_error(path, errno));
    }
}

void publish_ended_runs(Database *database, const char *folder, gint64 own_run)
{
    show_staged(database, folder, summary_file_last_ended(database), own_run);
    summary_file_update(database, folder);
}
