/* The results that a trace keeps of its run, to compare a replay with, and to show where there can be none. */
#pragma once

#include "drivers/ports/replay.h"
#include "reports/record.h"
#include "station/engine/plan.h"

/* The note that holds them: a line for each row, with its name, value and verdict; then the run's verdict. */
#define TRACED_RUN_NOTE "outcome"

/* That note, for this record. The caller frees. */
char *traced_run_note(const Record *record);

/* The first difference between the note and the record; NULL if there is none. The caller frees. */
char *traced_run_compare(const char *note, const Record *record);

/* The run as a person reads it, from the trace's notes alone. `plan` gives the units, and may be NULL. The caller
 * frees. */
char *traced_run_describe(const Replay *replay, const Plan *plan);
