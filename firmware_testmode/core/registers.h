/* The registers of either AFE, during a turn as bus master. The first failure sticks in firmware->result: later calls
 * then do nothing, and reads give zeros. */
#pragma once

#include "firmware_testmode/core/core.h"

#define REGISTER_TRIES 4

/* In test mode no transfer is begun that could end more than `grant_ms` after `began_ms`. */
static inline void turn_begin(Firmware *firmware, uint16_t began_ms, uint16_t grant_ms)
{
    firmware->turn_began_ms = began_ms;
    firmware->turn_ms = grant_ms;
    firmware->result = PROTOCOL_OK;
}

static inline bool turn_sound(const Firmware *firmware)
{
    return firmware->result == PROTOCOL_OK;
}

bool turn_has_time(const Firmware *firmware, uint16_t needed_ms);
void turn_fail(Firmware *firmware, ProtocolResult result);

uint8_t register_read(Firmware *firmware, uint8_t number);
/* Two registers of a bq769x0 from one transfer, the first in the high byte. */
uint16_t register_read_pair(Firmware *firmware, uint8_t first);

/* One try, not read back. Returns whether it was acknowledged. */
bool register_write_once(Firmware *firmware, uint8_t number, uint8_t value);
/* Writes until the `mask` bits read as `bits`; no write at all if they already do. Returns whether it wrote. Only
 * this register is read back, so without a CRC a write that lands in another goes unnoticed. */
bool register_change(Firmware *firmware, uint8_t number, uint8_t mask, uint8_t bits);

/* Whether the AFE answers. Its silence is no failure. */
bool register_answers(Firmware *firmware);
