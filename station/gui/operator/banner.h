/* The large panel: the state or the verdict, and while a test runs its progress and the Stop button. */
#pragma once

#include "station/gui/operator/message.h"
#include "station/gui/parts/stop_panel.h"

typedef struct {
    GtkWidget *widget;
    GtkWidget *glyph;
    GtkWidget *word;
    GtkWidget *serial;
    GtkWidget *retest;
    GtkWidget *simulated;
    GtkWidget *lead;
    GtkWidget *lines[MESSAGE_LINES];
    GtkWidget *detail;
    GtkWidget *warning;
    GtkWidget *progress;
    GtkWidget *bar;
    GtkWidget *step;
    GtkWidget *time_left;
    GtkWidget *answers;
    StopPanel stop;
} Banner;

Banner banner_new(Console *console);
void banner_update(const Banner *banner, const Console *console);
/* Between updates, moves the progress on. */
void banner_tick(const Banner *banner, const Console *console);
