/* What `bms-station check --exercise` adds to an inspection. */
#pragma once

#include "station/engine/connection.h"

/* Exercises the bench under a guardian, and adds Findings. Every line to and from an instrument goes to `transcript`.
 */
void exercise_inspect(Connection *connection, ClockControl *control, GArray *findings, GString *transcript);
