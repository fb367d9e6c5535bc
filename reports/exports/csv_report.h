/* The text of the CSV reports. The caller frees each result. */
#pragma once

#include "reports/record.h"

/* A row for each measurement. */
char *csv_report_run(const Record *record);

/* The summary's last columns, up to one without a name. */
typedef struct {
    const char *column;
    const char *key;
} CsvFact;
extern const CsvFact CSV_SUMMARY_FACTS[];

/* Columns are only ever added at the end, so the summary of an earlier release is this one's first so many. */
#define CSV_ALL_COLUMNS G_MAXSIZE
char *csv_report_summary_header(size_t most_columns);
/* Needs none of the record's steps. */
char *csv_report_summary_row(const Record *record, size_t most_columns);
