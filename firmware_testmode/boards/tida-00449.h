/* TIDA-00449, with its MSP430G2553 in 20 pins. The text of its design guide names no pin. I2C and the UART have only
 * one place each; EVERY OTHER PIN IS ASSUMED: check each against your schematic before loading an image. */
#pragma once

#include "firmware_testmode/boards/board.h"

/* I2C is on P1.6 (SCL) and P1.7 (SDA), the UART on P1.1 (RX) and P1.2 (TX). */
#define BOARD_MCU_HEADER "firmware_testmode/ports/msp430g2553/registers.h"
#define BOARD_HAS_UART true

/* All assumed. */
#define BOARD_OUTPUT_PINS                                                                                              \
    {                                                                                                                  \
        [HAL_OUTPUT_LMT01] = PIN(1, 5), [HAL_OUTPUT_AFE_WAKE] = PIN(2, 2), [HAL_OUTPUT_SENSING] = PIN(2, 3),           \
        [HAL_OUTPUT_LED_1] = PIN(2, 4), [HAL_OUTPUT_LED_2] = PIN(2, 5), [HAL_OUTPUT_LED_3] = PIN(2, 6),                \
        [HAL_OUTPUT_LED_4] = PIN(2, 7),                                                                                \
    }

/* Both assumed. */
#define BOARD_ANALOG_INPUTS                                                                                            \
    {                                                                                                                  \
        [HAL_ANALOG_STACK] = ANALOG_INPUT(0), [HAL_ANALOG_SHUNT] = ANALOG_INPUT(3),                                    \
    }

#define BOARD_ALERT_PIN PIN(2, 0)         /* assumed */
#define BOARD_BUTTON_PIN PIN(2, 1)        /* assumed */
#define BOARD_PULSE_INPUT ANALOG_INPUT(4) /* assumed */
#define BOARD_DRIVER_ENABLE_PIN NO_PIN

static const FirmwareConfig FIRMWARE_CONFIG = {
    .board = "tida-00449",
    .application_only = !FIRMWARE_TESTMODE,
    .afe = FIRMWARE_BQ769X0,
    .afe_address = 0x08,
    .afe_crc = true,
    .afe_used_inputs = 0x03FF,
    .shunt_uohm = 500,
    .thermistors = 2,
    .stack_full_scale_mv = 46200,
    .shunt_full_scale_uv = 3300000,
    .supply_is_reference = true,
    .shunt_gain_unknown = true,
    .lmt01 = true,
    .status_frames = true,
    .gauge_mv = {32000, 34000, 36000, 38000},
    .protection = {.ov_mv = 4300,
                   .ov_delay_ms = 1000,
                   .uv_mv = 2750,
                   .uv_delay_ms = 1000,
                   .ocd_mv = 100,
                   .ocd_delay_ms = 40,
                   .scd_mv = 155,
                   .scd_delay_us = 200,
                   .rsns = true,
                   .charge_min_c = 0,
                   .charge_max_c = 55,
                   .discharge_min_c = -20,
                   .discharge_max_c = 60},
};
