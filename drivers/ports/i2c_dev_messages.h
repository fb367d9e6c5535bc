/* What crosses a port of PORT_LINK_I2C_DEV. One write is one I2C_RDWR, and its result is then there to be read.
 *
 *     request   the number of messages; for each, its address, 1 to read or 0 to write, its length, and a write's bytes
 *     reply     errno, or 0; the length of what follows; and, without an error, the bytes of all the reads
 *
 * A length is two bytes, the low one first. EADDRINUSE says that a driver of the kernel owns an address. */
#pragma once

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define I2C_DEV_MESSAGE_HEADER 4
#define I2C_DEV_REPLY_HEADER 3
/* Of a whole request or reply. */
#define I2C_DEV_LONGEST 2048

static inline size_t i2c_dev_length(const uint8_t *bytes)
{
    return bytes[0] | (size_t)bytes[1] << 8;
}

static inline void i2c_dev_put_length(uint8_t *bytes, size_t length)
{
    bytes[0] = (uint8_t)length;
    bytes[1] = (uint8_t)(length >> 8);
}

/* Returns the request's length; 0 if that, or its reply's, would exceed I2C_DEV_LONGEST. */
static inline size_t i2c_dev_pack(const struct i2c_msg *messages, size_t count, uint8_t request[I2C_DEV_LONGEST])
{
    size_t length = 1;
    size_t reply_length = I2C_DEV_REPLY_HEADER;

    request[0] = (uint8_t)count;
    for (const struct i2c_msg *message = messages; message < messages + count; message++) {
        bool reads = (message->flags & I2C_M_RD) != 0;
        size_t written = reads ? 0 : message->len;

        reply_length += message->len - written;
        if (length + I2C_DEV_MESSAGE_HEADER + written > I2C_DEV_LONGEST || reply_length > I2C_DEV_LONGEST)
            return 0;
        request[length] = (uint8_t)message->addr;
        request[length + 1] = reads;
        i2c_dev_put_length(request + length + 2, message->len);
        if (written > 0)
            memcpy(request + length + I2C_DEV_MESSAGE_HEADER, message->buf, written);
        length += I2C_DEV_MESSAGE_HEADER + written;
    }
    return length;
}

static inline bool i2c_dev_reply_is_whole(const uint8_t *reply, size_t length)
{
    return length >= I2C_DEV_REPLY_HEADER && length >= I2C_DEV_REPLY_HEADER + i2c_dev_length(reply + 1);
}

/* Hands the bytes of a whole reply to the messages that read. Returns its errno; or -1 if it is not their reply. */
static inline int i2c_dev_unpack(const uint8_t *reply, size_t length, const struct i2c_msg *messages, size_t count)
{
    size_t taken = I2C_DEV_REPLY_HEADER;

    for (size_t i = 0; i < count && reply[0] == 0; i++) {
        if ((messages[i].flags & I2C_M_RD) == 0)
            continue;
        if (taken + messages[i].len > length)
            return -1;
        memcpy(messages[i].buf, reply + taken, messages[i].len);
        taken += messages[i].len;
    }
    return taken == length ? reply[0] : -1;
}
