/* The parts of a port, as they see each other. The files of this folder serve both MCUs, whose timers and serial units
 * differ in little but their addresses; the rest is in a folder for each. A port is compiled for one board.
 *
 * port.c and interrupts.c call the core. The core calls the other files, and they never call back. */
#pragma once

#include "firmware_testmode/core/firmware.h"
#include "firmware_testmode/ports/cpu.h"

#include FIRMWARE_CONFIG_HEADER
#include BOARD_MCU_HEADER

/* The watchdog allows twice this. */
#define PORT_LONGEST_SLEEP_MS 500
/* How long it stays out of deep sleep after an event: longer than a byte takes on the serial line. */
#define PORT_LINGER_MS 3
/* How often a flag is looked at before its peripheral counts as stuck: some milliseconds. */
#define PORT_PATIENCE 2000U

#define BASE_OF(pin) ((uint16_t)GPIO_BASE((pin) >> 3))
#define BIT_OF(pin) ((uint8_t)(1U << ((pin)&7)))
/* In UART_FLAGS and UART_INTERRUPTS. */
#define UART_RECEIVED 0x01U

struct Hal {
    volatile uint32_t time_ms;
    volatile uint16_t sleep_left_ms;
    uint16_t slow_clock_hz;
    uint16_t slow_remainder; /* of the last deep sleep, in thousandths of a period of the slow clock */
    volatile bool sleeping_deeply;
    volatile bool event; /* since the last firmware_poll() began */
    volatile bool mastering;
    bool more_may_come; /* an event led to that poll */
};

/* shared.c. Interrupts have no other way to these two. */
extern Hal port_hal;
extern Firmware port_firmware;
/* False if the bits of this 8-bit register did not come to `value` in time. */
bool port_await(uint16_t address, uint8_t bits, uint8_t value);

/* port.c */
void port_start(void);
/* One turn of the main loop: the core's work, then sleep. */
void port_turn(void);

/* ticker.c and interrupts.c. A handler returns whether to wake the main loop. */
bool timer_interrupt(void);
bool serial_interrupt(void);
bool pin_interrupt(void);

/* ticker.c */
void ticker_start(void);
/* Ends early, or does not begin, after an event. */
void ticker_sleep(uint16_t duration_ms, bool deeply);

/* pins.c */
void pins_start(void);
void pins_set(uint8_t pin, bool high);
/* Takes the pull-down off pins of port 1, and gives them to a serial unit, or back to the port. */
void pins_give_to_serial(uint8_t bits, bool given);

/* uart.c and i2c.c */
void uart_start(void);
void i2c_start(void);

/* The MCU's system.c */
void system_start_clocks(void);
void system_feed_watchdog(void);
/* LPM3, until an interrupt. Interrupts are off before it and after it. */
void system_sleep_deeply(void);
/* The first thing in every interrupt that can end a deep sleep. */
void system_wake(void);
/* Before and after the pins are set up. */
void system_reset_pins(void);
void system_release_pins(void);
void system_set_baud(void);

static inline uint8_t analog_pin(HalAnalog input)
{
    static const uint8_t PINS[HAL_ANALOG_COUNT] = BOARD_ANALOG_INPUTS;

    return PINS[input];
}

static inline uint8_t analog_channel(HalAnalog input)
{
    return analog_pin(input) & 7;
}

/* The MCU's analog.c */
void analog_claim_pins(uint8_t bits);
/* Only where there is an LMT01. */
void analog_count_pulses(bool on);
/* For another interrupt: counts a pulse that is waiting for it to end. */
void analog_take_pulse(void);
