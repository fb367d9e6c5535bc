/* Keeps the CSV files of a results folder in step with the store. A run's CSV is staged under a hidden name before its
 * verdict is committed, and shown afterwards. So what can fail for want of space fails before the commit, and no file
 * is ever ahead of the store.
 *
 * All of this runs inside a write transaction, which makes stations take turns and keeps any failure. */
#pragma once

#include "reports/record.h"
#include "reports/store/database.h"

/* Far more than a run needs, with its share of the write-ahead log. */
#define PUBLISH_ROOM_BYTES (8 << 20)

/* Fails unless the folder can take PUBLISH_ROOM_BYTES more. */
void publish_check_room(Database *database, const char *folder);

void publish_stage(Database *database, const char *folder, const Record *record);

/* Shows the staged CSVs of all runs that have ended, and adds those runs to summary.csv. Each CSV is first
 * checked against the store, except that of `own_run`, which the caller has just staged and committed; 0 for none. */
void publish_ended_runs(Database *database, const char *folder, gint64 own_run);
