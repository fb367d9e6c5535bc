/* Comparing the board's current reading with the meter. Discharge is negative, as the board reports it. */
#pragma once

#include "fixtures/links/board_access.h"
#include "station/steps/step_type.h"

/* Reads the key `current_a`: a discharge current that the board's shunt can carry for long. */
double current_point_read(Ini *ini, const char *section, const BoardFile *board);

/* The U to expect of the board's reading less the meter's. */
double current_point_uncertainty_a(const Equipment *equipment, double discharge_a);

/* Brings the board up with its current protections out of the way, and starts the loop. */
bool current_point_prepare(Step *step, double discharge_a, GError **error);
/* The current stays on afterwards. */
bool current_point_compare(Step *step, double discharge_a, FirmwareReading kind, Comparison *found, GError **error);
/* Meters a current that is being held. One that is not near its setting is the board's fault if it has tripped. */
bool current_point_meter(Step *step, double discharge_a, Reading *meter_a, GError **error);
