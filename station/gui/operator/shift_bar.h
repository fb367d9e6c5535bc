/* The shift at a glance: its figures and its last boards. */
#pragma once

#include "station/console/shift.h"
#include "station/gui/parts/widgets.h"

typedef struct {
    GtkWidget *widget;
    GtkWidget *tested;
    GtkWidget *yield;
    GtkWidget *cycle;
    struct {
        GtkWidget *chip;
        GtkWidget *glyph;
        GtkWidget *serial;
    } recent[SHIFT_RECENT];
} ShiftBar;

ShiftBar shift_bar_new(void);
void shift_bar_update(const ShiftBar *bar, const Shift *shift);
