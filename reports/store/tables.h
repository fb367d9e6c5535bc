/* Moves records into and out of the store's tables, inside the caller's transaction. `run` is a row of `runs`. */
#pragma once

#include "reports/record.h"
#include "reports/store/database.h"

/* Adds the run as running, and returns its row. Sets its attempt to the board's next, or to `least_attempt`. */
gint64 tables_add_run(Database *database, Record *record, unsigned least_attempt);
/* Writes the steps and facts that are not there yet. Fails if the run has ended. */
void tables_save_progress(Database *database, gint64 run, const Record *record);
/* Writes the verdict, and gives the run its place in the order of ending. */
void tables_end_run(Database *database, gint64 run, const Record *record);

/* SQL: the runs that have this fact; and a condition for those of a serial, or of its short form. */
#define TABLES_RUNS_WITH(fact, value) "SELECT run FROM facts WHERE key = '" fact "' AND value = " value
#define TABLES_SERIAL_IS(value)                                                                                        \
    "serial IN (SELECT " value                                                                                         \
    " UNION SELECT serial FROM runs WHERE id IN (" TABLES_RUNS_WITH(RECORD_FACT_SHORT_SERIAL, value) "))"

#define TABLES_SUMMARY_COLUMNS                                                                                         \
    "serial, board, bench, operator, simulated, run_id, started_utc, attempt, report, verdict, duration_s, "           \
    "first_failure, diagnosis"
/* From a query that has those columns, starting at `first`. The caller frees. */
Record *tables_read_summary(Query *query, int first);

/* The run without its steps, and with only the facts that summary.csv shows; NULL after a failure. The caller frees. */
Record *tables_load_summary(Database *database, gint64 run);
/* Adds the run's steps to the record. */
void tables_load_steps(Database *database, gint64 run, Record *record);
/* The whole run; NULL after a failure. The caller frees. */
Record *tables_load_run(Database *database, gint64 run);
