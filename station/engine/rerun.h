/* Running the steps again from a trace, with no bench. A trace carries the files and options of its run as notes. */
#pragma once

#include "drivers/ports/trace.h"
#include "station/engine/run.h"

void rerun_note_inputs(Trace *trace, const Setup *setup, const Options *options, const Record *record,
                       const GDate *today, bool attended);
void rerun_note_outcome(Trace *trace, const Record *record);

typedef struct {
    Record *record;   /* marked as simulated */
    char *difference; /* how it differs from the run that was traced; NULL if in nothing */
    bool compared;    /* false if the traced run never ended, and so left no results to compare with */

    /* In place of all those, if another release made the trace and this one cannot repeat it. */
    char *release;
    char *as_recorded; /* the run, as text */
} Rerun;

void rerun_clear(Rerun *rerun);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rerun, rerun_clear)

/* Fails with BMS_ERROR_USAGE if the trace is malformed. */
bool rerun_trace(const char *path, const RunListener *listener, Rerun *rerun, GError **error);
