/* The stripe that marks a simulation; on a virtual bench, with the choice of a defect for the next boards. */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/table.h"

typedef struct {
    GtkWidget *widget;
    Console *console;
    GtkWidget *button;
    GtkWidget *button_text;
    GtkWidget *popover;
    Table defects;
} SimulationBar;

/* Its widget owns it. */
SimulationBar *simulation_bar_new(Console *console);
void simulation_bar_update(const SimulationBar *bar, Changes changes);
/* Picks the next defect of the list, which begins with a few that show well. */
void simulation_bar_next_defect(const SimulationBar *bar);
