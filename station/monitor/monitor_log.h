/* The monitor's readings as CSV (docs/monitor.md). The columns depend on the board alone. */
#pragma once

#include "station/monitor/monitor_reading.h"

typedef struct MonitorLog MonitorLog;

/* Adds to a file that has this board's columns. One with anything else in it, or that another monitor is writing, is
 * left alone: BMS_ERROR_USAGE. The board and `link`, a name for the column of that name, must outlive the log. */
MonitorLog *monitor_log_open(const char *path, const BoardFile *board, const char *link, bool simulated,
                             GError **error);
void monitor_log_free(MonitorLog *log);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(MonitorLog, monitor_log_free)

/* The row is in the file when this returns. Fails with BMS_ERROR_STORE. */
bool monitor_log_add(MonitorLog *log, const MonitorReading *reading, GError **error);
