/* The board's serial line as a series of status frames, and what the monitor says and does while none come. */
#pragma once

#include "station/monitor/monitor_frames.h"
#include "station/monitor/monitor_session.h"

/* A silence this long is worth a notice. */
#define MONITOR_LINE_QUIET_S 2.0

typedef struct {
    MonitorSession *session;
    Port *port;
    FrameFinder finder;
    GByteArray *frames; /* found, and not yet used */
    double last_byte_s;
    double last_frame_s;
    unsigned long skipped_by_last_frame;
    bool said_silent;
} MonitorLine;

MonitorLine monitor_line_new(MonitorSession *session, Port *port);
void monitor_line_clear(MonitorLine *line);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(MonitorLine, monitor_line_clear)

/* Returns with `found` false if the session is over first. Fails with BMS_ERROR_TIMEOUT if the line stays silent while
 * the session needs a frame in order to end. */
bool monitor_line_next_frame(MonitorLine *line, StatusFrame *frame, bool *found, GError **error);
