/* One board through the plan, from making the bench safe to making it safe again. Knows no screen and no file. */
#pragma once

#include "reports/record.h"
#include "station/engine/danger.h"
#include "station/engine/setup.h"

typedef enum {
    ANSWER_NONE,
    ANSWER_NO,
    ANSWER_YES,
} Answer;

/* Called on the thread of the run; any may be NULL. */
typedef struct {
    /* Several may begin before the first of them ends. */
    void (*step_began)(void *context, const PlannedStep *step);
    /* Also for steps that were not run, and for the bench's own checks, whose `step` is NULL. */
    void (*step_ended)(void *context, const PlannedStep *step, const RecordStep *result);
    /* True before any output goes on; false once all are confirmed off. */
    void (*live)(void *context, bool live);
    /* Puts a question to the operator, or with NULL takes it away. `answer` is polled meanwhile. Neither may block. */
    void (*ask)(void *context, const char *question);
    Answer (*answer)(void *context);
    void *context;
    GArray *port_times; /* unless NULL, gets a PortTimes for each step of the record */
} RunListener;

/* The steps of a record that are not the plan's: before the first, and after the last. */
#define RUN_STEP_CONNECT "connect"
#define RUN_STEP_SHUTDOWN "shutdown"
/* A fact, set only if outputs could not be confirmed off: which, and why. */
#define RUN_FACT_STILL_LIVE "bench.still_live"
/* A fact, set only if they were confirmed off late: for how many seconds DANGER stood. */
#define RUN_FACT_DANGER "bench.danger_s"

/* The board is not kept powered for longer than this while a step is being stored. */
#define RUN_SAVING_PATIENCE_S 1.0

typedef struct {
    const Setup *setup;
    Fixture *fixture;
    Clock *clock;
    GDate today;
    bool keep_going;
    bool reassign;
    RunListener listener;
    StepOutside outside;
    Alarm alarm;
    /* Called as each step ends. The first may leave the work to go on, and returns within a moment of `patience_s`. The
     * second completes it; if it fails, so does the run. Either may be NULL. */
    void (*begin_saving)(void *context, const Record *record, double patience_s);
    bool (*save)(void *context, const Record *record, GError **error);
    /* A reason why the run cannot stand, or NULL. May be NULL. */
    const char *(*objection)(void *context);
    void *context;
} RunInputs;

/* Fills in the record's steps, facts, verdict and duration. Whatever goes wrong is in the record. Returns false if a
 * source that has answered could not be confirmed off. */
bool run_execute(const RunInputs *inputs, Record *record);

/* The row that decided against a pass; NULL if none did. */
const RecordRow *run_deciding_row(const Record *record);
