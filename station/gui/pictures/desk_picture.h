/* The board on its ladder, with what the prompt asks for picked out: where the meter's clips go, or what to switch. */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/widgets.h"

GtkWidget *desk_picture_new(Console *console);
