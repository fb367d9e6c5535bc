/* An I2C master, made from an FTDI chip's MPSSE engine, a bus that Linux drives, or TI's EV2400.
 *
 * Whose fault an error is: a silent or garbled adapter is BMS_ERROR_BENCH or _TIMEOUT. A target that refuses, or a line
 * held low, is BMS_ERROR_BOARD, though only the fixture can rule out the wiring. Only an FTDI chip shows the lines:
 * with the others, a line held low is BMS_ERROR_BENCH, and a silence is in doubt until the fixture has looked into it.
 */
#pragma once

#include "drivers/ports/port.h"

typedef struct {
    double speed_hz; /* at most, where the station can set it; an FTDI chip keeps standard mode up to 83 kHz */
    bool open_drain; /* the FT232H has it; the FT2232H and FT4232H do not */
    bool stretching; /* SCL is wired to AD7, for adaptive clocking */
} I2cSetup;

typedef struct I2cAdapter I2cAdapter;

typedef struct {
    const char *name;
    const I2cAdapter *adapter;
    PortLink link;
    size_t longest_write;
    bool open_drain;
    bool misreads_stretching; /* it cannot talk to a target that holds the clock */
    bool nack_is_time_out;
    const char *caution; /* what its user should know; may be NULL */
} I2cModel;

/* By its name, in any case; and the first for a link. NULL if there is none. */
const I2cModel *i2c_model_find(const char *name);
const I2cModel *i2c_model_usual(PortLink link);
/* "FT232H, ... or EV2400". The caller frees. */
char *i2c_model_names(void);
/* How its address starts: "ftdi://". */
const char *i2c_model_scheme(const I2cModel *model);

/* Whether `model` is an adapter that this driver knows, and if so whether it has open-drain outputs. */
bool i2c_adapter_known(const char *model, bool *open_drain);

typedef struct I2c I2c;

/* Sends nothing. The model is a known one. The port must outlive the master. */
I2c *i2c_new(Port *port, const char *model, const I2cSetup *setup);
void i2c_free(I2c *i2c);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(I2c, i2c_free)

/* Resets the adapter, proves that it answers if it can, and leaves the bus idle. */
bool i2c_start(I2c *i2c, GError **error);

/* Whether both lines are high, after trying to clock out a target that was left in mid-byte. Yes, from an
 * adapter that does not see them. */
bool i2c_bus_free(I2c *i2c, bool *free_now, GError **error);
bool i2c_sees_lines(const I2c *i2c);

/* One try at an address, with no data; or, where the adapter cannot do that, reading one byte. */
bool i2c_probe(I2c *i2c, uint8_t address, bool *acknowledged, GError **error);
/* By a majority of three tries, in one round trip: one flipped bit decides nothing. */
bool i2c_probe_surely(I2c *i2c, uint8_t address, bool *acknowledged, GError **error);

/* On a free bus with no target: fails unless the adapter reads from SDA the bytes that it puts there. One that
 * does not see the lines passes. */
bool i2c_prove_reading(I2c *i2c, GError **error);
/* Fails unless a pattern can be read from the 24C02 at `address`, to which it is written if need be. One that does not
 * answer, or stays erased, proves nothing, and passes. */
bool i2c_prove_by_witness(I2c *i2c, uint8_t address, GError **error);

/* How many transfers have been repeated since i2c_new(), by any driver on this bus. */
unsigned i2c_retry_count(const I2c *i2c);

/* Notes that the board is being blamed for a silence, which an adapter that does not see the lines may have caused
 * itself. Taking the doubt tells whether that has happened, and forgets it. */
void i2c_doubt_silence(I2c *i2c);
bool i2c_take_doubt(I2c *i2c);

/* What USB has added to its quickest exchange since i2c_start(), if that is more than the adapter and an isolator need;
 * otherwise 0. */
double i2c_slowness_s(const I2c *i2c);

/* The rest is for the drivers of the chips on the bus. */

Clock *i2c_clock(const I2c *i2c);

/* Whether the adapter, once started, can read without writing first. */
bool i2c_reads_plainly(const I2c *i2c);

#define I2C_MAX_BYTES 256

/* Writes, then reads after a repeated start; either count may be 0, and neither exceeds I2C_MAX_BYTES. */
typedef struct {
    uint8_t address;
    const uint8_t *out;
    size_t out_count;
    uint8_t *in;
    size_t in_count;
    double grant_s; /* for this long afterwards the bus is another master's, whatever the outcome */
    /* The target needs up to this long to serve a byte, and is given it. Hurried, it would hold SCL; and an FT232H that
     * waits for the clock may still sample SDA at its own edge (pyftdi issues 271 and 373). */
    double service_s;
    bool *acknowledged; /* for a probe: whether the address was, and then silence is no failure */
} I2cTransfer;

typedef enum {
    I2C_DONE,
    I2C_NO_TARGET, /* the first address byte was not acknowledged; or any, where the adapter does not say */
    I2C_REFUSED,   /* a later byte was not */
    I2C_DISTURBED, /* a line was low, or the adapter's reply was lost; the next transfer first puts that right */
} I2cOutcome;

/* One try; on an FTDI chip, in one USB round trip. So every byte is clocked even after a NACK, and whatever the
 * outcome, the target may have taken the write. Fails only when another try would be useless. */
bool i2c_transfer(I2c *i2c, const I2cTransfer *transfer, I2cOutcome *outcome, GError **error);

/* The same for up to I2C_MAX_TOGETHER short transfers, with no grant between them. `outcome` is the first that is not
 * I2C_DONE. */
#define I2C_MAX_TOGETHER 3
bool i2c_transfer_together(I2c *i2c, const I2cTransfer *transfers, size_t count, I2cOutcome *outcome, GError **error);

/* The tries of one operation. Start with the first three members set, and the rest zero. */
typedef struct {
    I2c *i2c;
    const char *target; /* for messages */
    const char *advice; /* for when the target is at fault */
    unsigned failures;
    bool answered; /* set by the driver once a try has worked */
} I2cTries;

/* Counts a failed try, and pauses before the next. After too many it fails, with the code of i2c_blame(). */
bool i2c_retry(I2cTries *tries, const char *reason, GError **error);
/* Likewise, after a transfer to the AFE. I2C_DONE stands for a reply with a wrong CRC. */
bool i2c_retry_transfer(I2cTries *tries, I2cOutcome outcome, GError **error);

/* Ends an operation that has failed for good: its repeats cured nothing. */
void i2c_abandon(I2cTries *tries);

/* Whether, since i2c_start(), a repeat has cured anything. */
bool i2c_noisy(const I2c *i2c);

/* Whose fault a target's silence is: the board's, unless the link has shown itself unreliable. Calls
 * i2c_doubt_silence(). */
BmsError i2c_blame(I2c *i2c);
