/* The bq769x0 (data sheet SLUSBK2I). A reading that has no conversion yet fails the turn with PROTOCOL_NOT_READY. */
#pragma once

#include "firmware_testmode/core/registers.h"

enum {
    AFE_SYS_STAT = 0x00,
    AFE_CELLBAL1 = 0x01,
    AFE_SYS_CTRL1 = 0x04,
    AFE_SYS_CTRL2 = 0x05,
    AFE_PROTECT1 = 0x06,
};
/* PROTECT1, PROTECT2, PROTECT3, OV_TRIP and UV_TRIP. */
#define AFE_PROTECTION_REGISTERS 5

#define AFE_OCD 0x01U
#define AFE_SCD 0x02U
#define AFE_OV 0x04U
#define AFE_UV 0x08U
#define AFE_OVERRIDE 0x10U
#define AFE_XREADY 0x20U
#define AFE_CC_READY 0x80U
#define AFE_CHARGE_FAULTS (AFE_OV | AFE_OVERRIDE | AFE_XREADY)
#define AFE_DISCHARGE_FAULTS (AFE_UV | AFE_OCD | AFE_SCD | AFE_OVERRIDE | AFE_XREADY)
#define AFE_FAULTS (AFE_OV | AFE_DISCHARGE_FAULTS)

#define AFE_ADC_EN 0x10U
#define AFE_TEMP_SEL 0x08U
#define AFE_DELAY_DIS 0x80U
#define AFE_CC_EN 0x40U
/* CHG_ON and DSG_ON are the bits of the protocol's FETs. */
#define AFE_FETS (PROTOCOL_FET_CHARGE | PROTOCOL_FET_DISCHARGE)

#define AFE_GROUP_INPUTS 5
#define AFE_GROUP_MASK 0x1FU
#define AFE_SENSE_COUNT_NV 8440

/* After a reset of the MCU, which the AFE's boot may have caused. */
void afe769x0_await_boot(Firmware *firmware);

/* Changes the `mask` bits, ADC_EN and TEMP_SEL at most, of SYS_CTRL1. */
void afe769x0_change_adc(Firmware *firmware, uint8_t mask, uint8_t bits);
/* Changes the `mask` bits of SYS_CTRL2. A FET that a latched fault holds off is left off. Returns the new value. */
uint8_t afe769x0_change_control(Firmware *firmware, uint8_t mask, uint8_t bits);
void afe769x0_start_counter(Firmware *firmware);
void afe769x0_clear_flags(Firmware *firmware, uint8_t flags);
/* Puts the product's settings in force. */
void afe769x0_configure(Firmware *firmware);

/* Into firmware->cells_100uv, untrimmed. */
void afe769x0_read_cells(Firmware *firmware);
uint16_t afe769x0_read_thermistor(Firmware *firmware, uint8_t index);
/* The coulomb counter's last code; positive is charge. */
int16_t afe769x0_read_counter(Firmware *firmware);

void afe769x0_balance(Firmware *firmware, uint16_t inputs);
/* Returns whether the whole sequence was acknowledged. */
bool afe769x0_ship(Firmware *firmware);
