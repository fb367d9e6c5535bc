#include "common/symptom.h"
#include "drivers/board/i2c_adapter.h"

#include <math.h>
#include <string.h>

#define TRANSFER_TRIES 20
#define RETRY_PAUSE_S 0.001

#define WITNESS_WRITE_S 0.01

const uint8_t I2C_PATTERN[I2C_PATTERN_BYTES] = {0xA5, 0x5A, 0x81, 0x7E};

I2c *i2c_new(Port *port, const char *model, const I2cSetup *setup)
{
    const I2cModel *found = i2c_model_find(model);
    I2c *i2c = g_malloc0(found->adapter->size);

    i2c->model = found;
    i2c->adapter = found->adapter;
    i2c->port = port;
    i2c->name = g_strdup_printf("i2c (%s on %s)", model, port->name);
    i2c->setup = *setup;
    i2c->adapter_lost = true;
    return i2c;
}

void i2c_free(I2c *i2c)
{
    g_free(i2c->name);
    g_free(i2c);
}

Clock *i2c_clock(const I2c *i2c)
{
    return i2c->port->clock;
}

bool i2c_give_up(const I2c *i2c, GError **cause, GError **error)
{
    if (!bms_error_is(*cause, BMS_ERROR_ABORTED))
        g_prefix_error(cause, "%s: ", i2c->name);
    g_propagate_error(error, g_steal_pointer(cause));
    return false;
}

bool i2c_start(I2c *i2c, GError **error)
{
    if (!clock_sleep_until(i2c_clock(i2c), i2c->granted_until_s, error))
        return false;
    i2c->adapter_lost = true;
    i2c->losses = 0;
    i2c->cures = 0;
    i2c->doubtful_silence = false;
    i2c->latency_s = INFINITY;
    return i2c->adapter->start(i2c, error);
}

bool i2c_bus_free(I2c *i2c, bool *free_now, GError **error)
{
    *free_now = true;
    return !i2c_sees_lines(i2c) || i2c->adapter->bus_free(i2c, free_now, error);
}

bool i2c_reads_plainly(const I2c *i2c)
{
    return !i2c->registers_only;
}

bool i2c_sees_lines(const I2c *i2c)
{
    return i2c->adapter->bus_free != NULL;
}

bool i2c_transfer_together(I2c *i2c, const I2cTransfer *transfers, size_t count, I2cOutcome *outcome, GError **error)
{
    g_assert(count >= 1 && count <= I2C_MAX_TOGETHER);
    return i2c->adapter->transfer(i2c, transfers, count, outcome, error);
}

bool i2c_transfer(I2c *i2c, const I2cTransfer *transfer, I2cOutcome *outcome, GError **error)
{
    return i2c_transfer_together(i2c, transfer, 1, outcome, error);
}

static bool probe(I2c *i2c, uint8_t address, size_t count, bool *acknowledged, GError **error)
{
    I2cTries tries = {.i2c = i2c, .target = i2c->name, .advice = "check for another master on the bus"};
    I2cTransfer probes[I2C_MAX_TOGETHER];
    bool answers[I2C_MAX_TOGETHER] = {0};
    size_t answered = 0;
    I2cOutcome outcome;

    for (size_t i = 0; i < I2C_MAX_TOGETHER; i++)
        probes[i] = (I2cTransfer){.address = address, .acknowledged = &answers[i]};
    do {
        if (!i2c_transfer_together(i2c, probes, count, &outcome, error))
            return false;
    } while (outcome == I2C_DISTURBED && i2c_retry_transfer(&tries, outcome, error));
    for (size_t i = 0; i < count; i++)
        answered += answers[i];
    *acknowledged = answered > count / 2;
    return outcome != I2C_DISTURBED;
}

bool i2c_probe(I2c *i2c, uint8_t address, bool *acknowledged, GError **error)
{
    return probe(i2c, address, 1, acknowledged, error);
}

bool i2c_probe_surely(I2c *i2c, uint8_t address, bool *acknowledged, GError **error)
{
    return probe(i2c, address, I2C_MAX_TOGETHER, acknowledged, error);
}

bool i2c_fail_misread(const I2c *i2c, const char *source, const uint8_t *read, GError **error)
{
    size_t i = 0;

    while (read[i] == I2C_PATTERN[i] && i + 1 < sizeof I2C_PATTERN)
        i++;
    return bms_fail(error, BMS_ERROR_BENCH, "%s: it misreads data: 0x%02X for 0x%02X, from %s; check %s", i2c->name,
                    read[i], I2C_PATTERN[i], source, i2c->adapter->misread_advice);
}

bool i2c_prove_reading(I2c *i2c, GError **error)
{
    return i2c->adapter->prove_reading == NULL || i2c->adapter->prove_reading(i2c, error);
}

bool i2c_prove_by_witness(I2c *i2c, uint8_t address, GError **error)
{
    uint8_t page[1 + sizeof I2C_PATTERN] = {0};
    uint8_t read[sizeof I2C_PATTERN] = {0};
    unsigned misreadings = 0;

    memcpy(page + 1, I2C_PATTERN, sizeof I2C_PATTERN);
    for (unsigned tries = 0; tries < I2C_PROOF_TRIES; tries++) {
        I2cOutcome outcome;
        bool erased = true;

        if (!i2c_transfer(i2c, &(I2cTransfer){address, page, 1, read, .in_count = sizeof read}, &outcome, error))
            return false;
        if (outcome != I2C_DONE)
            continue;
        if (memcmp(read, I2C_PATTERN, sizeof I2C_PATTERN) == 0)
            return true;
        for (size_t i = 0; i < sizeof read; i++)
            erased = erased && read[i] == UINT8_MAX;
        misreadings += !erased;
        if (!i2c_transfer(i2c, &(I2cTransfer){address, page, sizeof page, .grant_s = WITNESS_WRITE_S}, &outcome, error))
            return false;
    }
    return misreadings < I2C_PROOF_TRIES - 1 || i2c_fail_misread(i2c, "the witness", read, error);
}

bool i2c_retry_transfer(I2cTries *tries, I2cOutcome outcome, GError **error)
{
    static const char *const TEXTS[] = {
        [I2C_DONE] = "a wrong CRC",
        [I2C_NO_TARGET] = "no acknowledgement",
        [I2C_REFUSED] = "a refused byte",
        [I2C_DISTURBED] = "a disturbed bus",
    };

    if (i2c_retry(tries, TEXTS[outcome], error))
        return true;
    if (outcome == I2C_NO_TARGET)
        bms_error_set_symptom(error, (Symptom){.kind = SYMPTOM_AFE_SILENT});
    return false;
}

bool i2c_retry(I2cTries *tries, const char *reason, GError **error)
{
    I2c *i2c = tries->i2c;

    if (tries->failures + 1 < TRANSFER_TRIES) {
        tries->failures++;
        i2c->retries++;
        i2c->cures++;
        return clock_sleep(i2c_clock(i2c), RETRY_PAUSE_S, error);
    }
    i2c_abandon(tries);
    if (tries->answered || i2c_blame(i2c) == BMS_ERROR_BENCH)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "%s: %s, on a link that works only now and then; check its wiring, pull-ups and isolator",
                        tries->target, reason);
    return bms_fail(error, BMS_ERROR_BOARD, "%s: %s, in %d tries; %s", tries->target, reason, TRANSFER_TRIES,
                    tries->advice);
}

void i2c_abandon(I2cTries *tries)
{
    tries->i2c->cures -= tries->failures;
    tries->failures = 0;
}

bool i2c_noisy(const I2c *i2c)
{
    return i2c->cures > 0;
}

void i2c_doubt_silence(I2c *i2c)
{
    i2c->doubtful_silence = !i2c_sees_lines(i2c);
}

bool i2c_take_doubt(I2c *i2c)
{
    bool doubtful = i2c->doubtful_silence;

    i2c->doubtful_silence = false;
    return doubtful;
}

BmsError i2c_blame(I2c *i2c)
{
    i2c_doubt_silence(i2c);
    return i2c_noisy(i2c) ? BMS_ERROR_BENCH : BMS_ERROR_BOARD;
}

double i2c_slowness_s(const I2c *i2c)
{
    return isfinite(i2c->latency_s) && i2c->latency_s > i2c->adapter->ordinary_latency_s ? i2c->latency_s : 0;
}

unsigned i2c_retry_count(const I2c *i2c)
{
    return i2c->retries;
}
