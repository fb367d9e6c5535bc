/* The MSP430FR2155's watchdog, pins and baud rate. */
#include "firmware_testmode/ports/port.h"

#define WDTCTL 0x01CCU
/* The key, a cleared count, and 32768 periods of ACLK: 1 s. */
#define WATCHDOG_FED 0x5A2CU

#define PM5CTL0 0x0130U
#define LOCKLPM5 0x01U
#define PORT_COUNT 6U

#define UCA0BRW 0x0506U
#define UCA0MCTLW 0x0508U
/* For 9600 baud from 7995392 Hz, with oversampling. */
#define BAUD_DIVIDER 52U
#define BAUD_MODULATION 0xDF01U

void system_feed_watchdog(void)
{
    cpu_write_16(WDTCTL, WATCHDOG_FED);
}

void system_reset_pins(void)
{
    for (unsigned port = 1; port <= PORT_COUNT; port++) {
        cpu_write_8((uint16_t)(GPIO_BASE(port) + GPIO_OUT), 0);
        cpu_write_8((uint16_t)(GPIO_BASE(port) + GPIO_REN), 0xFF);
    }
}

void system_release_pins(void)
{
    cpu_clear_8(PM5CTL0, LOCKLPM5);
}

void system_set_baud(void)
{
    cpu_write_16(UCA0BRW, BAUD_DIVIDER);
    cpu_write_16(UCA0MCTLW, BAUD_MODULATION);
}
