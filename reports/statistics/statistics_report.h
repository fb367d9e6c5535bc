/* Statistics as text, CSV and HTML. Each appends. */
#pragma once

#include "reports/statistics/statistics.h"
#include "reports/text/text_table.h"

void statistics_write_text(const Statistics *statistics, GString *text);
/* A row for each measurement. */
void statistics_write_csv(const Statistics *statistics, GString *csv);
/* Yields and counts of runs: one row, or one for each group of production_split(). */
void statistics_write_yield_csv(const Statistics *statistics, unsigned splits, GString *csv);
/* `folder_url` leads from the page to the results folder, and ends in a slash; NULL for no links to the runs' files. */
void statistics_write_html(const Statistics *statistics, const char *folder_url, GString *html);

/* Cpk or Ppk; "-" for none. */
NumberText statistics_index_text(double index);

/* What the forms for people share. The caller frees each. */

/* "97.5 %"; "-" for a share of nothing. */
char *statistics_share_text(unsigned part, unsigned whole);
/* "120 runs from ... to ...: 110 PASS, 8 FAIL, 2 ERROR" */
char *statistics_runs_text(const Statistics *statistics);
/* "n 120, mean 5.01 uA, SD 0.21, Cpk 3.91, Ppk 3.87", and any drift. */
char *statistics_measurement_text(const MeasurementStatistics *measurement);
/* "+0.52 uA since 4 Mar 14:05 on LINE2", of a track of the measurement that drifts. */
char *statistics_drift_text(const MeasurementStatistics *measurement, const Track *track);
/* Its detail, after its board where there are several. */
char *statistics_cause_detail(const Statistics *statistics, const Cause *cause);
TextTable *statistics_measurement_table(const Statistics *statistics);
