/* Asks for the board, the operator, the lot and, if no option named one, the bench; then opens the station. */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/widgets.h"

typedef struct {
    GtkWidget *widget;
    Console *console;
    GtkWidget *board;
    GtkWidget *bench; /* NULL if it is not asked for */
    GtkWidget *possible;
    GtkWidget *name;
    GtkWidget *lot;
    GtkWidget *button;
    GtkWidget *problem;
} SignIn;

/* Its widget owns it. */
SignIn *sign_in_new(Console *console, bool ask_bench);
/* Call when it comes into view. `name` is offered as the operator's, and may be NULL. */
void sign_in_enter(const SignIn *form, const char *name);
void sign_in_update(const SignIn *form, Changes changes);
