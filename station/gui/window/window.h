/* The station's one window: which view it shows, its keys, and how it closes. */
#pragma once

#include <gtk/gtk.h>

#include "station/console/console.h"

typedef struct {
    gboolean fullscreen;
    bool ask_bench;
    bool ask_operator;
    const atomic_bool *quit; /* once set, the station stops and ends; may be NULL */
} WindowOptions;

typedef struct StationWindow StationWindow;

/* Shows it: ready to scan if the console has a station open, and otherwise asking for what that takes. There can be
 * only one at a time. The console must outlive it. */
StationWindow *station_window_new(Console *console, const WindowOptions *options, GError **error);
void station_window_free(StationWindow *window);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StationWindow, station_window_free)

/* It has been asked to close, and whatever was under way is over and stored. */
bool station_window_is_done(const StationWindow *window);
bool station_window_cut_run_short(const StationWindow *window);
