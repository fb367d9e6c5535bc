#include "reports/factory/postgres.h"

#include <string.h>

#include "reports/factory/libpq.h"
#include "reports/store/database_kind.h"

#define MAX_PARAMETERS 16

/* From the server's catalogue, where they never change. */
enum {
    OID_INT8 = 20,
    OID_TEXT = 25,
    OID_FLOAT8 = 701,
};

typedef struct {
    Libpq libpq;
    PGconn *connection;
} Client;

typedef struct {
    char name[32];
    PGresult *result;
    int row;
} Statement;

static const Libpq *libpq_of(const Database *database)
{
    return &((const Client *)database->connection)->libpq;
}

static PGconn *connection_of(const Database *database)
{
    return ((const Client *)database->connection)->connection;
}

static char *one_line(const char *message)
{
    g_autoptr(GRegex) spaces = g_regex_new("\\s+", G_REGEX_RAW, 0, NULL);
    g_autofree char *joined = g_regex_replace_literal(spaces, message, -1, 0, " ", 0, NULL);

    return g_utf8_make_valid(g_strstrip(joined), -1);
}

static bool check(Database *database, const PGresult *result)
{
    const Libpq *libpq = libpq_of(database);
    const char *primary = libpq->PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    g_autofree char *message = NULL;

    if (libpq->PQresultStatus(result) == PGRES_COMMAND_OK || libpq->PQresultStatus(result) == PGRES_TUPLES_OK)
        return true;
    message = one_line(primary != NULL ? primary : libpq->PQerrorMessage(connection_of(database)));
    database_abort(database, g_error_new(BMS_ERROR, BMS_ERROR_STORE, "%s: %s", database->path, message));
    return false;
}

static void run_script(Database *database, const char *sql)
{
    const Libpq *libpq = libpq_of(database);
    PGresult *result = libpq->PQexec(connection_of(database), sql);

    check(database, result);
    libpq->PQclear(result);
}

/* Ended runs never change, so reading needs no transaction. */
static void begin(Database *database, Transaction kind)
{
    if (kind != TRANSACTION_READ)
        database_script(database, "BEGIN ISOLATION LEVEL READ COMMITTED");
}

static void end(Database *database)
{
    PGTransactionStatusType status = libpq_of(database)->PQtransactionStatus(connection_of(database));

    if (status == PQTRANS_INTRANS || status == PQTRANS_INERROR)
        run_script(database, database_ok(database) ? "COMMIT" : "ROLLBACK");
}

static void disconnect(Database *database)
{
    libpq_of(database)->PQfinish(connection_of(database));
    g_free(database->connection);
}

static char *with_numbered_parameters(const char *sql)
{
    GString *text = g_string_new(NULL);

    for (unsigned count = 0; *sql != '\0'; sql++) {
        g_string_append_c(text, *sql == '?' ? '$' : *sql);
        if (*sql == '?' && !g_ascii_isdigit(sql[1]))
            g_string_append_printf(text, "%u", ++count);
    }
    return g_string_free(text, FALSE);
}

static Statement *prepare(Query *query, const char *sql, int count, const Oid *types)
{
    const Libpq *libpq = libpq_of(query->database);
    g_autofree Statement *statement = g_new0(Statement, 1);
    g_autofree char *numbered = with_numbered_parameters(sql);
    PGresult *result;
    bool prepared;

    g_snprintf(statement->name, sizeof statement->name, "%p", (void *)query);
    result = libpq->PQprepare(connection_of(query->database), statement->name, numbered, count, types);
    prepared = check(query->database, result);
    libpq->PQclear(result);
    return prepared ? g_steal_pointer(&statement) : NULL;
}

static char *parameter_text(const Value *value, Oid *type)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    switch (value->type) {
    case VALUE_INTEGER:
        *type = OID_INT8;
        return g_strdup_printf("%" G_GINT64_FORMAT, value->integer);
    case VALUE_REAL:
        *type = OID_FLOAT8;
        return g_strdup(g_ascii_dtostr(number, sizeof number, value->real));
    default:
        *type = OID_TEXT;
        return value->data != NULL ? g_utf8_make_valid(value->data, -1) : NULL;
    }
}

static void stop_query(Query *query)
{
    Statement *statement = query->state;

    if (statement != NULL)
        libpq_of(query->database)->PQclear(g_steal_pointer(&statement->result));
}

static void start_query(Query *query, const char *sql, const Value *values)
{
    const Libpq *libpq = libpq_of(query->database);
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    Oid types[MAX_PARAMETERS];
    Statement *statement;

    for (guint i = 0; values != NULL && i < MAX_PARAMETERS && values[i].type != VALUE_END; i++)
        g_ptr_array_add(texts, parameter_text(&values[i], &types[i]));
    stop_query(query);
    if (query->state == NULL)
        query->state = prepare(query, sql, (int)texts->len, types);
    statement = query->state;
    if (statement == NULL)
        return;
    statement->row = -1;
    statement->result = libpq->PQexecPrepared(connection_of(query->database), statement->name, (int)texts->len,
                                              (const char *const *)texts->pdata, NULL, NULL, 0);
    check(query->database, statement->result);
}

static bool next_row(Query *query)
{
    Statement *statement = query->state;

    return ++statement->row < libpq_of(query->database)->PQntuples(statement->result);
}

static void free_query(Query *query)
{
    stop_query(query);
    g_free(query->state);
}

static const char *column_text(Query *query, int column)
{
    const Libpq *libpq = libpq_of(query->database);
    const Statement *statement = query->state;

    return libpq->PQgetisnull(statement->result, statement->row, column)
               ? NULL
               : libpq->PQgetvalue(statement->result, statement->row, column);
}

static double column_real(Query *query, int column, double if_null)
{
    const char *text = column_text(query, column);

    return text != NULL ? g_ascii_strtod(text, NULL) : if_null;
}

static gint64 column_integer(Query *query, int column)
{
    const char *text = column_text(query, column);

    return text != NULL ? g_ascii_strtoll(text, NULL, 10) : 0;
}

static GBytes *column_bytes(Query *query, int column)
{
    const Libpq *libpq = libpq_of(query->database);
    size_t size = 0;
    unsigned char *bytes = libpq->PQunescapeBytea((const unsigned char *)column_text(query, column), &size);

    return g_bytes_new_with_free_func(bytes, size, libpq->PQfreemem, bytes);
}

static const DatabaseKind POSTGRES = {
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

bool postgres_check_no_password(const char *text, GError **error)
{
    return !g_regex_match_simple("password\\s*=|:/.*:.*@", text, G_REGEX_CASELESS | G_REGEX_RAW | G_REGEX_DOTALL, 0) ||
           bms_fail(error, BMS_ERROR_USAGE,
                    "a password on the command line can be read by every user of this computer; put it in ~/.pgpass, "
                    "in a service file or in PGPASSWORD");
}

/* libpq's own message would quote the settings. */
static bool check_settings(const Libpq *libpq, const char *settings, GError **error)
{
    PQconninfoOption *options;

    if (strpbrk(settings, "=:") == NULL)
        return true;
    options = libpq->PQconninfoParse(settings, NULL);
    if (options == NULL)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "--database cannot be read; write \"host=HOST dbname=NAME user=USER\", \"service=NAME\" or "
                        "postgresql://USER@HOST/NAME");
    libpq->PQconninfoFree(options);
    return true;
}

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

/* A server that vanishes without a word is given up within about a minute. The settings come last, and so win. */
static PGconn *open_connection(const Libpq *libpq, const char *settings)
{
    static const char *const KEYS[] = {
        "connect_timeout",           "keepalives_idle", "keepalives_interval", "tcp_user_timeout",
        "fallback_application_name", "dbname",          "client_encoding",     NULL};
    const char *timeout_s = g_getenv("PGCONNECT_TIMEOUT");
    const char *const values[] = {
        timeout_s != NULL ? timeout_s : "10", "20", "5", "60000", "bms-station", settings, "UTF8", NULL};

    return libpq->PQconnectdbParams(KEYS, values, 1);
}

Database *postgres_connect(const char *settings, GError **error)
{
    g_autoptr(Database) database = NULL;
    g_autofree char *name = NULL;
    g_autofree Client *client = g_new0(Client, 1);
    const Libpq *libpq = &client->libpq;
    PGconn *connection;

    if ((settings != NULL && !postgres_check_no_password(settings, error)) || !libpq_load(&client->libpq, error) ||
        (settings != NULL && !check_settings(libpq, settings, error)))
        return NULL;
    connection = client->connection = open_connection(libpq, settings);
    if (libpq->PQstatus(connection) != CONNECTION_OK) {
        g_autofree char *message = one_line(libpq->PQerrorMessage(connection));

        bms_set_error(error, BMS_ERROR_STORE, "PostgreSQL: %s", message);
        libpq->PQfinish(connection);
        return NULL;
    }
    libpq->PQsetNoticeProcessor(connection, ignore_notice, NULL);
    name = g_strdup_printf("database %s on %s", libpq->PQdb(connection), libpq->PQhost(connection));
    database = database_new(&POSTGRES, g_steal_pointer(&client), name);
    if (g_strcmp0(libpq->PQparameterStatus(connection, "server_encoding"), "UTF8") != 0)
        database_abort(database, g_error_new(BMS_ERROR, BMS_ERROR_STORE,
                                             "%s: cannot hold all text; create it with the encoding UTF8", name));
    /* Every bit of a number; and no lock is left held by a station that has gone. */
    database_script(database, "SET extra_float_digits = 3; SET idle_in_transaction_session_timeout = '60s'");
    return database_end(database, error) ? g_steal_pointer(&database) : NULL;
}
