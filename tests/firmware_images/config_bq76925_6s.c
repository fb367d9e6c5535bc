#include "tests/firmware_images/configs.h"

#include "headers/bq76925-6s.h"

const FirmwareConfig *const CONFIG_BQ76925_6S = &FIRMWARE_CONFIG;
