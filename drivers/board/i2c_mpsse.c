/* The I2C master of an FTDI chip. It drives and reads the lines itself, so it can tell a line that is held low from a
 * silent target, and either from its own failure. */
#include <math.h>
#include <string.h>

#include "drivers/board/i2c_adapter.h"
#include "drivers/board/mpsse.h"

/* Beyond the time on the bus: USB, a loaded PC, and a target that stretches the clock. */
#define REPLY_PATIENCE_S 0.5

/* Longer than an MCU stalls for a flash erase, or keeps the bus to end its balancing. */
#define LINE_PATIENCE_S 0.1
#define LINE_POLL_S 0.005
/* A target in mid-byte lets go of SDA within eight data bits and an acknowledgement. */
#define RECOVERY_CLOCKS 9

/* `reply` has room for MPSSE_MAX_REPLY bytes. After any failure the engine's state is unknown. */
static bool run_script(I2c *i2c, MpsseScript *script, uint8_t *reply, GError **error)
{
    double due_s = clock_now(i2c_clock(i2c)) + script->duration_s;
    double deadline_s = due_s + REPLY_PATIENCE_S;
    size_t total = 0;

    mpsse_finish(script);
    i2c->adapter_lost = true;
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
    i2c->adapter_lost = false;
    i2c->latency_s = fmin(i2c->latency_s, clock_now(i2c_clock(i2c)) - due_s);
    return true;
}

/* Runs a script that no target can hang, resetting the engine as often as needed. */
static bool run_unhindered(I2c *i2c, void (*build)(MpsseScript *script), uint8_t *reply, GError **error)
{
    for (unsigned tries = 1;; tries++) {
        g_auto(MpsseScript) script = mpsse_script(&i2c->setup);
        g_autoptr(GError) cause = NULL;
        bool reset = i2c->adapter_lost;

        if (reset)
            mpsse_configure(&script);
        build(&script);
        if ((!reset || port_clear(i2c->port, &cause)) && run_script(i2c, &script, reply, &cause))
            return true;
        if (tries == I2C_ADAPTER_TRIES || bms_error_is(cause, BMS_ERROR_ABORTED))
            return i2c_give_up(i2c, &cause, error);
        i2c->retries++;
    }
}

static bool start(I2c *i2c, GError **error)
{
    uint8_t reply[MPSSE_MAX_REPLY];

    i2c->lines_in_doubt = false;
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

static bool bus_free(I2c *i2c, bool *free_now, GError **error)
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

    if (!i2c->adapter_lost && !i2c->lines_in_doubt)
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

static void spell(MpsseScript *script, const I2cTransfer *transfer)
{
    mpsse_sample_lines(script);
    mpsse_pace_bytes(script, transfer->service_s);
    mpsse_start(script);
    if (i2c_has_write_part(transfer)) {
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
    size_t written = i2c_has_write_part(transfer) + transfer->out_count + (transfer->in_count > 0);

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

static bool transfer_together(I2c *i2c, const I2cTransfer *transfers, size_t count, I2cOutcome *outcome, GError **error)
{
    g_auto(MpsseScript) script = mpsse_script(&i2c->setup);
    g_autoptr(GError) cause = NULL;
    uint8_t reply[MPSSE_MAX_REPLY] = {0};
    size_t starts[I2C_MAX_TOGETHER] = {0};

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
    if (!replied && (i2c->losses >= I2C_ADAPTER_TRIES || bms_error_is(cause, BMS_ERROR_ABORTED)))
        return i2c_give_up(i2c, &cause, error);
    *outcome = replied ? I2C_DONE : I2C_DISTURBED;
    for (size_t i = 0; i < count && *outcome == I2C_DONE; i++)
        *outcome = i2c_settle_probe(&transfers[i], interpret(i2c, &transfers[i], reply + starts[i]));
    return true;
}

static void echo_pattern(MpsseScript *script)
{
    mpsse_hold(script, false, true);
    for (size_t i = 0; i < sizeof I2C_PATTERN; i++)
        mpsse_echo_byte(script, I2C_PATTERN[i]);
    mpsse_sample_lines(script);
}

static bool prove_reading(I2c *i2c, GError **error)
{
    uint8_t reply[MPSSE_MAX_REPLY] = {0};

    for (unsigned tries = 0; tries < I2C_PROOF_TRIES; tries++) {
        if (!run_unhindered(i2c, echo_pattern, reply, error))
            return false;
        if (memcmp(reply, I2C_PATTERN, sizeof I2C_PATTERN) == 0)
            return true;
    }
    return i2c_fail_misread(i2c, "its own output", reply, error);
}

const I2cAdapter I2C_OVER_MPSSE = {
    .size = sizeof(I2c),
    .scheme = "ftdi://",
    .ordinary_latency_s = 0.004,
    .misread_advice = "the wires to AD1 and AD2, the pull-ups and any isolator, or lower speed_khz",
    .start = start,
    .bus_free = bus_free,
    .transfer = transfer_together,
    .prove_reading = prove_reading,
};
