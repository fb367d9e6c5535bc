/* The pack terminal of TIDA-010074 (its design guide, 3.2.2.4). It is judged against the latest cells.
 * Pre-discharge does not stay on between probes, as it does in the guide's second scenario. A board without
 * pre-discharge gets the guide's telecom variant, whose FETs stay on. */
#pragma once

#include "firmware_testmode/core/core.h"

/* One wake-up's look for a charger and a load: PROTOCOL_DETECTED_CHARGER, PROTOCOL_DETECTED_LOAD or 0. */
uint8_t terminal_detect(Firmware *firmware);

/* Whether it is near enough to the stack for the discharge FET to close. */
bool terminal_is_charged(Firmware *firmware);
