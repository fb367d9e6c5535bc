/* The MSP430G2553's clocks, watchdog and pins. */
#include "firmware_testmode/ports/port.h"

#define WDTCTL 0x0120U
/* The key, a cleared count, and 32768 periods of the VLO: 1.6 s at least. */
#define WATCHDOG_FED 0x5A0CU

#define BCSCTL3 0x53U
#define ACLK_FROM_VLO 0x20U
#define DCOCTL 0x56U
#define BCSCTL1 0x57U
#define CALDCO_8MHZ 0x10FCU
#define CALBC1_8MHZ 0x10FDU
#define ERASED 0xFFU

#define P3REN 0x10U
#define P3OUT 0x19U

#define UCA0BR0 0x62U
#define UCA0BR1 0x63U
#define UCA0MCTL 0x64U
/* 8 MHz / 9600 is 833 and 2/8, nearly. */
#define BAUD_DIVIDER 833U
#define BAUD_MODULATION (2U << 1)

void system_feed_watchdog(void)
{
    cpu_write_16(WDTCTL, WATCHDOG_FED);
}

void system_start_clocks(void)
{
    cpu_write_8(BCSCTL3, ACLK_FROM_VLO);
    /* Erased constants would overclock the CPU, and none would leave every delay wrong. A write without the key resets
     * the MCU, whose outputs so stay off. */
    if (cpu_read_8(CALBC1_8MHZ) == ERASED) {
        cpu_write_16(WDTCTL, 0);
        return;
    }
    /* Erratum BCL12: the DCO can stop when its range changes, unless it is at its lowest step. */
    cpu_write_8(DCOCTL, 0);
    cpu_write_8(BCSCTL1, cpu_read_8(CALBC1_8MHZ));
    cpu_write_8(DCOCTL, cpu_read_8(CALDCO_8MHZ));
}

void system_sleep_deeply(void)
{
    cpu_status_set(CPU_LPM3 | CPU_GIE);
    cpu_status_clear(CPU_GIE);
}

/* The DCO comes back by itself. */
void system_wake(void)
{
}

void system_reset_pins(void)
{
    cpu_write_8(GPIO_BASE(1) + GPIO_OUT, 0);
    cpu_write_8(GPIO_BASE(1) + GPIO_REN, 0xFF);
    cpu_write_8(GPIO_BASE(2) + GPIO_OUT, 0);
    cpu_write_8(GPIO_BASE(2) + GPIO_REN, 0xFF);
    /* Port 3 floats inside the smaller packages too. */
    cpu_write_8(P3OUT, 0);
    cpu_write_8(P3REN, 0xFF);
}

/* P2.6 and P2.7 start as a crystal's pins. */
void system_release_pins(void)
{
    cpu_write_8(GPIO_BASE(2) + GPIO_SEL, 0);
}

void system_set_baud(void)
{
    cpu_write_8(UCA0BR0, BAUD_DIVIDER & 0xFF);
    cpu_write_8(UCA0BR1, BAUD_DIVIDER >> 8);
    cpu_write_8(UCA0MCTL, BAUD_MODULATION);
}
