/* A screen of the test's own (Xvfb), with a keyboard and a pointer. Their events come from the X server, like any. */
#pragma once

#include <gio/gio.h>

#include "tests/support/testing.h"

/* Far longer than anything takes, since the machine may be busy. */
#define PATIENCE_S 90

/* Waits for the condition, and serves this process's main context meanwhile. */
#define await(condition)                                                                                               \
    for (gint64 deadline = g_get_monotonic_time() + (gint64)PATIENCE_S * G_USEC_PER_SEC; !(condition);)                \
    wait_a_moment(deadline, #condition, __FILE__, __LINE__)

void wait_a_moment(gint64 deadline, const char *condition, const char *file, int line);

/* Its children end when the test does. The caller frees. */
GSubprocessLauncher *launcher_new(GSubprocessFlags flags);

typedef struct Desk Desk;

/* Sets DISPLAY. Call it before any thread is started. Exits with the status for a skipped test if there is no Xvfb. */
Desk *desk_new(void);
void desk_free(Desk *desk);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Desk, desk_free)

/* Gives the station's window the keyboard. False if it is not on the screen yet. */
bool desk_focus_window(Desk *desk);
bool desk_title_has(Desk *desk, const char *part);
/* As a window manager's close button does. */
void desk_close_window(Desk *desk);

/* `key` is a name such as "Escape". */
void desk_press(Desk *desk, const char *key);
/* A control character is Ctrl and a key. */
void desk_type(Desk *desk, const char *ascii);
/* As a barcode scanner does: the keys, then Enter. */
void desk_scan(Desk *desk, const char *ascii);
void desk_click(Desk *desk, int x, int y);
