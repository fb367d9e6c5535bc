/* What a manual role asks of the operator: the chores in their order, a picture of them, and a button to confirm. */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/widgets.h"

GtkWidget *prompt_panel_new(Console *console);
/* It is shown only while there is a prompt. */
void prompt_panel_update(GtkWidget *widget, const Console *console);
/* Lets the button be pressed once the prompt has stood for a moment. */
void prompt_panel_tick(GtkWidget *widget, const Console *console);

/* Takes the keys of a reading, and an Enter that confirms. One that ends a scan, with keys just before it, does not. */
bool prompt_panel_take_key(Console *console, const GdkEventKey *key, double quiet_s);
