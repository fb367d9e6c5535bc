/* The serial line: 9600 baud, 8N1. It receives by interrupt and sends by polling. */
#include "firmware_testmode/ports/port.h"

#define SOFTWARE_RESET 0x01U
#define FROM_SMCLK 0x80U
#define BUSY 0x01U
#define CAN_SEND 0x02U

void uart_start(void)
{
    cpu_write_8(UART_CONTROL, FROM_SMCLK | SOFTWARE_RESET);
    system_set_baud();
    pins_give_to_serial(UART_PINS, true);
    cpu_write_8(UART_CONTROL, FROM_SMCLK);
    cpu_set_8(UART_INTERRUPTS, UART_RECEIVED);
}

void hal_serial_send(Hal *hal, const uint8_t *bytes, uint8_t count)
{
    (void)hal;
    if (!BOARD_HAS_UART)
        return;
    pins_set(BOARD_DRIVER_ENABLE_PIN, true);
    for (; count > 0 && port_await(UART_FLAGS, CAN_SEND, CAN_SEND); count--)
        cpu_write_8(UART_TRANSMIT, *bytes++);
    if (BOARD_DRIVER_ENABLE_PIN == NO_PIN)
        return;
    /* The last stop bit must be out before the driver lets go of the line. */
    if (port_await(UART_FLAGS, CAN_SEND, CAN_SEND))
        port_await(UART_STATUS, BUSY, 0);
    pins_set(BOARD_DRIVER_ENABLE_PIN, false);
}
