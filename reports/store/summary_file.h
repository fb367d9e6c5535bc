/* A results folder's summary.csv, with a row for each ended run. Call these inside a write transaction, which keeps
 * any failure. */
#pragma once

#include "reports/record.h"
#include "reports/store/database.h"

/* Takes the space for the run's row, so that adding it later cannot fail for want of it. */
void summary_file_reserve_row(Database *database, const char *folder, const Record *record);

/* How far the file has got, in the order of ending; 0 before the first run. */
gint64 summary_file_last_ended(Database *database);

/* Adds the runs that have ended since. A file that is torn or missing is restored; one that was edited is first put
 * aside under another name. Fails if it has runs that the store has lost. */
void summary_file_update(Database *database, const char *folder);
