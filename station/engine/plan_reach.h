/* Steps that a bench can carry out, but that could fail a good board there. */
#pragma once

#include "station/engine/plan.h"

/* Once the limits have been applied. Marks as impossible each step that judges a trim which the bench cannot make; on a
 * bench that is metered by hand, each whose U leaves next to nothing of a tolerance; and those that need these. */
void plan_reach_rule_out(Plan *plan);
