/* The kinds of step that catalogue.def lists. */
#pragma once

#include "station/steps/step_type.h"

#define STEP(type) extern const StepType type;
#include "station/steps/catalogue.def"
#undef STEP

/* The type of a step with this name in a plan; NULL if there is none. */
const StepType *step_type_find(const char *name);
/* The first type that yields any of these. */
const StepType *step_type_yielding(unsigned yields);
/* "power_up, identity, ..." The caller frees. */
char *step_type_names(void);
