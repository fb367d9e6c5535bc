/* The text of the CSV reports. The caller frees each result. */
#pragma once

#include "reports/record.h"

/* A row for each measurement. */
char *csv_report_run(const Record *record);

char *csv_report_summary_header(void);
/* Needs none of the record's steps or facts. */
char *csv_report_summary_row(const Record *record);
/* The row as the first release wrote it, with fewer columns. */
char *csv_report_first_summary_row(const Record *record);
