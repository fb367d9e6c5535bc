/* The waits of each step's method that no sequencing can remove. A step that is not listed has none. */
#pragma once

#include "station/floor/floor.h"
#include "station/steps/catalogue.h"

typedef struct {
    const StepType *type;
    void (*add)(Floor *floor); /* for a step with shared work, the waits of all that it serves */
} StepFloor;

/* Each ends with a zeroed one. */
extern const StepFloor FLOORS_OF_CELLS[];
extern const StepFloor FLOORS_OF_CURRENTS[];
extern const StepFloor FLOORS_OF_PROTECTIONS[];
