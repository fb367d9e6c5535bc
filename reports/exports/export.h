/* Runs as files. A file appears whole or not at all; a pipe or /dev/stdout is written as a stream, as is standard
 * output for a NULL path. Errors are BMS_ERROR_STORE. */
#pragma once

#include "reports/exports/formats.h"

bool export_runs(RunList *runs, RunFormat format, const char *path, GError **error);

/* Writes FOLDER/runs/NAME.EXTENSION for each run, named as its CSV is, and FOLDER/summary.csv. The folder may be a
 * results folder in use: its summary is then left to its store to mend. */
bool export_each_run(RunList *runs, RunFormat format, const char *extension, const char *folder, GError **error);

/* `records` holds Records. */
bool export_json(const GPtrArray *records, const char *path, GError **error);
bool export_junit(const GPtrArray *records, const char *path, GError **error);
bool export_html(const GPtrArray *records, const char *path, GError **error);
