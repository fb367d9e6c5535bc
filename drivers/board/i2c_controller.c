/* What adapters share that make whole transfers by themselves, and do not show the lines. */
#include <math.h>

#include "drivers/board/i2c_adapter.h"

/* Standard mode, and room for a clock that is not exact. */
#define FASTEST_HZ 125e3
#define CLOCKS_PER_BYTE 9
/* A replayed clock is no finer than this. */
#define TIMING_DOUBT_S 0.2e-3

static bool is_final(const GError *cause)
{
    return bms_error_is(cause, BMS_ERROR_ABORTED) || bms_error_is(cause, BMS_ERROR_USAGE);
}

/* What the adapter cannot do is found with the board powered, and so is an error of the bench. */
static bool give_up(const I2c *i2c, GError **cause, GError **error)
{
    if (bms_error_is(*cause, BMS_ERROR_USAGE))
        (*cause)->code = BMS_ERROR_BENCH;
    return i2c_give_up(i2c, cause, error);
}

bool i2c_controller_start(I2c *i2c, GError **error)
{
    for (unsigned tries = 1;; tries++) {
        g_autoptr(GError) cause = NULL;

        i2c->adapter_lost =
            !port_clear(i2c->port, &cause) || (i2c->adapter->set_up != NULL && !i2c->adapter->set_up(i2c, &cause));
        if (!i2c->adapter_lost)
            return true;
        if (tries == I2C_ADAPTER_TRIES || is_final(cause))
            return give_up(i2c, &cause, error);
        i2c->retries++;
    }
}

/* Nothing sets the speed of a bus that Linux owns, or tells it. But no transfer can take less time than its clocks. */
static bool check_timing(I2c *i2c, const I2cTransfer *transfer, I2cOutcome outcome, double taken_s, GError **error)
{
    size_t bytes = 1 + (outcome == I2C_DONE ? transfer->out_count + transfer->in_count : 0);
    double least_s = (double)bytes * CLOCKS_PER_BYTE / FASTEST_HZ;

    i2c->latency_s = fmin(i2c->latency_s, taken_s - least_s);
    return taken_s + TIMING_DOUBT_S >= least_s ||
           bms_fail(error, BMS_ERROR_USAGE, "the bus runs faster than the 100 kHz that the AFE allows; set it to that");
}

static bool try_once(I2c *i2c, I2cTransfer transfer, I2cOutcome *outcome, GError **error)
{
    double began_s = clock_now(i2c_clock(i2c));
    uint8_t ignored;

    /* Few of them can send an address alone. */
    if (transfer.out_count + transfer.in_count == 0) {
        transfer.in = &ignored;
        transfer.in_count = 1;
    }
    if (transfer.out_count > i2c->model->longest_write)
        return bms_fail(error, BMS_ERROR_USAGE, "it writes at most %zu bytes at a time, and %zu are needed",
                        i2c->model->longest_write, transfer.out_count);
    if (!i2c->adapter->exchange(i2c, &transfer, outcome, error) ||
        !check_timing(i2c, &transfer, *outcome, clock_now(i2c_clock(i2c)) - began_s, error))
        return false;
    return *outcome != I2C_DISTURBED ||
           bms_fail(error, BMS_ERROR_BENCH,
                    "the bus is held low or in use, or the adapter has hung, and it cannot tell which; check the "
                    "board's SDA and SCL, the cable and the pull-ups, and that no MCU is using the bus");
}

bool i2c_controller_transfer(I2c *i2c, const I2cTransfer *transfers, size_t count, I2cOutcome *outcome, GError **error)
{
    Clock *clock = i2c_clock(i2c);

    if (!clock_sleep_until(clock, i2c->granted_until_s, error) ||
        (i2c->adapter_lost && !i2c_controller_start(i2c, error)))
        return false;
    *outcome = I2C_DONE;
    for (size_t i = 0; i < count && *outcome == I2C_DONE; i++) {
        g_autoptr(GError) cause = NULL;

        i2c->adapter_lost = !try_once(i2c, transfers[i], outcome, &cause);
        i2c->granted_until_s = clock_now(clock) + transfers[i].grant_s;
        i2c->losses = i2c->adapter_lost ? i2c->losses + 1 : 0;
        if (i2c->adapter_lost && (i2c->losses >= I2C_ADAPTER_TRIES || is_final(cause)))
            return give_up(i2c, &cause, error);
        *outcome = i2c->adapter_lost ? I2C_DISTURBED : i2c_settle_probe(&transfers[i], *outcome);
    }
    return true;
}
