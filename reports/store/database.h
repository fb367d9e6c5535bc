/* A thin layer over SQLite, or over the PostgreSQL of factory/server.h. The first failure is kept and all that follows
 * it does nothing, so a caller works straight through a transaction and checks once, at its end. */
#pragma once

#include "common/error.h"

typedef struct Database Database;

typedef struct {
    enum {
        VALUE_INTEGER,
        VALUE_REAL,
        VALUE_TEXT,
        VALUE_BLOB,
        VALUE_END,
    } type;
    gint64 integer; /* also a blob's size */
    double real;
    const void *data;
} Value;

#define SQL_INTEGER(number) ((Value){.type = VALUE_INTEGER, .integer = (number)})
/* NAN becomes NULL, as does NULL text. */
#define SQL_REAL(number) ((Value){.type = VALUE_REAL, .real = (number)})
#define SQL_TEXT(text) ((Value){.type = VALUE_TEXT, .data = (text)})
#define SQL_BLOB(bytes, size) ((Value){.type = VALUE_BLOB, .data = (bytes), .integer = (size)})
/* The values of a statement's parameters, in order. NULL stands for none. */
#define SQL_VALUES(...) ((const Value[]){__VA_ARGS__, {.type = VALUE_END}})

/* A failure to open is kept like any other. */
Database *database_open(const char *path);
/* An SQLite file that exists, and that nothing done here can change. */
Database *database_open_to_read(const char *path);
void database_free(Database *database);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Database, database_free)

/* Names the database in messages. */
const char *database_path(const Database *database);

/* SQLite only. Lets readers and a writer work at once, and a commit outlive its process without a flush of the disk. */
void database_use_write_ahead_log(Database *database);

/* SQLite only. Makes `copy` the same as the database, at one moment and without holding up its writers. */
void database_copy(Database *database, Database *copy);

/* Any number of statements, without parameters. */
void database_script(Database *database, const char *sql);

/* In all that follows `sql` is a string constant, which is compiled once. Parameters are ? or ?1, ?2... */

/* Runs a statement to its end. Returns the first column of its first row, or else 0. */
gint64 database_run(Database *database, const char *sql, const Value *values);
/* SQLite only. Runs an INSERT, and returns the new row's id. */
gint64 database_insert(Database *database, const char *sql, const Value *values);

/* `for (Query *query = database_query(...); database_next(database, query);)`. Text values must outlive the loop. */
typedef struct Query Query;
Query *database_query(Database *database, const char *sql, const Value *values);
bool database_next(Database *database, Query *query);
/* Valid until the next row; NULL for NULL. */
const char *query_text(Query *query, int column);
double query_real(Query *query, int column, double if_null);
gint64 query_integer(Query *query, int column);
/* The caller frees. */
GBytes *query_bytes(Query *query, int column);

typedef enum {
    TRANSACTION_READ,
    TRANSACTION_WRITE,   /* survives the death of the process. Writers take turns */
    TRANSACTION_DURABLE, /* also survives a power cut, as does all before it */
} Transaction;

void database_begin(Database *database, Transaction kind);
/* Commits; or rolls back, and fails with BMS_ERROR_STORE and the failure that was kept, which it forgets. */
bool database_end(Database *database, GError **error);

bool database_ok(const Database *database);
/* Keeps a failure from elsewhere, so that the transaction is rolled back. Takes `failure`, which may be NULL. */
void database_abort(Database *database, GError *failure);
