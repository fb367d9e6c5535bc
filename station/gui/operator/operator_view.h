/* What the operator sees all shift. */
#pragma once

#include "station/gui/operator/banner.h"
#include "station/gui/operator/scan_field.h"
#include "station/gui/operator/shift_bar.h"
#include "station/gui/operator/step_list.h"

typedef struct {
    GtkWidget *widget;
    Banner banner;
    StepList steps;
    GtkWidget *warning;
    GtkWidget *warning_text;
    GtkWidget *pictures;
    GtkWidget *prompt;
    ScanField scan;
    ShiftBar shift;
} OperatorView;

OperatorView operator_view_new(Console *console);
/* Both only while a station is open. */
void operator_view_update(const OperatorView *view, Console *console, Changes changes);
void operator_view_tick(OperatorView *view, const Console *console);
