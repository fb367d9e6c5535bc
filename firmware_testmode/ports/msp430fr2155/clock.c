/* The MSP430FR2155's clock, and the deep sleep that its errata allow. The way to trim the DCO is known only as public
 * projects quote it. REFO stays out of its low-power mode, which could not be tested. */
#include "firmware_testmode/ports/port.h"

#define CSCTL0 0x0180U
#define TAP_MASK 0x01FFU
#define MIDDLE_TAP 256
#define CSCTL1 0x0182U
#define NO_MODULATION 0x01U
#define DCO_RANGE_1MHZ 0x00U
#define DCO_RANGE_8MHZ 0x06U
#define OWN_TRIM 0x80U
#define TRIM_SHIFT 4
#define FIRST_TRIM 3U
#define TRIM_COUNT 8U
#define CSCTL2 0x0184U
#define CSCTL3 0x0186U
#define FLL_FROM_REFO 0x10U
#define CSCTL4 0x0188U
#define ACLK_FROM_REFO 0x0100U
#define CSCTL7 0x018EU
#define DCO_AT_ITS_END 0x0001U
#define FLL_UNLOCKED 0x0300U
/* The flag means nothing before the first. The second is assumed to be ample. */
#define LEAST_LOCKING_MS 3
#define MOST_LOCKING_MS 250
/* So near to the middle, the taps have room for any drift, and no other trim is worth the time that it takes. */
#define NEAR_THE_MIDDLE 64

#define FRCTL0 0x01A0U
#define FRAM_KEY 0xA500U
#define ONE_WAIT_STATE 0x10U
#define GCCTL0 0x01A4U
#define FRAM_POWER 0x06U

/* CSCTL1, once it is trimmed. */
static uint8_t dco_setting;

static void set_wait_states(uint16_t setting)
{
    cpu_write_16(FRCTL0, FRAM_KEY | setting);
    cpu_write_8(FRCTL0 + 1, 0);
}

static void set_dco(unsigned trim, int tap_from_middle)
{
    dco_setting = (uint8_t)(OWN_TRIM | trim << TRIM_SHIFT | DCO_RANGE_8MHZ | NO_MODULATION);
    cpu_status_set(CPU_SCG0);
    cpu_write_16(CSCTL0, (uint16_t)(MIDDLE_TAP + tap_from_middle));
    cpu_write_16(CSCTL1, dco_setting);
    cpu_write_16(CSCTL2, FLL_MULTIPLIER - 1);
    cpu_spin(1);
    cpu_status_clear(CPU_SCG0);
    cpu_clear_8(CSCTL7, DCO_AT_ITS_END);
}

/* Returns how far above the middle the FLL has taken the tap. */
static int await_lock(void)
{
    for (uint16_t waited_ms = 1; waited_ms <= MOST_LOCKING_MS; waited_ms++) {
        cpu_spin(1000);
        system_feed_watchdog();

        uint16_t flags = cpu_read_16(CSCTL7);
        if (waited_ms >= LEAST_LOCKING_MS && (!(flags & FLL_UNLOCKED) || (flags & DCO_AT_ITS_END)))
            break;
    }
    return (int)(cpu_read_16(CSCTL0) & TAP_MASK) - MIDDLE_TAP;
}

static int size_of(int value)
{
    return value < 0 ? -value : value;
}

/* The factory's trim suits only the highest range (SLAU445, 3.2.11). This steps the trim towards the one with which the
 * FLL locks nearest to the middle tap. */
static void trim_dco(void)
{
    unsigned trim = FIRST_TRIM;

    set_dco(trim, 0);

    int tap = await_lock();
    unsigned step = tap > 0 ? 1 : -1U;
    while (size_of(tap) > NEAR_THE_MIDDLE && trim + step < TRIM_COUNT) {
        set_dco(trim + step, 0);

        int next_tap = await_lock();
        bool crossed = (next_tap > 0) != (tap > 0);
        if (crossed && size_of(next_tap) >= size_of(tap)) {
            set_dco(trim, tap);
            await_lock();
            return;
        }
        if (crossed)
            return;
        trim += step;
        tap = next_tap;
    }
}

/* At 8 MHz the FRAM needs no wait state, but a trim that is being tried may be faster. */
void system_start_clocks(void)
{
    cpu_write_16(CSCTL4, ACLK_FROM_REFO);
    cpu_write_16(CSCTL3, FLL_FROM_REFO);
    set_wait_states(ONE_WAIT_STATE);
    trim_dco();
    set_wait_states(0);
}

/* Erratum PMM32: the FRAM must be off before LPM3, so this runs from RAM. The next use of the FRAM powers it again. */
__attribute__((section(".ramtext"), noinline)) static void sleep_without_fram(void)
{
    cpu_write_16(FRCTL0, FRAM_KEY);
    cpu_clear_8(GCCTL0, FRAM_POWER);
    cpu_write_8(FRCTL0 + 1, 0);
    cpu_status_set(CPU_LPM3 | CPU_GIE);
    cpu_status_clear(CPU_GIE);
}

/* Erratum CS13: the DCO must be at 2 MHz or less, or the chip can lock up. The UART cannot receive meanwhile. The FLL
 * stands, so that the tap is right again at once. */
void system_sleep_deeply(void)
{
    cpu_status_set(CPU_SCG0);
    cpu_write_16(CSCTL1, (uint16_t)((dco_setting & ~DCO_RANGE_8MHZ) | DCO_RANGE_1MHZ));
    sleep_without_fram();
}

/* The FLL goes on when the interrupt ends. */
void system_wake(void)
{
    if (port_hal.sleeping_deeply)
        cpu_write_16(CSCTL1, dco_setting);
}
