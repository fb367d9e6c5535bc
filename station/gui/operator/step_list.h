/* The plan's steps, each with its state. A plan that is too long scrolls along with the run. */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/widgets.h"

typedef struct {
    GtkWidget *widget;
    GtkWidget *rows;
} StepList;

StepList step_list_new(void);
void step_list_update(const StepList *list, const Console *console, Changes changes);
