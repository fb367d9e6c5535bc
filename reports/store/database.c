#include "reports/store/database_kind.h"

static void free_query(gpointer data)
{
    Query *query = data;

    query->database->kind->free_query(query);
    g_free(query);
}

Database *database_new(const DatabaseKind *kind, void *connection, const char *path)
{
    Database *database = g_new0(Database, 1);

    database->kind = kind;
    database->connection = connection;
    database->path = g_strdup(path);
    database->queries = g_hash_table_new_full(NULL, NULL, NULL, free_query);
    return database;
}

void database_free(Database *database)
{
    g_hash_table_unref(database->queries);
    database->kind->disconnect(database);
    g_clear_error(&database->failure);
    g_free(database->path);
    g_free(database);
}

const char *database_path(const Database *database)
{
    return database->path;
}

void database_script(Database *database, const char *sql)
{
    if (database_ok(database))
        database->kind->script(database, sql);
}

Query *database_query(Database *database, const char *sql, const Value *values)
{
    Query *query = g_hash_table_lookup(database->queries, sql);

    if (query == NULL) {
        query = g_new0(Query, 1);
        query->database = database;
        g_hash_table_insert(database->queries, (gpointer)sql, query);
    }
    if (database_ok(database))
        database->kind->start(query, sql, values);
    return query;
}

bool database_next(Database *database, Query *query)
{
    return database_ok(database) && database->kind->next(query);
}

gint64 database_run(Database *database, const char *sql, const Value *values)
{
    Query *query = database_query(database, sql, values);
    gint64 result = 0;

    if (database_next(database, query)) {
        result = query_integer(query, 0);
        database->kind->stop(query);
    }
    return result;
}

const char *query_text(Query *query, int column)
{
    return query->database->kind->text(query, column);
}

double query_real(Query *query, int column, double if_null)
{
    return query->database->kind->real(query, column, if_null);
}

gint64 query_integer(Query *query, int column)
{
    return query->database->kind->integer(query, column);
}

GBytes *query_bytes(Query *query, int column)
{
    return query->database->kind->bytes(query, column);
}

void database_begin(Database *database, Transaction kind)
{
    database->kind->begin(database, kind);
}

bool database_end(Database *database, GError **error)
{
    GHashTableIter queries;
    gpointer query;

    for (g_hash_table_iter_init(&queries, database->queries); g_hash_table_iter_next(&queries, NULL, &query);)
        database->kind->stop(query);
    database->kind->end(database);
    if (database_ok(database))
        return true;
    g_propagate_error(error, g_steal_pointer(&database->failure));
    return false;
}

bool database_ok(const Database *database)
{
    return database->failure == NULL;
}

void database_abort(Database *database, GError *failure)
{
    if (database->failure == NULL)
        database->failure = failure;
    else
        g_clear_error(&failure);
}
