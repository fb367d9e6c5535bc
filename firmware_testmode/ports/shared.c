/* What every part of a port stands on. */
#include "firmware_testmode/ports/port.h"

Hal port_hal;
Firmware port_firmware;

bool port_await(uint16_t address, uint8_t bits, uint8_t value)
{
    for (uint16_t tries = PORT_PATIENCE; tries > 0; tries--) {
        if ((cpu_read_8(address) & bits) == value)
            return true;
    }
    return false;
}
