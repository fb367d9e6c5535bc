/* TIDA-00449's own frames on the serial line (its design guide, 4.2.2.3). */
#pragma once

#include "firmware_testmode/core/registers.h"

/* Into firmware->status, from the latest readings and the AFE's registers. */
void frames_build_status(Firmware *firmware);

/* From an interrupt. */
void frames_receive(Firmware *firmware, uint8_t byte);
/* Carries out a control frame, if one has come. It is kept for another turn if this one is too short. In manual
 * mode a fault of the firmware's own still opens its FET, until the host clears faults. A pattern with neighbouring
 * cells balances nothing, and CC_ONESHOT is ignored. */
void frames_obey(Firmware *firmware);
