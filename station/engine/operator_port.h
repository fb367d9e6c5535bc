/* The person who plays the manual roles, as a port that carries the lines of operator_prompt.h. */
#pragma once

#include "drivers/instruments/operator_prompt.h"

/* The screen at which that person sits. Called on the thread of the work; neither call may block. */
typedef struct {
    /* Shows a prompt, or with NULL takes it away. Unless the station `waits`, a simulated operator sees to it.
     * `display` is what a simulated meter shows, or NULL. */
    void (*show)(void *context, const OperatorPrompt *prompt, bool waits, const char *display);
    /* Polled while the station waits: what was typed, "" for a plain confirmation, or NULL. The caller frees. Is itself
     * NULL where nobody can answer. */
    char *(*reply)(void *context);
    void *context;
} OperatorScreen;

/* `screen` is read at each prompt, may be zeroed, and must outlive the port. `hands`, which it takes, leads to a
 * simulated operator and is NULL on a real bench. Where there are both, the person confirms and the simulated one acts.
 */
Port *operator_port_new(const OperatorScreen *screen, Port *hands, Clock *clock);
