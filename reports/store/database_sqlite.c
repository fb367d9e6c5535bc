#include "reports/store/database_kind.h"

#include <sqlite3.h>
#include <unistd.h>

/* Other stations hold the write lock for milliseconds, or for a second while one restores summary.csv. */
#define BUSY_TIMEOUT_MS 30000
#define BUSY_RETRY_MS 5

/* The caller frees. */
static char *advice(const Database *database, int status)
{
    g_autofree char *folder = g_path_get_dirname(database->path);
    g_autofree char *quoted = g_shell_quote(folder);

    switch (status) {
    case SQLITE_BUSY:
        return g_strdup("close the program that holds it locked");
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return g_strconcat("to recover, run bms-station store salvage --out ", quoted, NULL);
    default:
        return g_strdup("check that the disk is not full and that the folder can be written");
    }
}

static bool check(Database *database, int status)
{
    if (status != SQLITE_OK && status != SQLITE_ROW && status != SQLITE_DONE && database->failure == NULL) {
        g_autofree char *remedy = advice(database, status);

        bms_set_error(&database->failure, BMS_ERROR_STORE, "%s: %s; %s", database->path,
                      sqlite3_errmsg(database->connection), remedy);
    }
    return database->failure == NULL;
}

static int bind_value(sqlite3_stmt *query, int index, const Value *value)
{
    switch (value->type) {
    case VALUE_INTEGER:
        return sqlite3_bind_int64(query, index, value->integer);
    case VALUE_REAL:
        return sqlite3_bind_double(query, index, value->real);
    case VALUE_TEXT:
        return sqlite3_bind_text(query, index, value->data, -1, SQLITE_STATIC);
    default:
        return sqlite3_bind_blob(query, index, value->data != NULL ? value->data : "", (int)value->integer,
                                 SQLITE_STATIC);
    }
}

static void start_query(Query *query, const char *sql, const Value *values)
{
    Database *database = query->database;
    sqlite3_stmt *statement = query->state;

    if (statement == NULL && !check(database, sqlite3_prepare_v2(database->connection, sql, -1, &statement, NULL)))
        return;
    query->state = statement;
    sqlite3_reset(statement);
    for (int i = 0; values != NULL && values[i].type != VALUE_END; i++)
        check(database, bind_value(statement, i + 1, &values[i]));
}

static bool next_row(Query *query)
{
    int status = sqlite3_step(query->state);

    return check(query->database, status) && status == SQLITE_ROW;
}

static void stop_query(Query *query)
{
    check(query->database, sqlite3_reset(query->state));
}

static void free_query(Query *query)
{
    sqlite3_finalize(query->state);
}

static const char *column_text(Query *query, int column)
{
    return (const char *)sqlite3_column_text(query->state, column);
}

static double column_real(Query *query, int column, double if_null)
{
    return sqlite3_column_type(query->state, column) == SQLITE_NULL ? if_null
                                                                    : sqlite3_column_double(query->state, column);
}

static gint64 column_integer(Query *query, int column)
{
    return sqlite3_column_int64(query->state, column);
}

static GBytes *column_bytes(Query *query, int column)
{
    const void *bytes = sqlite3_column_blob(query->state, column);

    return g_bytes_new(bytes, (gsize)sqlite3_column_bytes(query->state, column));
}

static void run_script(Database *database, const char *sql)
{
    check(database, sqlite3_exec(database->connection, sql, NULL, NULL, NULL));
}

/* Writes to a file that was deleted or replaced would succeed, and be lost. */
static void check_still_there(Database *database)
{
    int moved = 0;

    if (database_ok(database))
        sqlite3_file_control(database->connection, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    if (moved)
        bms_set_error(&database->failure, BMS_ERROR_STORE, "%s: moved or deleted while in use; start the station again",
                      database->path);
}

static void begin(Database *database, Transaction kind)
{
    static const char *const BEGIN[] = {
        [TRANSACTION_READ] = "BEGIN",
        [TRANSACTION_WRITE] = "PRAGMA synchronous = NORMAL; BEGIN IMMEDIATE",
        [TRANSACTION_DURABLE] = "PRAGMA synchronous = FULL; BEGIN IMMEDIATE",
    };

    check_still_there(database);
    database_script(database, BEGIN[kind]);
}

static void end(Database *database)
{
    if (database_ok(database) && !sqlite3_get_autocommit(database->connection))
        run_script(database, "COMMIT");
    if (!database_ok(database))
        sqlite3_exec(database->connection, "ROLLBACK", NULL, NULL, NULL);
}

static void disconnect(Database *database)
{
    sqlite3_close(database->connection);
}

static const DatabaseKind SQLITE = {
    .script = run_script,
    .begin = begin,
    .end = end,
    .disconnect = disconnect,
    .start = start_query,
    .next = next_row,
    .stop = stop_query,
    .free_query = free_query,
    .text = column_text,
    .real = column_real,
    .integer = column_integer,
    .bytes = column_bytes,
};

static Database *open_file(const char *path, const char *parameters)
{
    g_autofree char *plain = g_path_is_absolute(path) ? g_strdup(path) : g_strconcat("./", path, NULL);
    g_autofree char *escaped = g_uri_escape_string(plain, NULL, FALSE);
    g_autofree char *uri = g_strconcat("file:", escaped, "?", parameters, NULL);
    sqlite3 *handle = NULL;
    int status = sqlite3_open_v2(
        uri, &handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, NULL);
    Database *database = database_new(&SQLITE, handle, path);

    if (check(database, status))
        sqlite3_busy_timeout(handle, BUSY_TIMEOUT_MS);
    return database;
}

Database *database_open(const char *path)
{
    return open_file(path, "mode=rwc");
}

/* Without a log no station has the file open. A reader who may not write could then not make the log, or would leave
 * one of its own that the stations cannot write. */
Database *database_open_to_read(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *log = g_strconcat(path, "-wal", NULL);
    bool writable = eaccess(path, W_OK) == 0 && eaccess(folder, W_OK) == 0;
    Database *database = open_file(path, writable || eaccess(log, F_OK) == 0 ? "mode=rw" : "mode=ro&immutable=1");

    database_script(database, "PRAGMA query_only = ON");
    return database;
}

void database_use_write_ahead_log(Database *database)
{
    int status = SQLITE_BUSY;

    /* When two stations make this change at once, SQLite refuses one of them without calling its busy handler. */
    sqlite3_busy_timeout(database->connection, 0);
    for (int waited_ms = 0; status == SQLITE_BUSY && waited_ms < BUSY_TIMEOUT_MS;) {
        status = sqlite3_exec(database->connection, "PRAGMA journal_mode = WAL", NULL, NULL, NULL);
        if (status == SQLITE_BUSY)
            waited_ms += sqlite3_sleep(BUSY_RETRY_MS);
    }
    check(database, status);
    sqlite3_busy_timeout(database->connection, BUSY_TIMEOUT_MS);
}

void database_copy(Database *database, Database *copy)
{
    sqlite3_backup *backup =
        database_ok(copy) ? sqlite3_backup_init(copy->connection, "main", database->connection, "main") : NULL;
    int status = backup != NULL ? sqlite3_backup_step(backup, -1) : SQLITE_ERROR;

    sqlite3_backup_finish(backup);
    check(copy, status);
}

gint64 database_insert(Database *database, const char *sql, const Value *values)
{
    database_run(database, sql, values);
    return database_ok(database) ? sqlite3_last_insert_rowid(database->connection) : 0;
}
