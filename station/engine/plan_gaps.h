/* What a plan, on its bench, lets through that another would not. */
#pragma once

#include "station/engine/setup.h"

/* Tells of each gap: what is lost, and what to change. */
void plan_gaps_find(const Setup *setup, void (*found)(void *context, const char *step, const char *text),
                    void *context);
/* What the chosen steps let through for want of wiring, for a run's record. The caller frees. NULL if nothing. */
char *plan_gaps_of_bench(const Setup *setup);
