/* Sample runs, and ways to look into a results folder that do not go through the code under test. */
#pragma once

#include "tests/support/testing.h"

#include "reports/store/store.h"

#define SAMPLE_ROWS 20

Record *sample_record(const char *serial);
/* Adds a step of SAMPLE_ROWS passing rows, NAME.00 and up. Row N is N / 8 - 1 mV, within -10 and 10, with U = 0.25. */
RecordStep *sample_add_step(Record *record, const char *name);

/* These fail the test if the store does. */
Store *sample_open(const char *folder);
Record *sample_begin(Store *store, const char *serial);
void sample_finish(Store *store, Record *record, Verdict verdict);
/* A passing run of one step. */
void sample_store(Store *store, const char *serial);

/* A passing run of three steps, saved one by one. Asserts nothing, so that a child process can use it. */
bool sample_try_run(Store *store, Record *record, GError **error);

/* The contents of a file below the folder. The caller frees. */
char *folder_read(const char *folder, const char *name);
/* One column of a CSV file, which must be strictly valid and whole, with "|" between the cells. The caller frees. */
char *folder_column(const char *folder, const char *name, const char *column);
/* Runs SQL on results.sqlite, and returns all that it yields, with "|" between the values. The caller frees. */
char *folder_sql(const char *folder, const char *sql);
/* How many files of runs/ are not hidden. */
unsigned folder_count_reports(const char *folder);
/* summary.csv has each ended run once, in order and with the store's verdict, and each has its whole CSV. */
void assert_reports_match_store(const char *folder);

#define assert_text(call, expected)                                                                                    \
    do {                                                                                                               \
        g_autofree char *text_ = (call);                                                                               \
        assert_string_equal(text_, expected);                                                                          \
    } while (0)
