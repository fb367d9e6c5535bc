/* What a plan's flash steps need, looked at before any power goes on. */
#pragma once

#include "station/engine/setup.h"

/* Reads each image that the chosen steps will load. Fails with BMS_ERROR_USAGE. */
bool flashing_needs_check_images(const Setup *setup, GError **error);

/* Opens the programmer as each of those steps will, which shows that mspdebug is there and will do. */
bool flashing_needs_check_programmer(const Setup *setup, Fixture *fixture, GError **error);

/* The same for `check`, which adds its Findings. */
void flashing_needs_inspect(const Setup *setup, ClockControl *control, GArray *findings);
