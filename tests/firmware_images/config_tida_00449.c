#include "tests/firmware_images/configs.h"

#include "headers/tida-00449.h"

const FirmwareConfig *const CONFIG_TIDA_00449 = &FIRMWARE_CONFIG;
