/* The FETs, the LEDs, standby and ship mode, whatever the AFE. */
#pragma once

#include "firmware_testmode/core/registers.h"

#define POWER_BOTH_FETS (PROTOCOL_FET_CHARGE | PROTOCOL_FET_DISCHARGE)

/* Switches the `mask` FETs, and leaves the state of both in firmware->fets. One that the AFE's fault holds off stays
 * off. */
void power_switch_fets(Firmware *firmware, uint8_t mask, uint8_t fets);
/* Bit 0 is the lowest. */
void power_light_leds(Firmware *firmware, uint8_t leds);
void power_predischarge(Firmware *firmware, bool on);

/* Turns the FETs, pre-discharge, the LEDs and the coulomb counter off. */
void power_switch_off(Firmware *firmware);
/* Begins the wake-ups' period. The serial line's supply is the caller's to switch off. */
void power_begin_standby(Firmware *firmware);
void power_wake(Firmware *firmware);
/* Shuts the AFE down, proves that by its silence, and lets go of the MCU's supply. A bq76930 or bq76940 takes its time:
 * call again, and leave the AFE alone, for as long as firmware->shipping is set. */
void power_ship(Firmware *firmware);
