/* Reads the CSV reports of a results folder back, to check the store against them or to make it again. */
#pragma once

#include "reports/record.h"

/* Whether the folder has a run's CSV, or a summary.csv with a run. */
bool report_files_exist(const char *folder);

/* The runs' CSVs as Record.report names them, sorted. The caller frees. */
GPtrArray *report_files_list(const char *folder);
/* Those that began in the same second as the run of `report`, or later. */
GPtrArray *report_files_list_since(const char *folder, const char *report);

/* The rows that can be read, as Records without steps; none if there is no such file. The caller frees. */
GPtrArray *report_files_read_summary(const char *path);

/* What a run's CSV tells: the id, the serial, the steps and their rows; the start, from its name; and the verdict that
 * follows from the rows, which is ERROR for a file that was cut short. NULL if it cannot be read. The caller frees. */
Record *report_files_read_run(const char *folder, const char *report);

typedef enum {
    REPORT_SAME,
    REPORT_MISSING,
    REPORT_CHANGED,
    REPORT_TELLS_MORE, /* it has rows or failures that the stored run lacks, so it is the store that has changed */
} ReportState;

/* Holds a stored run against its CSV. */
ReportState report_files_compare(const char *folder, const Record *run);
