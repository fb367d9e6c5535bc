/* The pictures of the board under test: a card for each one whose measurements are in the plan. */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/widgets.h"

GtkWidget *pictures_new(void);
void pictures_update(GtkWidget *pictures, Console *console, Changes changes);
