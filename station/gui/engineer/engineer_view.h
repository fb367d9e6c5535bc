/* What lies behind the PIN: the pages of pages.h, beside a Stop button. */
#pragma once

#include "station/gui/parts/stop_panel.h"

typedef struct {
    GtkWidget *widget;
    GtkWidget *stack;
    GtkWidget *problem;
    GtkWidget *problem_text;
    GtkWidget *question;
    GtkWidget *answers;
    GtkWidget *prompt;
    StopPanel stop;
} EngineerView;

EngineerView engineer_view_new(Console *console);
/* Only while a station is open. On coming into view, pass CHANGED_ALL. */
void engineer_view_update(const EngineerView *view, const Console *console, Changes changes);
void engineer_view_tick(const EngineerView *view, const Console *console);
