/* A Database on PostgreSQL, through libpq. It takes no blobs as parameters. */
#pragma once

#include "reports/store/database.h"

/* `settings` is a libpq connection string or URI, or a database's name; what it leaves open, or all if it is NULL,
 * comes from libpq's environment and files. Settings that cannot be read or that hold a password are BMS_ERROR_USAGE,
 * and no message repeats them. */
Database *postgres_connect(const char *settings, GError **error);

/* Fails with BMS_ERROR_USAGE if the text seems to hold a password, which every user could read in the process list. */
bool postgres_check_no_password(const char *text, GError **error);
