/* The interrupts that bring the core an event: its mailbox, its serial line and ALERT. */
#include "firmware_testmode/ports/i2c.h"
#include "firmware_testmode/ports/port.h"

static bool take_state_flag(uint8_t flag)
{
    if (!(cpu_read_8(I2C_STATE_FLAGS) & flag))
        return false;
    cpu_clear_8(I2C_STATE_FLAGS, flag);
    return true;
}

static void i2c_serve(void)
{
    if (FIRMWARE_CONFIG.application_only || port_hal.mastering)
        return;

    /* Read first: a byte's flag is then never served before the start that it follows. */
    uint8_t data_flags = cpu_read_8(I2C_DATA_FLAGS);
    if (take_state_flag(I2C_STARTED))
        firmware_mailbox_begin(&port_firmware, cpu_read_8(I2C_CONTROL) & TRANSMITTING);
    if (data_flags & I2C_RECEIVED)
        firmware_mailbox_receive(&port_firmware, cpu_read_8(I2C_RECEIVE));
    if (data_flags & I2C_CAN_SEND)
        cpu_write_8(I2C_TRANSMIT, firmware_mailbox_send(&port_firmware));
    /* A stop waits for the last byte to be taken. On a bus that is busy again it is stale, and the next start does its
     * work. */
    if (!(cpu_read_8(I2C_DATA_FLAGS) & I2C_RECEIVED) && take_state_flag(I2C_STOPPED) &&
        !(cpu_read_8(I2C_STATUS) & BUS_BUSY))
        firmware_mailbox_end(&port_firmware);
}

static void uart_serve(void)
{
    if (cpu_read_8(UART_FLAGS) & UART_RECEIVED)
        firmware_serial_receive(&port_firmware, cpu_read_8(UART_RECEIVE));
}

/* The G2553 spreads the flags of both units over two shared vectors, so one handler looks at all. */
bool serial_interrupt(void)
{
    system_wake();
    if (BOARD_HAS_UART)
        uart_serve();
    i2c_serve();
    port_hal.event = true;
    return true;
}

bool pin_interrupt(void)
{
    system_wake();
    if (BOARD_ALERT_PIN != NO_PIN)
        cpu_clear_8((uint16_t)(BASE_OF(BOARD_ALERT_PIN) + GPIO_IFG), BIT_OF(BOARD_ALERT_PIN));
    firmware_alert(&port_firmware);
    port_hal.event = true;
    return true;
}
