/* What a record says of the limits that it was judged by. */
#pragma once

#include "reports/record.h"
#include "station/engine/plan.h"

/* The table, its name and hash, and the built-in limits that the plan's chosen steps take beside it. */
void limits_facts_set(Record *record, const char *name, const Limits *limits, bool differ, const Plan *plan);
