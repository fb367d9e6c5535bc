/* What a database engine provides to database.h. A function that fails calls database_abort(). */
#pragma once

#include "reports/store/database.h"

typedef struct {
    void (*script)(Database *database, const char *sql);
    void (*begin)(Database *database, Transaction kind);
    /* Commits, or after a failure rolls back. */
    void (*end)(Database *database);
    void (*disconnect)(Database *database);

    /* A query is always started with the same `sql`. It may be stopped and freed without having been started. */
    void (*start)(Query *query, const char *sql, const Value *values);
    bool (*next)(Query *query);
    void (*stop)(Query *query);
    void (*free_query)(Query *query);

    const char *(*text)(Query *query, int column);
    double (*real)(Query *query, int column, double if_null);
    gint64 (*integer)(Query *query, int column);
    GBytes *(*bytes)(Query *query, int column);
} DatabaseKind;

struct Database {
    const DatabaseKind *kind;
    void *connection;
    char *path;
    GHashTable *queries; /* the address of its SQL -> Query */
    GError *failure;
};

struct Query {
    Database *database;
    void *state; /* the engine's; starts as NULL */
};

Database *database_new(const DatabaseKind *kind, void *connection, const char *path);
