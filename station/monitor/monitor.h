/* Watching a live board (docs/monitor.md). It judges nothing, and leaves no record but its log. */
#pragma once

#include "common/clock.h"
#include "station/engine/options.h"
#include "station/monitor/monitor_command.h"
#include "station/monitor/monitor_reading.h"

/* Starts zeroed. Strings are owned, and NULL where not given. */
typedef struct {
    bool over_uart;
    char *address;   /* of the adapter, for a board with power of its own; NULL for one on the bench */
    char *i2c_model; /* these two are for an I2C adapter at `address` */
    gboolean no_clock_stretching;
    char *log;
    double interval_s; /* 0 for every second, or every frame */
    double duration_s; /* these two are 0 for no end */
    uint32_t count;
    StatusFrameBases bases;
    MonitorCommand command;
} MonitorRequest;

void monitor_request_clear(MonitorRequest *request);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(MonitorRequest, monitor_request_clear)

typedef struct {
    /* Failing with BMS_ERROR_ABORTED ends the monitor as a stop does. */
    bool (*reading)(void *context, const BoardFile *board, const MonitorReading *reading, GError **error);
    void (*notice)(void *context, const char *text);
    void *context;
} MonitorListener;

/* Returns once the count or the duration is over, or after a stop, with any bench safe. A stop is BMS_ERROR_ABORTED
 * only if it leaves a command unconfirmed. The options must name a board, and need not be complete. */
bool monitor_run(Options *options, const MonitorRequest *request, const MonitorListener *listener,
                 ClockControl *control, GError **error);
