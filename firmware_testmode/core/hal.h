/* What the portable core needs from an MCU. A port defines `struct Hal` and these functions; so does the virtual
 * board. Calls block until they are done, and every wait in them is bounded. One for a part that the board lacks may do
 * nothing. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The calibration store has two slots, each erased on its own. */
#define HAL_STORE_SLOTS 2

typedef struct Hal Hal;

/* All start off. A board without one ignores it. */
typedef enum {
    HAL_OUTPUT_POWER_HOLD,   /* SYS: keeps the converter on without the AFE's REGOUT */
    HAL_OUTPUT_CHARGE_PUMP,  /* the bq76200's CP_EN; its CHG_EN and DSG_EN follow the AFE's CHG and DSG */
    HAL_OUTPUT_PREDISCHARGE, /* its PCHG_EN */
    HAL_OUTPUT_PACK_MONITOR, /* its PMON_EN: joins the pack terminal to HAL_ANALOG_PACK */
    HAL_OUTPUT_UPPER_SENSE,  /* powers the amplifiers of the cells above the AFE; they settle within 2 ms */
    HAL_OUTPUT_BALANCE_16,
    HAL_OUTPUT_BALANCE_17,
    HAL_OUTPUT_SERIAL_POWER, /* the isolated RS-485 supply */
    HAL_OUTPUT_AFE_WAKE,     /* lifts a bq769x0's TS1; pulsed for 3 ms when the application finds the AFE silent */
    HAL_OUTPUT_CHARGE_FET,   /* beside a bq76925, which has no gate drive */
    HAL_OUTPUT_DISCHARGE_FET,
    HAL_OUTPUT_SENSING, /* connects HAL_ANALOG_STACK and HAL_ANALOG_SHUNT; they settle within 200 us */
    HAL_OUTPUT_LMT01,   /* its supply; the port counts pulses only while this is on */
    HAL_OUTPUT_LED_1,   /* the gauge, lowest first */
    HAL_OUTPUT_LED_2,
    HAL_OUTPUT_LED_3,
    HAL_OUTPUT_LED_4,
    HAL_OUTPUT_COUNT,
} HalOutput;

typedef enum {
    HAL_INPUT_ALERT,  /* true while asserted: high on a bq769x0, low on a bq76925 */
    HAL_INPUT_BUTTON, /* true while the gauge's button is pressed */
} HalInput;

typedef enum {
    /* 12 bits: 4096 counts would be the reference. */
    HAL_ANALOG_CELL_16,
    HAL_ANALOG_CELL_17,
    HAL_ANALOG_PACK,
    /* 10 bits: 1023 counts are the MCU's own 2.5 V reference, or its 3.3 V supply if the configuration says so. */
    HAL_ANALOG_STACK,
    HAL_ANALOG_SHUNT, /* rises with the discharge current */
    /* 10 bits: 1023 counts are the bq76925's VREF, which the core sets to 3.0 V. */
    HAL_ANALOG_VCOUT,
    HAL_ANALOG_VIOUT,
    HAL_ANALOG_THERMISTOR, /* between 10 kohm from VTB and the thermistor to ground */
    HAL_ANALOG_BIAS,       /* half of VTB */
    HAL_ANALOG_COUNT,
} HalAnalog;

/* Since reset. Wraps. */
uint32_t hal_time_ms(Hal *hal);
void hal_delay_us(Hal *hal, uint16_t duration_us);

/* Also called by firmware_alert(), so a change of one output must not undo an interrupt's change of another. */
void hal_output_set(Hal *hal, HalOutput output, bool on);
bool hal_input_get(Hal *hal, HalInput input);

/* The sum of `samples` conversions; one takes about 20 us. */
uint32_t hal_analog_sum(Hal *hal, HalAnalog input, uint8_t samples);

/* The LMT01's pulses since HAL_OUTPUT_LMT01 was last switched on. Asked while it is still on. */
uint16_t hal_pulse_count(Hal *hal);

/* As bus master, at 72 to 100 kHz: writes, then reads after a stop and a start, or a repeated start. Either count may
 * be 0. False on a NACK or a stuck bus. Afterwards the MCU is a target again, or leaves the lines alone: the station
 * shares the bus. */
bool hal_i2c_transfer(Hal *hal, uint8_t address, const uint8_t *out, uint8_t out_count, uint8_t *in, uint8_t in_count);

/* 8N1, at the board file's `baud`. Drives the RS-485 direction as needed. */
void hal_serial_send(Hal *hal, const uint8_t *bytes, uint8_t count);

/* An erased byte reads 0xFF, and a byte is written once between erasures. A slot holds a whole record, and
 * loading an image must leave it alone. */
void hal_store_erase(Hal *hal, uint8_t slot);
void hal_store_write(Hal *hal, uint8_t slot, uint8_t offset, uint8_t byte);
uint8_t hal_store_read(Hal *hal, uint8_t slot, uint8_t offset);
