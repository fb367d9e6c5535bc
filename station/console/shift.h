/* What one operator has tested since signing in. Its size is fixed, however long the shift. */
#pragma once

#include "common/serial.h"
#include "firmware_testmode/protocol/calibration.h"
#include "reports/record.h"

#define SHIFT_RECENT 5
/* So many boards in a row failing one step point to the fixture. */
#define SHIFT_SUSPICIOUS_STREAK 3

typedef struct {
    char serial[SERIAL_MAX_BYTES + 1];
    Verdict verdict;
} ShiftBoard;

/* Starts zeroed. Only runs that judged a board, as PASS or FAIL, count in the figures. */
typedef struct {
    unsigned tested;
    unsigned first_attempts;
    unsigned first_passes;
    unsigned passes;
    double passing_s;

    ShiftBoard recent[SHIFT_RECENT]; /* runs of any verdict, the newest first */
    unsigned recent_count;

    unsigned streak; /* boards in a row that failed first at `streak_step`; retests do not lengthen it */
    char streak_step[64];
} Shift;

/* `attempt` is from 1. */
void shift_add(Shift *shift, const Record *record, unsigned attempt);

/* Both are NAN until there is a board to go by. The cycle time is the mean of the passes: a failure ends early. */
double shift_first_pass_yield(const Shift *shift);
double shift_cycle_s(const Shift *shift);

/* The step that several boards in a row have failed; NULL if there is none. */
const char *shift_suspect_step(const Shift *shift);

/* How many of a serial's Records judged it as this kind of board. Real and simulated runs count apart. */
unsigned shift_attempts_in(const GPtrArray *history, const char *board, bool simulated);
