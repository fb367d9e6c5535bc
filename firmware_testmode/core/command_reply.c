/* Putting a reply's payload together. */
#include "firmware_testmode/core/command.h"

void command_add_8(Firmware *firmware, uint8_t value)
{
    command_reply(firmware)[firmware->reply[PROTOCOL_AT_LENGTH]++] = value;
}

void command_add_16(Firmware *firmware, uint16_t value)
{
    command_add_8(firmware, (uint8_t)value);
    command_add_8(firmware, (uint8_t)(value >> 8));
}

void command_add_32(Firmware *firmware, uint32_t value)
{
    command_add_16(firmware, (uint16_t)value);
    command_add_16(firmware, (uint16_t)(value >> 16));
}
