/* The factory's PostgreSQL database. Its tables, in the schema bms_station, are those of a store, for all stations. */
#pragma once

#include "reports/store/database.h"

typedef enum {
    SERVER_READ,
    SERVER_WRITE, /* makes the tables, or brings them up to date */
} ServerAccess;

/* `settings` are those of postgres_connect(). Refuses, without changing them, the tables of a later release. */
Database *server_open(const char *settings, ServerAccess access, GError **error);

/* Fails the transaction if a later release has since changed the tables. */
void server_check(Database *server);
