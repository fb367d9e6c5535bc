#include "drivers/board/i2c.h"

#include <math.h>
#include <string.h>

#include "drivers/board/mpsse.h"

/* Beyond the time on the bus: USB, a loaded PC, and a target that stretches the clock. */
#define REPLY_PATIENCE_S 0.5
#define ADAPTER_TRIES 3
#define ORDINARY_LATENCY_S 0.004

/* Longer than an MCU stalls for a flash erase, or keeps the bus to end its balancing. */
#define LINE_PATIENCE_S 0.1
#define LINE_POLL_S 0.005
/* A target in mid-byte lets go of SDA within eight data bits and an acknowledgement. */
#define RECOVERY_CLOCKS 9

#define TRANSFER_TRIES 20
#define RETRY_PAUSE_S 0.001

#define PROOF_TRIES 4
#define WITNESS_WRITE_S 0.01
/* Each bit is both high and low in it, and no shift leaves it as it is. */
static const uint8_t PATTERN[] = {0xA5, 0x5A, 0x81, 0x7E};

struct I2c {
    Port *port;
    char *name;
    I2cSetup setup;
    double granted_until_s;
    double latency_s; /* the least seen */
    bool engine_lost;
    bool lines_in_doubt;
    unsigned losses; /* transfers in a row without a reply */
    unsigned retries;
    unsigned cures; /* retries since i2c_start(), less those of operations that failed anyway */
};

bool i2c_adapter_known(const char *model, bool *open_drain)
{
    *open_drain = g_ascii_strcasecmp(model, "FT232H") == 0;
    return *open_drain || g_ascii_strcasecmp(model, "FT2232H") == 0 || g_ascii_strcasecmp(model, "FT4232H") == 0;
}

I2c *i2c_new(Port *port, const char *model, const I2cSetup *setup)
{
    I2c *i2c = g_new0(I2c, 1);

    i2c->port = port;
    i2c->name = g_strdup_printf("i2c (%s on %s)", model, port->name);
    i2c->setup = *setup;
    i2c->engine_lost = true;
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

/* `reply` has room for MPSSE_MAX_REPLY bytes. After any failure the engine's state is unknown. */
static bool run_script(I2c *i2c, MpsseScript *script, uint8_t *reply, GError **error)
{
    double due_s = clock_now(i2c_clock(i2c)) + script->duration_s;
    double deadline_s = due_s + REPLY_PATIENCE_S;
    size_t total = 0;

    mpsse_finish(script);
    i2c->engine_lost = true;
    if (!port_write(i2c->port, script->commands->data, script->commands->len, deadline_s, error))
        return false;
    while (total < script->reply_count) {
        size_t count;

        if (!port_read(i2c->port, reply + total, MPSSE_MAX_REPLY - total, &count, deadline_s, error))
            return false;
        if (count == 0)
            return bms_fail(error, BMS_ERROR_TIMEOUT, "no reply from the MPSSE engine; check the USB cable%s",
                            i2c->setup.stretching ? ", and that SCL is wired to AD7" : "");
        total += count;
    }
    if (!mpsse_in_step(script, reply, total))
        return bms_fail(error, BMS_ERROR_BENCH,
                        "the MPSSE engine's reply is garbled; check the USB cable, and the model in the bench file");
    i2c->engine_lost = false;
    i2c->latency_s = fmin(i2c->latency_s, clock_now(i2c_clock(i2c)) - due_s);
    return true;
}

static bool give_up(const I2c *i2c, GError **cause, GError **error)
{
    if (!bms_error_is(*cause, BMS_ERROR_ABORTED))
        g_prefix_error(cause, "%s: ", i2c->name);
    g_propagate_error(error, g_steal_pointer(cause));
    return false;
}

/* Runs a script that no target can hang, resetting the engine as often as needed. */
static bool run_unhindered(I2c *i2c, void (*build)(MpsseScript *script), uint8_t *reply, GError **error)
{
    for (unsigned tries = 1;; tries++) {
        g_auto(MpsseScript) script = mpsse_script(&i2c->setup);
        g_autoptr(GError) cause = NULL;
        bool reset = i2c->engine_lost;

        if (reset)
            mpsse_configure(&script);
        build(&script);
        if ((!reset || port_clear(i2c->port, &cause)) && run_script(i2c, &script, reply, &cause))
            return true;
        if (tries == ADAPTER_TRIES || bms_error_is(cause, BMS_ERROR_ABORTED))
            return give_up(i2c, &cause, error);
        i2c->retries++;
    }
}

bool i2c_start(I2c *i2c, GError **error)
{
    uint8_t reply[MPSSE_MAX_REPLY];

    if (!clock_sleep_until(i2c_clock(i2c), i2c->granted_until_s, error))
        return false;
    i2c->engine_lost = true;
    i2c->lines_in_doubt = false;
    i2c->losses = 0;
    i2c->cures = 0;
    i2c->latency_s = INFINITY;
    return run_unhindered(i2c, mpsse_sample_lines, reply, error);
}

static void pulse_clock(MpsseScript *script)
{
    mpsse_hold(script, false, true);
    mpsse_sample_lines(script);
}

/* Clocks only while SDA is low: nine blind clocks would hand 0xFF to a target that was being written to. The next
 * start condition then resets every target. `low_line` is NULL once both lines are high. */
static bool free_lines(I2c *i2c, const char **low_line, GError **error)
{
    Clock *clock = i2c_clock(i2c);
    uint8_t pins[MPSSE_MAX_REPLY] = {0};
    unsigned clocks = 0;

    if (!clock_sleep_until(clock, i2c->granted_until_s, error) || !run_unhindered(i2c, mpsse_sample_lines, pins, error))
        return false;
    for (unsigned polls = 0;; polls++) {
        bool scl_high = mpsse_scl_high(&i2c->setup, pins[0]);

        *low_line = !scl_high ? "SCL" : !mpsse_sda_high(pins[0]) ? "SDA" : NULL;
        if (*low_line == NULL)
            return true;
        if (polls * LINE_POLL_S < LINE_PATIENCE_S) {
            if (!clock_sleep(clock, LINE_POLL_S, error) || !run_unhindered(i2c, mpsse_sample_lines, pins, error))
                return false;
        } else if (!scl_high || clocks++ == RECOVERY_CLOCKS) {
            return true;
        } else if (!run_unhindered(i2c, pulse_clock, pins, error)) {
            return false;
        }
    }
}

bool i2c_bus_free(I2c *i2c, bool *free_now, GError **error)
{
    const char *low_line;

    if (!free_lines(i2c, &low_line, error))
        return false;
    *free_now = low_line == NULL;
    return true;
}

/* A clock that the board holds low hangs adaptive clocking, and looks like a dead adapter until the engine has been
 * reset and has shown the lines. */
static bool prepare(I2c *i2c, GError **error)
{
    const char *low_line;

    if (!i2c->engine_lost && !i2c->lines_in_doubt)
        return clock_sleep_until(i2c_clock(i2c), i2c->granted_until_s, error);
    if (!free_lines(i2c, &low_line, error))
        return false;
    i2c->lines_in_doubt = low_line != NULL;
    if (low_line == NULL)
        return true;
    i2c->losses = 0;
    return bms_fail(error, BMS_ERROR_BOARD, "%s: %s is held low; check the board for a short, and the pull-ups",
                    i2c->name, low_line);
}

static bool has_write_part(const I2cTransfer *transfer)
{
    return transfer->out_count > 0 || transfer->in_count == 0;
}

static void spell(MpsseScript *script, const I2cTransfer *transfer)
{
    mpsse_sample_lines(script);
    mpsse_pace_bytes(script, transfer->service_s);
    mpsse_start(script);
    if (has_write_part(transfer)) {
        mpsse_write_byte(script, (uint8_t)(transfer->address << 1), 0);
        for (size_t i = 0; i < transfer->out_count; i++)
            mpsse_write_byte(script, transfer->out[i], 0);
        if (transfer->in_count > 0)
            mpsse_restart(script);
    }
    if (transfer->in_count > 0)
        mpsse_write_byte(script, (uint8_t)(transfer->address << 1 | 1), transfer->service_s);
    for (size_t i = 0; i < transfer->in_count; i++)
        mpsse_read_byte(script, i + 1 == transfer->in_count);
    mpsse_stop(script);
    mpsse_pace_bytes(script, 0);
}

static I2cOutcome interpret(I2c *i2c, const I2cTransfer *transfer, const uint8_t *reply)
{
    size_t written = has_write_part(transfer) + transfer->out_count + (transfer->in_count > 0);

    /* With SDA low, every byte would seem acknowledged and read as zero. */
    i2c->lines_in_doubt = !mpsse_scl_high(&i2c->setup, reply[0]) || !mpsse_sda_high(reply[0]);
    if (i2c->lines_in_doubt)
        return I2C_DISTURBED;
    for (size_t i = 0; i < written; i++) {
        if (!mpsse_acknowledged(reply[1 + i]))
            return i == 0 ? I2C_NO_TARGET : I2C_REFUSED;
    }
    for (size_t i = 0; i < transfer->in_count; i++)
        transfer->in[i] = reply[1 + written + i];
    return I2C_DONE;
}

bool i2c_transfer_together(I2c *i2c, const I2cTransfer *transfers, size_t count, I2cOutcome *outcome, GError **error)
{
    g_auto(MpsseScript) script = mpsse_script(&i2c->setup);
    g_autoptr(GError) cause = NULL;
    uint8_t reply[MPSSE_MAX_REPLY] = {0};
    size_t starts[I2C_MAX_TOGETHER] = {0};

    g_assert(count >= 1 && count <= I2C_MAX_TOGETHER);
    if (!prepare(i2c, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        g_assert(transfers[i].out_count + transfers[i].in_count <= 2 * I2C_MAX_BYTES / count);
        starts[i] = script.reply_count;
        spell(&script, &transfers[i]);
    }

    bool replied = run_script(i2c, &script, reply, &cause);
    i2c->granted_until_s = clock_now(i2c_clock(i2c)) + transfers[count - 1].grant_s;
    i2c->losses = replied ? 0 : i2c->losses + 1;
    if (!replied && (i2c->losses >= ADAPTER_TRIES || bms_error_is(cause, BMS_ERROR_ABORTED)))
        return give_up(i2c, &cause, error);
    *outcome = replied ? I2C_DONE : I2C_DISTURBED;
    for (size_t i = 0; i < count && *outcome == I2C_DONE; i++)
        *outcome = interpret(i2c, &transfers[i], reply + starts[i]);
    return true;
}

bool i2c_transfer(I2c *i2c, const I2cTransfer *transfer, I2cOutcome *outcome, GError **error)
{
    return i2c_transfer_together(i2c, transfer, 1, outcome, error);
}

bool i2c_probe(I2c *i2c, uint8_t address, bool *acknowledged, GError **error)
{
    I2cTries tries = {.i2c = i2c, .target = i2c->name, .advice = "check for another master on the bus"};
    I2cOutcome outcome;

    do {
        if (!i2c_transfer(i2c, &(I2cTransfer){.address = address}, &outcome, error))
            return false;
        *acknowledged = outcome == I2C_DONE;
    } while (outcome == I2C_DISTURBED && i2c_retry(&tries, i2c_outcome_text(outcome), error));
    return outcome != I2C_DISTURBED;
}

static bool fail_misread(const I2c *i2c, const char *source, const uint8_t *read, GError **error)
{
    size_t i = 0;

    while (read[i] == PATTERN[i] && i + 1 < sizeof PATTERN)
        i++;
    return bms_fail(
        error, BMS_ERROR_BENCH,
        "%s: it misreads data: 0x%02X for 0x%02X, from %s; check the wires to AD1 and AD2, the pull-ups and "
        "any isolator, or lower speed_khz",
        i2c->name, read[i], PATTERN[i], source);
}

static void echo_pattern(MpsseScript *script)
{
    mpsse_hold(script, false, true);
    for (size_t i = 0; i < sizeof PATTERN; i++)
        mpsse_echo_byte(script, PATTERN[i]);
    mpsse_sample_lines(script);
}

bool i2c_prove_reading(I2c *i2c, GError **error)
{
    uint8_t reply[MPSSE_MAX_REPLY] = {0};

    for (unsigned tries = 0; tries < PROOF_TRIES; tries++) {
        if (!run_unhindered(i2c, echo_pattern, reply, error))
            return false;
        if (memcmp(reply, PATTERN, sizeof PATTERN) == 0)
            return true;
    }
    return fail_misread(i2c, "its own output", reply, error);
}

bool i2c_prove_by_witness(I2c *i2c, uint8_t address, GError **error)
{
    uint8_t page[1 + sizeof PATTERN] = {0};
    uint8_t read[sizeof PATTERN] = {0};
    unsigned misreadings = 0;

    memcpy(page + 1, PATTERN, sizeof PATTERN);
    for (unsigned tries = 0; tries < PROOF_TRIES; tries++) {
        I2cOutcome outcome;
        bool erased = true;

        if (!i2c_transfer(i2c, &(I2cTransfer){address, page, 1, read, .in_count = sizeof read}, &outcome, error))
            return false;
        if (outcome != I2C_DONE)
            continue;
        if (memcmp(read, PATTERN, sizeof PATTERN) == 0)
            return true;
        for (size_t i = 0; i < sizeof read; i++)
            erased = erased && read[i] == UINT8_MAX;
        misreadings += !erased;
        if (!i2c_transfer(i2c, &(I2cTransfer){address, page, sizeof page, .grant_s = WITNESS_WRITE_S}, &outcome, error))
            return false;
    }
    return misreadings < PROOF_TRIES - 1 || fail_misread(i2c, "the witness", read, error);
}

const char *i2c_outcome_text(I2cOutcome outcome)
{
    static const char *const TEXTS[] = {
        [I2C_DONE] = "a damaged reply",
        [I2C_NO_TARGET] = "no acknowledgement",
        [I2C_REFUSED] = "a refused byte",
        [I2C_DISTURBED] = "a disturbed bus",
    };

    return TEXTS[outcome];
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

BmsError i2c_blame(const I2c *i2c)
{
    return i2c_noisy(i2c) ? BMS_ERROR_BENCH : BMS_ERROR_BOARD;
}

double i2c_slowness_s(const I2c *i2c)
{
    return isfinite(i2c->latency_s) && i2c->latency_s > ORDINARY_LATENCY_S ? i2c->latency_s : 0;
}

unsigned i2c_retry_count(const I2c *i2c)
{
    return i2c->retries;
}
