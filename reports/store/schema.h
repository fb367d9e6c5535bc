/* The tables of results.sqlite, and the way from any earlier version of them to this one. */
#pragma once

#include "reports/store/database.h"

#define SCHEMA_FILE_NAME "results.sqlite"

/* The store of a results folder, of this format or an earlier one, which is left as it is. Fails with BMS_ERROR_USAGE
 * if the folder has none. */
Database *schema_open_to_read(const char *folder, GError **error);

/* Makes the tables, or brings them up to date. Refuses, without changing it, a file that a later release or another
 * program wrote. */
bool schema_prepare(Database *database, GError **error);

/* Fails only if a later release wrote the store, however damaged it is. */
bool schema_check_not_newer(Database *database, GError **error);

/* Fails the transaction if a later release has since changed the tables. */
void schema_check(Database *database);

/* Whether another program made the database. False if it cannot be read. */
bool schema_is_foreign(Database *database);
