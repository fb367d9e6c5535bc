/* The buttons that answer a run's question. Shows itself only while there is one. */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/widgets.h"

GtkWidget *answer_panel_new(Console *console);
/* Call it now and then too: the buttons wake a moment after the question has appeared. */
void answer_panel_update(GtkWidget *panel, const Console *console);
