#include "reports/factory/sync.h"

#include <math.h>
#include <string.h>

#include "reports/factory/server.h"
#include "reports/store/schema.h"

#define MAX_COLUMNS 14

/* A run's rows of one table travel as an array for each column, in one statement. Its first parameter is the run. */
typedef struct {
    const char *types; /* of the columns: r for a real number, else t */
    const char *select;
    const char *insert;
} Table;

static const Table RUN = {
    "ttttttttttrttt",
    "SELECT run_id, started_utc, serial, board, bench, operator, simulated, attempt, report, verdict, duration_s,"
    " first_failure, diagnosis, ended FROM runs WHERE id = ?",
    "INSERT INTO runs (run_id, started_utc, serial, board, bench, operator, simulated, attempt, report, verdict,"
    " duration_s, first_failure, diagnosis, ended) SELECT * FROM unnest(?2::text[], ?3::text[], ?4::text[], ?5::text[],"
    " ?6::text[], ?7::text[], ?8::int2[], ?9::int[], ?10::text[], ?11::text[], ?12::float8[], ?13::text[], ?14::text[],"
    " ?15::int8[]) ON CONFLICT (run_id) DO NOTHING RETURNING id",
};

/* Shared rows are added in the order of their keys, so that two stations cannot each wait for the other. */
static const Table PARTS[] = {
    {"tttrr", "SELECT step, name, verdict, start_s, duration_s FROM steps WHERE run = ?",
     "INSERT INTO steps (run, step, name, verdict, start_s, duration_s)"
     " SELECT ?1, * FROM unnest(?2::int[], ?3::text[], ?4::text[], ?5::float8[], ?6::float8[])"},
    {"ttrrttttrrrt",
     "SELECT step, position, value, uncertainty, verdict, note, measurement, unit, low, high, guard, source"
     " FROM results JOIN specs ON specs.id = spec WHERE run = ?",
     "WITH given AS (SELECT *, key_of(ROW(measurement, unit, low, high, guard, source)::text) AS spec"
     "  FROM unnest(?2::int[], ?3::int[], ?4::float8[], ?5::float8[], ?6::text[], ?7::text[], ?8::text[], ?9::text[],"
     "   ?10::float8[], ?11::float8[], ?12::float8[], ?13::text[])"
     "  AS t (step, position, value, uncertainty, verdict, note, measurement, unit, low, high, guard, source)),"
     " shared AS (INSERT INTO specs (id, measurement, unit, low, high, guard, source)"
     "  SELECT spec, measurement, unit, low, high, guard, source FROM given ORDER BY spec ON CONFLICT DO NOTHING)"
     " INSERT INTO results (run, step, position, spec, value, uncertainty, verdict, note)"
     " SELECT ?1, step, position, spec, value, uncertainty, verdict, note FROM given"},
    {"ttttrrrt",
     "SELECT step, position, name, unit, start_s, interval_s, mark_s, '\\x' || hex(samples) FROM curves WHERE run = ?",
     "INSERT INTO curves (run, step, position, name, unit, start_s, interval_s, mark_s, samples) SELECT ?1, * FROM"
     " unnest(?2::int[], ?3::int[], ?4::text[], ?5::text[], ?6::float8[], ?7::float8[], ?8::float8[], ?9::bytea[])"},
    {"tttt",
     "SELECT position, key, facts.value, texts.value FROM facts LEFT JOIN texts ON texts.id = text WHERE run = ?",
     "WITH given AS (SELECT *, key_of(content) AS digest"
     "  FROM unnest(?2::int[], ?3::text[], ?4::text[], ?5::text[]) AS t (position, key, value, content)),"
     " shared AS (INSERT INTO texts (id, value)"
     "  SELECT digest, content FROM given WHERE content IS NOT NULL ORDER BY digest ON CONFLICT DO NOTHING)"
     " INSERT INTO facts (run, position, key, value, text) SELECT ?1, position, key, value, digest FROM given"},
};

static void add_element(GString *array, Query *query, int column, char type)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    double real = type == 'r' ? query_real(query, column, NAN) : NAN;
    const char *text = isnan(real) ? query_text(query, column) : g_ascii_dtostr(number, sizeof number, real);

    g_string_append(array, array->len > 1 ? "," : "");
    if (text == NULL) {
        g_string_append(array, "NULL");
        return;
    }
    g_string_append_c(array, '"');
    for (; *text != '\0'; text++) {
        if (*text == '"' || *text == '\\')
            g_string_append_c(array, '\\');
        g_string_append_c(array, *text);
    }
    g_string_append_c(array, '"');
}

/* The store's transaction is over before the server is spoken to, however slow that is. */
static gint64 copy_table(const Table *table, Database *store, gint64 run, Database *server, gint64 server_run)
{
    int count = (int)strlen(table->types);
    Query *query = database_query(store, table->select, SQL_VALUES(SQL_INTEGER(run)));
    Value values[MAX_COLUMNS + 2] = {SQL_INTEGER(server_run)};
    GString *arrays[MAX_COLUMNS];
    GError *failure = NULL;
    gint64 result;

    for (int i = 0; i < count; i++)
        arrays[i] = g_string_new("{");
    while (database_next(store, query)) {
        for (int i = 0; i < count; i++)
            add_element(arrays[i], query, i, table->types[i]);
    }
    database_end(store, &failure);
    database_abort(server, failure);
    for (int i = 0; i < count; i++)
        values[i + 1] = SQL_TEXT(g_string_append(arrays[i], "}")->str);
    values[count + 1].type = VALUE_END;
    result = database_run(server, table->insert, values);
    for (int i = 0; i < count; i++)
        g_string_free(arrays[i], TRUE);
    return result;
}

static bool send_run(Database *store, gint64 ended, Database *server, unsigned *sent, GError **error)
{
    gint64 run = database_run(store, "SELECT id FROM runs WHERE ended = ?", SQL_VALUES(SQL_INTEGER(ended)));
    gint64 server_run;

    database_begin(server, TRANSACTION_WRITE);
    server_check(server);
    server_run = copy_table(&RUN, store, run, server, 0);
    for (size_t i = 0; server_run != 0 && i < G_N_ELEMENTS(PARTS); i++)
        copy_table(&PARTS[i], store, run, server, server_run);
    if (!database_end(server, error))
        return false;
    *sent += server_run != 0;
    return true;
}

static bool server_has(Database *store, gint64 ended, Database *server)
{
    Query *query = database_query(store, "SELECT run_id FROM runs WHERE ended = ?", SQL_VALUES(SQL_INTEGER(ended)));
    g_autofree char *run_id = database_next(store, query) ? g_strdup(query_text(query, 0)) : NULL;
    GError *failure = NULL;

    database_end(store, &failure);
    database_abort(server, failure);
    return database_run(server, "SELECT count(*) FROM runs WHERE run_id = ?", SQL_VALUES(SQL_TEXT(run_id))) != 0;
}

/* Searches from the newest run back, which is quick, and unmoved by old runs having been deleted from the server. */
static gint64 count_sent(Database *store, gint64 total, Database *server)
{
    gint64 present = total;
    gint64 absent = total + 1;

    for (gint64 stride = 1; present > 0 && !server_has(store, present, server); stride *= 2) {
        absent = present;
        present = MAX(0, present - stride);
    }
    while (absent - present > 1) {
        gint64 middle = (present + absent) / 2;

        if (server_has(store, middle, server))
            present = middle;
        else
            absent = middle;
    }
    return present;
}

bool sync_folder(const char *folder, Database *server, unsigned *sent, GError **error)
{
    g_autoptr(Database) store = schema_open_to_read(folder, error);
    gint64 total = store != NULL ? database_run(store, "SELECT max(ended) FROM runs", NULL) : 0;
    gint64 done;

    if (store == NULL || !database_end(store, error))
        return false;
    done = count_sent(store, total, server);
    if (!database_end(server, error))
        return false;
    while (done < total) {
        if (!send_run(store, ++done, server, sent, error))
            return false;
    }
    return true;
}
