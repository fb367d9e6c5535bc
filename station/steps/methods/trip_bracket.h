/* A current trip timed without a scope: by the shortest pulse, timed by the load, after which the AFE's flag is set.
 * The gate is not seen. */
#pragma once

#include "fixtures/links/afe.h"
#include "station/steps/methods/threshold_search.h"
#include "station/steps/step.h"

typedef struct {
    CurrentTrip trip;
    double nominal_delay_s;
    double longest_s; /* for a board that is far too slow */
    double scatter_s; /* by which the AFE's sampling moves one trip either way */
    double threshold_a;
} TripBracket;

/* Fails with BMS_ERROR_USAGE, and the reason, unless the load has pulses that are short enough. */
bool trip_bracket_is_possible(const Equipment *equipment, double nominal_delay_s, GError **error);
double trip_bracket_uncertainty_s(const Equipment *equipment, const TripBracket *bracket);

/* The protection must be armed, and the loop started. If a delay is found, the board is left tripped. */
bool trip_bracket_find(Step *step, const TripBracket *bracket, Threshold *delay_s, GError **error);
