/* What a board's header is made of. `bms-station images` makes that header from the board file. It defines:
 *
 *     FIRMWARE_CONFIG          the board's settings
 *     BOARD_CELLS              for PROTOCOL_MAX_CELLS
 *     BOARD_STAMP              initialises the bytes by which the station knows an image's settings
 *     BOARD_MCU, BOARD_BAUD    as the board file has them
 *
 * and for an MCU that has a port here:
 *
 *     BOARD_MCU_HEADER         the MCU's registers
 *     BOARD_OUTPUT_PINS        initialises an array by HalOutput; all are active high
 *     BOARD_ANALOG_INPUTS      initialises an array by HalAnalog
 *     BOARD_ALERT_PIN          active high, but low beside a bq76925
 *     BOARD_BUTTON_PIN         closes to ground
 *     BOARD_DRIVER_ENABLE_PIN  of an RS-485 transceiver
 *     BOARD_PULSE_INPUT        the comparator's input that an LMT01 drives
 *     BOARD_HAS_UART           at 9600 baud
 *
 * For another MCU it has BOARD_PIN_ALERT and so on: one for each key of [pins], with the name that is given there.
 *
 * The pins of the UART and of I2C are the MCU's own. The build sets FIRMWARE_TESTMODE to 1 or 0. */
#pragma once

#include "firmware_testmode/core/config.h"

/* P2.1 is PIN(2, 1). */
#define PIN(port, bit) ((port) << 3 | (bit))
#define NO_PIN 0

/* A4 and CA4 are on P1.4, on both MCUs. */
#define ANALOG_INPUT(channel) PIN(1, channel)
