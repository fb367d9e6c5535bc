/* How far a run has come, and how long it still needs. Times are those of the person who watches. */
#pragma once

#include "reports/record.h"
#include "station/engine/setup.h"

typedef struct {
    bool chosen;
    bool begun;
    Verdict verdict; /* VERDICT_RUNNING until it has ended */
    double began_s;
    double expected_s;
} StepProgress;

typedef struct {
    const Plan *plan;
    StepProgress *steps; /* one for each of the plan's */
} Progress;

/* Expects of each step what it takes in a rehearsal on the virtual bench; and later, what it took when it last passed.
 * The setup must outlive the progress. */
Progress *progress_new(const Setup *setup, const Options *options);
void progress_free(Progress *progress);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Progress, progress_free)

/* For a run of the steps that are now chosen in the plan. */
void progress_restart(Progress *progress);
void progress_begin_step(Progress *progress, const PlannedStep *step, double now_s);
void progress_end_step(Progress *progress, const PlannedStep *step, Verdict verdict, double now_s);

/* The first that is under way; NULL between steps. */
const PlannedStep *progress_current_step(const Progress *progress);
double progress_left_s(const Progress *progress, double now_s);
/* From 0 to 1. */
double progress_fraction(const Progress *progress, double now_s);
