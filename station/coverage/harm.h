/* What a virtual board would do to a pack. It follows from the board's behaviour and its product's settings alone: no
 * limits table, plan or verdict has a say. docs/failure-modes.md gives users the same margins. */
#pragma once

#include "station/coverage/truth.h"

typedef struct {
    const char *name;   /* "late over-voltage trip" */
    const char *effect; /* on a cell: "overcharge", "over-discharge", "overheat", "drain", "strand" or "hide" */
    bool (*holds)(const Subject *subject);
    /* Why no test on this bench can reach it, and what should; NULL if one can. May itself be NULL. */
    const char *(*out_of_reach)(const Subject *subject);
} FailureMode;

typedef struct {
    const FailureMode *mode;  /* the first that a test can reach, or else the first; NULL for a harmless board */
    const char *out_of_reach; /* NULL unless that holds for all of its modes */
} Harm;

/* Uses the subject's specimen, and its equipment to say what is out of reach. */
Harm harm_of(const Subject *subject);

/* Each ends with a mode that has no name. */
extern const FailureMode CELL_FAILURE_MODES[];
extern const FailureMode BOARD_FAILURE_MODES[];
