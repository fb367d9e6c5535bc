/* Turns what one step records into rows with verdicts. */
#pragma once

#include "reports/record.h"
#include "station/engine/plan.h"

typedef struct {
    const PlannedStep *planned;
    Record *record;
    RecordStep *step;
    bool *recorded; /* for each of the step's measurements */
} Judge;

/* Adds the step to the record. */
Judge judge_begin(const PlannedStep *planned, Record *record, double start_s);
StepSink judge_sink(Judge *judge);

/* Whether any row so far has failed. */
bool judge_has_failure(const Judge *judge);
bool judge_has_skipped(const Judge *judge);

/* Gives the step its verdict, and a row to each measurement that was not made. `ended_by` is the error that ended it,
 * or NULL. After a bench error no row blames the board; and a step with a measurement missing never passes. */
void judge_end(Judge *judge, const GError *ended_by);
/* In place of running the step. */
void judge_skip(Judge *judge, const char *reason);
