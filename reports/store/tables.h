/* Moves records into and out of the store's tables, inside the caller's transaction. `run` is a row of `runs`. */
#pragma once

#include "reports/record.h"
#include "reports/store/database.h"

/* Adds the run as running, sets its attempt, and returns its row. */
gint64 tables_add_run(Database *database, Record *record);
/* Writes the steps and facts that are not there yet. Fails if the run has ended. */
void tables_save_progress(Database *database, gint64 run, const Record *record);
/* Writes the verdict, and gives the run its place in the order of ending. */
void tables_end_run(Database *database, gint64 run, const Record *record);

#define TABLES_SUMMARY_COLUMNS                                                                                         \
    "serial, board, bench, operator, simulated, run_id, started_utc, attempt, report, verdict, duration_s, "           \
    "first_failure, diagnosis"
/* From a query that has those columns, starting at `first`. The caller frees. */
Record *tables_read_summary(Query *query, int first);

/* The run without its steps, and with only the facts that summary.csv shows; NULL after a failure. The caller frees. */
Record *tables_load_summary(Database *database, gint64 run);
/* The whole run, likewise. */
Record *tables_load_run(Database *database, gint64 run);
