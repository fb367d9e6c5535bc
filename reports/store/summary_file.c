#include "reports/store/summary_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "reports/exports/csv_report.h"
#include "reports/files.h"
#include "reports/store/health.h"
#include "reports/store/tables.h"

#define SUMMARY_NAME "summary.csv"

/* How far summary.csv has got. */
typedef struct {
    gint64 ended;
    gint64 bytes;
} Cursor;

typedef struct {
    Database *database;
    const char *path;
    Descriptor file;
    off_t size;
    Cursor cursor;
} Summary;

/* File systems that cannot reserve space go without. */
void summary_file_reserve_row(Database *database, const char *folder, const Record *record)
{
    g_autofree char *path = g_build_filename(folder, SUMMARY_NAME, NULL);
    g_autofree char *row = csv_report_summary_row(record, CSV_ALL_COLUMNS);
    g_auto(Descriptor) file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);

    if (file < 0 ||
        (TEMP_FAILURE_RETRY(fallocate(file, FALLOC_FL_KEEP_SIZE, lseek(file, 0, SEEK_END), (off_t)strlen(row))) != 0 &&
         errno != EOPNOTSUPP))
        database_abort(database, file_error(path, errno));
}

static bool holds(const Summary *summary, gint64 offset, const char *text, size_t length)
{
    g_autofree char *found = g_malloc(length + 1);

    return pread(summary->file, found, length, offset) == (ssize_t)length && memcmp(found, text, length) == 0;
}

/* Writes as much of `text` as is not yet there at the cursor. False if something else is there. */
static bool put(Summary *summary, const char *text)
{
    size_t length = strlen(text);
    size_t present = MIN(length, (size_t)(summary->size - summary->cursor.bytes));

    if (!holds(summary, summary->cursor.bytes, text, present))
        return false;
    if (!file_write_all(summary->file, text + present, length - present)) {
        database_abort(summary->database, file_error(summary->path, errno));
        if (ftruncate(summary->file, summary->cursor.bytes) != 0)
            database_abort(summary->database, file_error(summary->path, errno));
    }
    summary->cursor.bytes += (gint64)length;
    summary->size = MAX(summary->size, summary->cursor.bytes);
    return true;
}

/* The line that ends at the cursor. NULL if the store has no such run. */
static char *last_line(const Summary *summary, size_t columns)
{
    gint64 run = database_run(summary->database, "SELECT id FROM runs WHERE ended = ?",
                              SQL_VALUES(SQL_INTEGER(summary->cursor.ended)));
    g_autoptr(Record) record = run != 0 ? tables_load_summary(summary->database, run) : NULL;

    if (summary->cursor.ended == 0)
        return csv_report_summary_header(columns);
    return record != NULL ? csv_report_summary_row(record, columns) : NULL;
}

static bool cursor_fits(const Summary *summary, size_t columns)
{
    g_autofree char *line = last_line(summary, columns);

    return line != NULL && holds(summary, summary->cursor.bytes - (gint64)strlen(line), line, strlen(line));
}

/* Such a file holds nothing that the store does not, and is made afresh with today's columns. */
static bool is_of_earlier_release(const Summary *summary)
{
    static const size_t RELEASED_COLUMNS[] = {13, 19};

    for (size_t i = 0; i < G_N_ELEMENTS(RELEASED_COLUMNS); i++) {
        if (summary->size == summary->cursor.bytes && cursor_fits(summary, RELEASED_COLUMNS[i]))
            return true;
    }
    return false;
}

/* False if the file holds anything but the start of what it should. */
static bool extend(Summary *summary)
{
    Query *query;

    if (!cursor_fits(summary, CSV_ALL_COLUMNS)) {
        g_autofree char *header = csv_report_summary_header(CSV_ALL_COLUMNS);

        if (is_of_earlier_release(summary) && ftruncate(summary->file, 0) == 0)
            summary->size = 0;
        summary->cursor = (Cursor){0};
        if (!put(summary, header))
            return false;
    }
    query = database_query(summary->database, "SELECT id, ended FROM runs WHERE ended > ? ORDER BY ended",
                           SQL_VALUES(SQL_INTEGER(summary->cursor.ended)));
    while (database_next(summary->database, query)) {
        g_autoptr(Record) record = tables_load_summary(summary->database, query_integer(query, 0));
        g_autofree char *row = record != NULL ? csv_report_summary_row(record, CSV_ALL_COLUMNS) : NULL;

        if (row == NULL || !put(summary, row))
            return false;
        summary->cursor.ended = query_integer(query, 1);
    }
    return summary->size == summary->cursor.bytes;
}

static bool update_summary(Database *database, const char *path, Cursor cursor)
{
    g_auto(Descriptor) file = database_ok(database) ? open(path, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0666) : -1;
    Summary summary = {database, path, file, file >= 0 ? lseek(file, 0, SEEK_END) : -1, cursor};

    if (summary.size < 0) {
        database_abort(database, file_error(path, errno));
        return false;
    }
    if (!extend(&summary))
        return false;
    if (summary.cursor.ended != cursor.ended || summary.cursor.bytes != cursor.bytes)
        database_run(database, "REPLACE INTO cursors (name, ended, bytes) VALUES ('" SUMMARY_NAME "', ?, ?)",
                     SQL_VALUES(SQL_INTEGER(summary.cursor.ended), SQL_INTEGER(summary.cursor.bytes)));
    return true;
}

static void put_aside(Database *database, const char *path)
{
    g_autofree char *aside = file_unused_name(path, "edited");

    if (database_ok(database) && rename(path, aside) != 0)
        database_abort(database, file_error(aside, errno));
}

static Cursor read_cursor(Database *database)
{
    Query *query = database_query(database, "SELECT ended, bytes FROM cursors WHERE name = '" SUMMARY_NAME "'", NULL);
    Cursor cursor = {0};

    while (database_next(database, query))
        cursor = (Cursor){query_integer(query, 0), query_integer(query, 1)};
    return cursor;
}

gint64 summary_file_last_ended(Database *database)
{
    return read_cursor(database).ended;
}

void summary_file_update(Database *database, const char *folder)
{
    g_autofree char *path = g_build_filename(folder, SUMMARY_NAME, NULL);
    Cursor cursor = read_cursor(database);

    if (update_summary(database, path, cursor) || !database_ok(database))
        return;
    health_check_not_behind(database, folder);
    put_aside(database, path);
    update_summary(database, path, cursor);
}
