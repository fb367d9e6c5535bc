#include "tests/firmware_images/configs.h"

#include "headers/tida-010074.h"

const FirmwareConfig *const CONFIG_TIDA_010074 = &FIRMWARE_CONFIG;
