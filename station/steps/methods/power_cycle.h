/* Taking the board's power away, to see what it keeps. */
#pragma once

#include "station/steps/step.h"

typedef struct {
    double off_s;
    double record_age_s; /* of the calibration when the board comes back, at the least */
} PowerCycle;

/* Leaves the board up. Fails with BMS_ERROR_BENCH if its MCU kept running. */
bool power_cycle_run(Step *step, double off_s, GError **error);
