/* Starts the MCU, and runs the core on it. */
#include "firmware_testmode/ports/port.h"

#include <stddef.h>

void port_start(void)
{
    system_feed_watchdog();
    system_start_clocks();
    pins_start();
    ticker_start();
    if (BOARD_HAS_UART)
        uart_start();
    i2c_start();
    /* The core takes no event until it has started. */
    firmware_start(&port_firmware, &port_hal, NULL);
    cpu_status_set(CPU_GIE);
}

/* Not inline: its registers would stay on the stack while the core works. */
__attribute__((noinline)) static void sleep_for(uint16_t idle_ms)
{
    bool standby = firmware_in_standby(&port_firmware);
    /* Waking from deep sleep takes too long for the middle of a transfer (erratum USCI30). */
    uint16_t longest_ms = standby && port_hal.more_may_come ? PORT_LINGER_MS : PORT_LONGEST_SLEEP_MS;

    system_feed_watchdog();
    ticker_sleep(idle_ms < longest_ms ? idle_ms : longest_ms, standby && !port_hal.more_may_come);
}

void port_turn(void)
{
    system_feed_watchdog();
    port_hal.more_may_come = port_hal.event;
    port_hal.event = false;
    sleep_for(firmware_poll(&port_firmware));
}
