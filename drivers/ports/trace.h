/* Records all that a run learns from outside, through its ports and its clock, so that replay.h can repeat the run.
 * A trace serves one thread, with its tasks, and many runs in turn. */
#pragma once

#include "drivers/ports/port.h"

typedef struct Trace Trace;

/* The inner clock must outlive the trace. */
Trace *trace_new(Clock *inner);
/* Free its ports first. A streamed trace that was not ended stays on disk. */
void trace_free(Trace *trace);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Trace, trace_free)

/* The clock for everything above the ports; the trace owns it. It is stopped through the inner clock's control, and
 * its hold reaches the wrapped ports. While recording, it notices a stop only when it is read or waited on or a port
 * is used, so that a replay can stop at the same point; and a reading may be up to 0.1 ms old. */
Clock *trace_clock(Trace *trace);

/* Takes a port that has just been opened; the result may serve many runs. `role` is one word. The caller frees. */
Port *trace_wrap(Trace *trace, const char *role, Port *port);
void trace_open_failed(Trace *trace, const char *role, const GError *error);

/* Starts one run's trace; outside trace_begin() and trace_end(), nothing is recorded. With `streaming`, each line is
 * written at once, and so survives the process; otherwise the trace waits in memory. The folder is made if it is
 * missing. Fails with BMS_ERROR_STORE. */
bool trace_begin(Trace *trace, const char *path, bool streaming, GError **error);

/* Any text that a replay will need. A later note with the same key replaces it. */
void trace_note(Trace *trace, const char *key, const char *value);

/* Completes the file, or leaves none. Fails with BMS_ERROR_STORE if a trace to be kept could not be written. */
bool trace_end(Trace *trace, bool keep, GError **error);
