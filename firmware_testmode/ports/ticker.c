/* Time and sleep. The timer ticks every millisecond from the fast clock. For deep sleep, which stops that clock, it
 * counts the slow one instead, and the time is made up afterwards. */
#include "firmware_testmode/ports/port.h"

/* The same in Timer_A and Timer_B. */
#define TIMER_CONTROL (TIMER_BASE + 0x00)
#define TIMER_COMPARE_CONTROL (TIMER_BASE + 0x02)
#define TIMER_COUNT (TIMER_BASE + 0x10)
#define TIMER_COMPARE (TIMER_BASE + 0x12)
#define FROM_ACLK 0x0100U
#define FROM_SMCLK 0x0200U
#define MODE_UP 0x10U
#define MODE_CONTINUOUS 0x20U
#define COMPARE_INTERRUPT 0x10U
#define COMPARE_FLAG 0x01U

#define MEASUREMENTS_PER_S 32U

static void run(uint16_t control, uint16_t count, uint16_t compare)
{
    cpu_write_16(TIMER_COUNT, count);
    cpu_write_16(TIMER_COMPARE, compare);
    cpu_write_16(TIMER_COMPARE_CONTROL, COMPARE_INTERRUPT);
    cpu_write_16(TIMER_CONTROL, control);
}

/* Returns the count, which can be trusted only while the timer stands. */
static uint16_t stop(void)
{
    cpu_write_16(TIMER_CONTROL, 0);
    return cpu_read_16(TIMER_COUNT);
}

static void run_ticks(uint16_t count)
{
    run(FROM_SMCLK | MODE_UP, count, (uint16_t)(FAST_CLOCK_HZ / 1000 - 1));
}

static uint16_t measure_slow_clock_hz(void)
{
    run(FROM_ACLK | MODE_CONTINUOUS, 0, UINT16_MAX);
    cpu_spin((uint16_t)(1000000UL / MEASUREMENTS_PER_S));
    return (uint16_t)(stop() * MEASUREMENTS_PER_S);
}

void ticker_start(void)
{
    port_hal.slow_clock_hz = SLOW_CLOCK_HZ != 0 ? SLOW_CLOCK_HZ : measure_slow_clock_hz();
    run_ticks(0);
}

bool timer_interrupt(void)
{
    if (port_hal.sleeping_deeply) {
        system_wake();
        return true;
    }
#if BOARD_PULSE_INPUT != NO_PIN
    /* This handler lasts about as long as the time between two pulses, and the second would be lost. */
    analog_take_pulse();
#endif
    port_hal.time_ms++;
    return port_hal.sleep_left_ms > 0 && --port_hal.sleep_left_ms == 0;
}

static void sleep_lightly(uint16_t duration_ms)
{
    /* Going to sleep turns interrupts on in the same instruction, so no event slips in after the test. */
    cpu_status_clear(CPU_GIE);
    if (!port_hal.event) {
        port_hal.sleep_left_ms = duration_ms;
        cpu_status_set(CPU_LPM0 | CPU_GIE);
    }
    cpu_status_set(CPU_GIE);
}

/* Returns how many periods of the slow clock it has slept. */
static uint16_t count_deep_sleep(uint16_t periods)
{
    uint16_t slept = 0;

    cpu_status_clear(CPU_GIE);
    if (!port_hal.event) {
        uint16_t begun_tick = stop();

        if (cpu_read_16(TIMER_COMPARE_CONTROL) & COMPARE_FLAG)
            port_hal.time_ms++;
        port_hal.sleep_left_ms = 0;
        port_hal.sleeping_deeply = true;
        run(FROM_ACLK | MODE_CONTINUOUS, 0, periods);
        system_sleep_deeply();
        port_hal.sleeping_deeply = false;
        slept = stop();
        run_ticks(begun_tick);
    }
    cpu_status_set(CPU_GIE);
    return slept;
}

/* The arithmetic has interrupts on, since a byte must not wait for it (erratum USCI30). The core notes when a request
 * ends; the time is right again long before, as the request's first byte has ended the sleep. */
static void sleep_deeply(uint16_t duration_ms)
{
    uint16_t periods = (uint16_t)((uint32_t)duration_ms * port_hal.slow_clock_hz / 1000 + 1);
    uint32_t slept = (uint32_t)count_deep_sleep(periods) * 1000 + port_hal.slow_remainder;
    uint16_t slept_ms = (uint16_t)(slept / port_hal.slow_clock_hz);

    cpu_status_clear(CPU_GIE);
    port_hal.time_ms += slept_ms;
    cpu_status_set(CPU_GIE);
    port_hal.slow_remainder = (uint16_t)((uint16_t)slept - slept_ms * port_hal.slow_clock_hz);
}

void ticker_sleep(uint16_t duration_ms, bool deeply)
{
    if (duration_ms == 0)
        return;
    if (deeply)
        sleep_deeply(duration_ms);
    else
        sleep_lightly(duration_ms);
}

uint32_t hal_time_ms(Hal *hal)
{
    uint32_t time_ms;

    (void)hal;
    /* A tick may come between the two halves. */
    do
        time_ms = port_hal.time_ms;
    while (time_ms != port_hal.time_ms);
    return time_ms;
}

void hal_delay_us(Hal *hal, uint16_t duration_us)
{
    (void)hal;
    if (duration_us > 0)
        cpu_spin(duration_us);
}
