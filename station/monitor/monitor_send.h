/* Sends the session's command to the board, and watches the status frames for its effect. */
#pragma once

#include "station/monitor/monitor_line.h"

/* Sends only after a frame has shown what is on the line. And only once: clearing faults again and again would close
 * the FETs on a short circuit as often. Fails with BMS_ERROR_BOARD if the frames that follow do not show it obeyed. */
bool monitor_send_command(MonitorLine *line, GError **error);
