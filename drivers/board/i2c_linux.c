/* The I2C master of a bus that Linux drives. It keeps to what all of the kernel's drivers can do: one write, one read,
 * or a write and then a read. */
#include <errno.h>

#include "drivers/board/i2c_adapter.h"
#include "drivers/ports/i2c_dev_messages.h"

/* The kernel's drivers give up after about a second. */
#define REPLY_PATIENCE_S 2.0

/* The drivers do not keep to the kernel's list of fault codes. None says reliably which byte was refused. */
static bool interpret(const I2c *i2c, uint8_t address, int cause, I2cOutcome *outcome, GError **error)
{
    if (cause < 0)
        return bms_fail(error, BMS_ERROR_BENCH, "its reply is garbled");
    if (cause == EADDRINUSE)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "a driver of the kernel owns address 0x%02X; check that this is the bench's bus, and unload "
                        "that driver",
                        address);
    if (cause == EOPNOTSUPP || cause == EINVAL)
        return bms_fail(error, BMS_ERROR_USAGE, "it cannot make a transfer that the board needs (%s); check the model",
                        cause == EINVAL ? "EINVAL" : "EOPNOTSUPP");
    if (cause == 0)
        *outcome = I2C_DONE;
    else if (cause == ENXIO || cause == EREMOTEIO || cause == EIO ||
             (cause == ETIMEDOUT && i2c->model->nack_is_time_out))
        *outcome = I2C_NO_TARGET;
    else
        *outcome = I2C_DISTURBED;
    return true;
}

static bool exchange(I2c *i2c, const I2cTransfer *transfer, I2cOutcome *outcome, GError **error)
{
    double deadline_s = clock_now(i2c_clock(i2c)) + REPLY_PATIENCE_S;
    struct i2c_msg messages[2];
    uint8_t bytes[I2C_DEV_LONGEST];
    size_t count = 0;
    size_t length = 0;

    if (transfer->out_count > 0)
        messages[count++] =
            (struct i2c_msg){transfer->address, 0, (uint16_t)transfer->out_count, (uint8_t *)transfer->out};
    if (transfer->in_count > 0)
        messages[count++] = (struct i2c_msg){transfer->address, I2C_M_RD, (uint16_t)transfer->in_count, transfer->in};
    if (!port_write(i2c->port, bytes, i2c_dev_pack(messages, count, bytes), deadline_s, error))
        return false;
    while (!i2c_dev_reply_is_whole(bytes, length)) {
        size_t more = 0;

        if (length < sizeof bytes &&
            !port_read(i2c->port, bytes + length, sizeof bytes - length, &more, deadline_s, error))
            return false;
        if (more == 0)
            return bms_fail(error, BMS_ERROR_TIMEOUT, "no reply; check the adapter and its cable");
        length += more;
    }
    return interpret(i2c, transfer->address, i2c_dev_unpack(bytes, length, messages, count), outcome, error);
}

const I2cAdapter I2C_OVER_I2C_DEV = {
    .size = sizeof(I2c),
    .scheme = "i2c://",
    .ordinary_latency_s = I2C_HID_LATENCY_S,
    .misread_advice = I2C_CONTROLLER_MISREAD_ADVICE,
    .start = i2c_controller_start,
    .transfer = i2c_controller_transfer,
    .exchange = exchange,
};
