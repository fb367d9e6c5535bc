/* Whether a bench is fit to test a board: what `bms-station check` shows. */
#pragma once

#include "station/engine/setup.h"

/* In rising order of gravity. */
typedef enum {
    FINDING_GOOD,
    FINDING_WARNING,
    FINDING_STEP_IMPOSSIBLE,
    FINDING_FILE_UNUSABLE,
    FINDING_FILE_INCOMPLETE,
    FINDING_BENCH_FAULT,
} FindingLevel;

typedef struct {
    const char *topic; /* "Files", "Instruments", "Calibration", "Programmer", "Steps", "Tolerance to uncertainty" */
    FindingLevel level;
    char *subject;
    char *text;
} Finding;

/* Below this ratio of tolerance to uncertainty, the guard bands take a good part of the tolerance. */
#define INSPECTION_LEAST_RATIO 4.0

/* Identifies each instrument, and changes no output. Without a board in the setup, it covers the bench alone. Returns
 * Findings, topic by topic; NULL only for a bad option of a virtual bench. The caller frees. */
GArray *inspection_run(const Setup *setup, const Options *options, ClockControl *control, GError **error);
/* The same, but it exercises the instruments (exercise.h), which does switch outputs. */
GArray *inspection_exercise(const Setup *setup, const Options *options, ClockControl *control, GString *transcript,
                            GError **error);

void inspection_add(GArray *findings, const char *topic, FindingLevel level, const char *subject, const char *text);
FindingLevel inspection_worst(const GArray *findings);
