/* Sends a model's `preset`. Private to this folder. */
#pragma once

#include "drivers/instruments/state.h"

/* For an examiner it goes command by command, and tells which were refused and which changed anything. */
bool preset_send(Instrument *instrument, GError **error);
