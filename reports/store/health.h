/* Notices a store that is lost, damaged or older than the reports beside it, before a board is tested into it. Each
 * failure is BMS_ERROR_STORE, and says how to recover. */
#pragma once

#include "reports/store/database.h"

/* The error for a folder whose store is as `format` says. */
GError *health_error(const char *folder, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Fails if the folder has reports of runs, but its store is gone or has no bytes. Ask before opening it: SQLite would
 * make a new one, and delete the log of the old. */
bool health_check_present(const char *folder, GError **error);

/* These work inside the caller's transaction. */

/* Fails if the folder has reports of runs, but the store has no run. */
void health_check_not_emptied(Database *database, const char *folder);
/* Fails if summary.csv lists runs that have their CSV and are not in the store. */
void health_check_not_behind(Database *database, const char *folder);
/* Fails if a CSV is later than the store's last run, and of none of its runs. This finds an older copy of the store
 * even where summary.csv is as old, or gone. */
void health_check_no_later_reports(Database *database, const char *folder);
/* Checks every page, and each long text against its hash; with `thorough`, also the indexes and the references. */
void health_check_pages(Database *database, const char *folder, bool thorough);
/* Takes little time whatever the store's size: checks all of a small one, and of a large one the next few runs in
 * turn. It writes where it has got to. */
void health_patrol(Database *database, const char *folder);
