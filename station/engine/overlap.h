/* Carries out the work that a run's steps share, beside each other or ahead of their turn, and keeps account of whose
 * time it was. */
#pragma once

#include "station/engine/plan.h"

/* Chosen steps that one piece of shared work serves, with their places in the plan. */
typedef struct {
    Sharers sharers;
    unsigned places[SHARED_WORK_MAX_STEPS];
} StepGroup;

/* The step at this place, and the later ones that share its work, if it has any. */
StepGroup overlap_group(const Plan *plan, const Equipment *equipment, unsigned first);

typedef struct {
    double seconds;
    PortTimes ports;
    double earlier_s; /* the part of `seconds` that passed before the step's turn */
} StepTime;

typedef struct Overlap Overlap;

/* The plan must outlive it. */
Overlap *overlap_new(const Plan *plan, const Equipment *equipment);
void overlap_free(Overlap *overlap);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Overlap, overlap_free)

/* Before a step: moves on the nearest later work that can pass during it. */
bool overlap_advance(Overlap *overlap, const PlannedStep *planned, Step *step, GError **error);
/* Completes the step's own shared work, unless that is done, and gives the step its results. If it fails, the other
 * steps that it would have served are left to try again. */
bool overlap_finish(Overlap *overlap, const PlannedStep *planned, Step *step, GError **error);

/* What to add to the time of the step's turn: its share of work in other turns, less the others' share of its own. */
StepTime overlap_correction(const Overlap *overlap, const PlannedStep *planned);
