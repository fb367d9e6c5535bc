/* The monitor's readings: redrawn in place on a terminal, and otherwise a line each. Notices go to standard error. */
#pragma once

#include "station/cli/terminal.h"
#include "station/monitor/monitor.h"

typedef struct {
    const Terminal *terminal;
    bool all_registers;
    unsigned drawn_lines; /* starts at 0 */
} MonitorScreen;

MonitorListener monitor_screen_listener(MonitorScreen *screen);
