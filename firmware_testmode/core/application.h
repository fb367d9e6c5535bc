/* The product's firmware, as the boards' design guides describe it. Its tasks share one loop, so the others wait while
 * a survey of the cells and temperatures takes its 30 ms. */
#pragma once

#include "firmware_testmode/core/core.h"

void application_start(Firmware *firmware);
/* Does what is due. Returns the milliseconds until it must be called again. */
uint16_t application_poll(Firmware *firmware);
