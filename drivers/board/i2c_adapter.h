/* What a kind of adapter has to do to be an I2C master. For i2c*.c only. */
#pragma once

#include "drivers/board/i2c.h"

/* An adapter that is silent or garbled this often in a row is given up. */
#define I2C_ADAPTER_TRIES 3
#define I2C_PROOF_TRIES 4

/* Each bit is both high and low in it, and no shift leaves it as it is. */
#define I2C_PATTERN_BYTES 4
extern const uint8_t I2C_PATTERN[I2C_PATTERN_BYTES];

/* Each function keeps the contract of its namesake in i2c.h. */
struct I2cAdapter {
    size_t size; /* of the kind's own structure, which starts zeroed */
    const char *scheme;
    double ordinary_latency_s;  /* with a USB isolator */
    const char *misread_advice; /* what to check */
    bool (*start)(I2c *i2c, GError **error);
    bool (*bus_free)(I2c *i2c, bool *free_now, GError **error); /* NULL if it does not see the lines */
    /* Keeps off the bus until `granted_until_s`, and then sets that anew. */
    bool (*transfer)(I2c *i2c, const I2cTransfer *transfers, size_t count, I2cOutcome *outcome, GError **error);
    bool (*prove_reading)(I2c *i2c, GError **error); /* NULL if it cannot read back its own output */

    /* For i2c_controller_start() and i2c_controller_transfer(). These fail with BMS_ERROR_USAGE where another try would
     * be useless, and leave out the adapter's name. */
    bool (*set_up)(I2c *i2c, GError **error); /* may be NULL */
    bool (*exchange)(I2c *i2c, const I2cTransfer *transfer, I2cOutcome *outcome, GError **error);
};

extern const I2cAdapter I2C_OVER_MPSSE;
extern const I2cAdapter I2C_OVER_I2C_DEV;
extern const I2cAdapter I2C_OVER_EV2400;

/* A kind of adapter has this as its first member. */
struct I2c {
    const I2cModel *model;
    const I2cAdapter *adapter;
    Port *port;
    char *name;
    I2cSetup setup;
    double granted_until_s;
    double latency_s;  /* the least seen */
    bool adapter_lost; /* its state is unknown, and it has to be reset */
    bool lines_in_doubt;
    bool doubtful_silence;
    bool registers_only; /* it writes a register's number before every read */
    unsigned losses;     /* transfers in a row without a reply */
    unsigned retries;
    unsigned cures; /* retries since i2c_start(), less those of operations that failed anyway */
};

static inline bool i2c_has_write_part(const I2cTransfer *transfer)
{
    return transfer->out_count > 0 || transfer->in_count == 0;
}

/* What one transfer's outcome means for those that go together. */
static inline I2cOutcome i2c_settle_probe(const I2cTransfer *transfer, I2cOutcome outcome)
{
    if (transfer->acknowledged == NULL || outcome == I2C_DISTURBED)
        return outcome;
    *transfer->acknowledged = outcome == I2C_DONE;
    return I2C_DONE;
}

/* `start` and `transfer` for an adapter that makes whole transfers by itself, one at a time. */
bool i2c_controller_start(I2c *i2c, GError **error);
bool i2c_controller_transfer(I2c *i2c, const I2cTransfer *transfers, size_t count, I2cOutcome *outcome, GError **error);
#define I2C_CONTROLLER_MISREAD_ADVICE "the board's SDA for a short, the cable, the pull-ups and the speed of the bus"
/* A HID device takes several of USB's 1 ms frames for each transfer. */
#define I2C_HID_LATENCY_S 0.01

/* Passes `cause` on, with the adapter's name before it. */
bool i2c_give_up(const I2c *i2c, GError **cause, GError **error);
/* `read` came from `source` in place of I2C_PATTERN. */
bool i2c_fail_misread(const I2c *i2c, const char *source, const uint8_t *read, GError **error);
