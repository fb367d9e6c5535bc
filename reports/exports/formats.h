/* The forms that a report of runs can take. docs/formats.md describes those that other programs read. */
#pragma once

#include "reports/output.h"
#include "reports/store/run_list.h"

typedef void (*RunFormat)(RunList *runs, Output *output);

/* For a terminal: a line for each run, with what failed. */
void format_history(RunList *runs, Output *output);
/* As summary.csv. */
void format_summary(RunList *runs, Output *output);
/* As the CSV of a run, all under one header. */
void format_csv(RunList *runs, Output *output);
/* A column for each measurement, and a row for each board with its latest run; or a row for each run. */
void format_wide(RunList *runs, Output *output);
void format_wide_runs(RunList *runs, Output *output);
void format_json(RunList *runs, Output *output);
/* A line for each run, which is one WSJF document. */
void format_wsjf(RunList *runs, Output *output);
/* A test suite for each run, and a test case for each step. */
void format_junit(RunList *runs, Output *output);
/* A certificate for each run, after a list of them if there are several. */
void format_html(RunList *runs, Output *output);
