/* The bq76925 (data sheet SLUSAM9, application note SLUA619), and the MCU's ADC that converts its outputs. Each reading
 * turns on what it needs, and leaves the comparator's settings alone. */
#pragma once

#include "firmware_testmode/core/registers.h"

/* Puts the product's threshold in force. */
void afe76925_configure(Firmware *firmware);

/* Into firmware->cells_100uv, with the factory's correction but untrimmed. Balancing is not paused, so that the data
 * sheet's open-wire test works. */
void afe76925_read_cells(Firmware *firmware);
/* Across the shunt; positive is charge. */
int32_t afe76925_read_sense_nv(Firmware *firmware);
/* As the code that a bq769x0 would give. Below about -25 C the assumed 10 kohm divider leaves the ADC's range, and the
 * thermistor reads as open. */
uint16_t afe76925_read_thermistor(Firmware *firmware);
/* VREF x 0.5 or VREF x 0.85, out of PROTOCOL_FULL_SCALE_SUM. */
uint16_t afe76925_read_reference(Firmware *firmware, bool half);

void afe76925_balance(Firmware *firmware, uint8_t cells);
void afe76925_sleep(Firmware *firmware);
