/* The sign that the fixture is live, and the Stop button. Shows itself only while there is something to stop. */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/widgets.h"

typedef struct {
    GtkWidget *widget;
    GtkWidget *sign;
} StopPanel;

StopPanel stop_panel_new(Console *console);
void stop_panel_update(const StopPanel *panel, const Console *console);
