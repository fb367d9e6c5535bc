#include "firmware_testmode/protocol/settings.h"

int32_t settings_value(const FirmwareConfig *config, uint8_t index)
{
    int32_t value = 0;
    uint8_t place = 0;

#define TAKE_IF_ASKED(member, key) value = index == place++ ? (int32_t)config->member : value;
    SETTINGS_LIST(TAKE_IF_ASKED)
#undef TAKE_IF_ASKED
    return value;
}
