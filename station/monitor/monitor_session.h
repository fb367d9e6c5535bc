/* What the monitor's links share. For monitor*.c only. */
#pragma once

#include "drivers/ports/port_hub.h"
#include "fixtures/links/board_access.h"
#include "fixtures/links/controller.h"
#include "station/monitor/monitor.h"
#include "station/monitor/monitor_log.h"

/* A link gets it with the members up to `unconfirmed` set, and the rest zero. */
typedef struct {
    const MonitorRequest *request;
    const MonitorListener *listener;
    const BoardFile *board;
    Clock *clock;
    Fixture *fixture; /* NULL without a bench */
    MonitorLog *log;  /* may be NULL */
    ControlFrame command;
    unsigned unconfirmed; /* what it asks and the board has not yet shown: a set of MonitorWish */

    uint32_t count; /* of readings so far */
    double first_s;
    double due_s; /* the next reading */
    double checked_s;
} MonitorSession;

G_GNUC_PRINTF(2, 3)
void monitor_notice(const MonitorSession *session, const char *format, ...);

/* Completes, logs and shows a reading that was taken at `time_s`, and sets when the next is due. */
bool monitor_publish(MonitorSession *session, MonitorReading *reading, double time_s, double interval_s,
                     GError **error);
/* Whether the count is reached, or a reading at `time_s` would be beyond the duration. */
bool monitor_is_over(const MonitorSession *session, double time_s);
/* Sleeps. Meanwhile, and if it is time, checks the instruments of a bench. */
bool monitor_wait_until(MonitorSession *session, double time_s, GError **error);

/* The links. Each returns when monitor_is_over(). */

/* Through the test-mode firmware. Of the two AFEs, one is NULL. */
bool monitor_over_i2c(MonitorSession *session, Controller *controller, Bq769x0 *bq769x0, Bq76925 *bq76925,
                      GError **error);
/* The same, by the adapter at the request's address. */
bool monitor_over_adapter(MonitorSession *session, PortHub *hub, GError **error);
bool monitor_over_uart(MonitorSession *session, Port *port, GError **error);
