/* A board's steps in order, each with its settings, its measurements and their limits. */
#pragma once

#include "limits/limits.h"
#include "station/steps/step_type.h"

typedef struct {
    const StepType *type;
    const char *name; /* the type's, or that of its instance */
    char *section;
    void *own_settings;
    const void *settings;
    GArray *measurements; /* of Declared */
    GPtrArray *elsewhere; /* the names that it would declare on another bench */
    GArray *limits;       /* of Limit, one for each measurement */
    char *unlimited;      /* why the limits do not cover it; NULL if they do */
    char *left_out;       /* why it was not chosen; NULL if it was */
    char *impossible;     /* why this bench cannot do it; NULL if it can */
    bool drops_out;       /* for that it is left out, unless --only names it; otherwise the run is refused */
} PlannedStep;

typedef struct {
    const BoardFile *board;
    PlannedStep *steps;
    unsigned count;
    bool metered_by_hand;
    bool only_possible; /* plan_choose() leaves out whatever the bench cannot do */
} Plan;

/* Reads the plan from the board's file, and finishes that file. Every error here is BMS_ERROR_USAGE. */
Plan *plan_new(const Equipment *equipment, GError **error);
void plan_free(Plan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Plan, plan_free)

/* Fails unless every limit names a measurement. A step with a measurement that has none can then not be chosen. The
 * limits must outlive the plan. */
bool plan_apply_limits(Plan *plan, const Limits *limits, GError **error);
/* Whether the measurement is newer than the table, and so is judged by its built-in limit. */
bool plan_takes_built_in(const Declared *declared, const Limits *limits);
/* The built-in limits by which chosen steps are judged, as "gate.on, cell_drain.*"; NULL if none. The caller frees. */
char *plan_built_in_limits(const Plan *plan);

/* Chooses steps as --only and --skip do; either may be NULL. The contact check goes with any step after it. Replaces
 * any earlier choice. Fails on a name that the plan lacks, and on a chosen step that the limits do not cover. */
bool plan_choose(Plan *plan, const char *const *only, const char *const *skip, GError **error);

/* Fails if a chosen step is beyond the bench, and says which and why. */
bool plan_check_possible(const Plan *plan, const char *bench_name, GError **error);

/* Whether the chosen steps can give a serial a PASS, or write it into the board. */
bool plan_vouches_for_serial(const Plan *plan);

/* The names of the steps that were not chosen, as --skip takes them. The caller frees. */
char *plan_left_out(const Plan *plan);

/* NULL if the plan has no such step. */
PlannedStep *plan_find(const Plan *plan, const char *name);
/* Whether the step does not run without the earlier one. */
bool plan_step_needs(const PlannedStep *step, const PlannedStep *earlier);
