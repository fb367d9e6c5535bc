/* The floor of the cycle time of a plan's chosen steps. */
#pragma once

#include "station/engine/plan.h"
#include "station/floor/floor.h"

typedef struct {
    double total_s;
    double waits_s[WAIT_KINDS];
    double steps_s[]; /* for each step of the plan */
} PlanFloor;

PlanFloor *plan_floor_new(const Plan *plan, const Equipment *equipment);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PlanFloor, g_free)
