/* The I2C unit: master by polling for one transfer at a time, and between them the target that interrupts.c serves. */
#include "firmware_testmode/ports/i2c.h"

#include "firmware_testmode/ports/port.h"

/* 91 kHz, which the clock's tolerance leaves below 100 kHz. */
#define CLOCK_DIVIDER 88U
#define HALF_BIT_US 5
#define MOST_BITS_HELD 9

/* The reset clears the unit's interrupt enables and its flags. One follows each transfer, since the transmit flag
 * survives a NACK (erratum USCI25). */
static void configure(uint8_t mode)
{
    cpu_write_8(I2C_CONTROL, FROM_SMCLK | SOFTWARE_RESET);
    cpu_write_8(I2C_MODE, mode);
    cpu_write_8(I2C_DIVIDER, CLOCK_DIVIDER);
    cpu_write_8(I2C_DIVIDER + 1, 0);
    cpu_write_16(I2C_OWN_ADDRESS, I2C_OWN_ADDRESS_ON | PROTOCOL_MAILBOX_ADDRESS);
}

/* An application has no mailbox, so its unit stays in reset. */
static void become_target(void)
{
    configure(AS_TARGET);
    port_hal.mastering = false;
    if (FIRMWARE_CONFIG.application_only)
        return;
    cpu_write_8(I2C_CONTROL, FROM_SMCLK);
    cpu_set_8(I2C_STATE_INTERRUPTS, I2C_STARTED | I2C_STOPPED);
    cpu_set_8(I2C_DATA_INTERRUPTS, I2C_RECEIVED | I2C_CAN_SEND);
}

void i2c_start(void)
{
    pins_give_to_serial(I2C_SCL_PIN | I2C_SDA_PIN, true);
    become_target();
}

static bool refused(void)
{
    return cpu_read_8(I2C_STATE_FLAGS) & I2C_REFUSED;
}

static bool await_data(uint8_t flag)
{
    for (uint16_t tries = PORT_PATIENCE; tries > 0 && !refused(); tries--) {
        if (cpu_read_8(I2C_DATA_FLAGS) & flag)
            return true;
    }
    return false;
}

/* Returns while the last byte is still on its way. */
static bool send(const uint8_t *bytes, uint8_t count)
{
    cpu_set_8(I2C_CONTROL, TRANSMITTING | SEND_START);
    while (await_data(I2C_CAN_SEND)) {
        if (count-- == 0)
            return true;
        cpu_write_8(I2C_TRANSMIT, *bytes++);
    }
    return false;
}

/* The stop must be asked for while the last byte is coming in, so that this byte gets no acknowledgement. */
static bool receive(uint8_t *bytes, uint8_t count)
{
    cpu_clear_8(I2C_CONTROL, TRANSMITTING);
    cpu_set_8(I2C_CONTROL, SEND_START);
    if (!port_await(I2C_CONTROL, SEND_START, 0) || refused())
        return false;
    for (; count > 0; count--) {
        if (count == 1)
            cpu_set_8(I2C_CONTROL, SEND_STOP);
        if (!await_data(I2C_RECEIVED))
            return false;
        *bytes++ = cpu_read_8(I2C_RECEIVE);
    }
    return true;
}

/* Inline, since this is the deepest that the stack gets. */
__attribute__((always_inline)) static inline bool stop(bool asked_for)
{
    if (!asked_for)
        cpu_set_8(I2C_CONTROL, SEND_STOP);
    return port_await(I2C_CONTROL, SEND_STOP, 0) && !refused();
}

/* A target that was sending when the MCU reset holds SDA until it has been clocked to the end of its byte. */
static void free_bus(void)
{
    pins_give_to_serial(I2C_SCL_PIN | I2C_SDA_PIN, false);
    for (uint8_t bit = 0; bit < MOST_BITS_HELD && !(cpu_read_8(GPIO_BASE(1) + GPIO_IN) & I2C_SDA_PIN); bit++) {
        cpu_set_8(GPIO_BASE(1) + GPIO_DIR, I2C_SCL_PIN);
        cpu_spin(HALF_BIT_US);
        cpu_clear_8(GPIO_BASE(1) + GPIO_DIR, I2C_SCL_PIN);
        cpu_spin(HALF_BIT_US);
    }
    pins_give_to_serial(I2C_SCL_PIN | I2C_SDA_PIN, true);
}

bool hal_i2c_transfer(Hal *hal, uint8_t address, const uint8_t *out, uint8_t out_count, uint8_t *in, uint8_t in_count)
{
    (void)hal;
    /* Lets a transfer of the station's end. One that never does must not keep the AFE out of reach. */
    port_await(I2C_STATUS, BUS_BUSY, 0);
    cpu_write_8(I2C_CONTROL, FROM_SMCLK | SOFTWARE_RESET);
    port_hal.mastering = true;
    if (!(cpu_read_8(GPIO_BASE(1) + GPIO_IN) & I2C_SDA_PIN))
        free_bus();
    configure(AS_MASTER);
    cpu_write_16(I2C_TARGET_ADDRESS, address);
    cpu_write_8(I2C_CONTROL, FROM_SMCLK);

    /* A stop and a start part the two: a repeated start can be too short for the AFE (erratum USCI35). */
    bool done = true;
    if (out_count > 0 || in_count == 0) {
        done = send(out, out_count);
        done = stop(false) && done;
    }
    if (done && in_count > 0) {
        done = receive(in, in_count);
        done = stop(done) && done;
    }
    become_target();
    return done;
}
