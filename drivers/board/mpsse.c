#include "drivers/board/mpsse.h"

#include <math.h>
#include <string.h>

enum {
    BYTES_OUT = 0x11,
    BITS_OUT = 0x13,
    BYTES_IN = 0x20,
    BITS_IN = 0x22,
    BYTES_OUT_AND_IN = 0x31,
    SET_PINS = 0x80,
    READ_PINS = 0x81,
    LOOPBACK_OFF = 0x85,
    SET_DIVISOR = 0x86,
    SEND_NOW = 0x87,
    BASE_60_MHZ = 0x8A,
    THREE_PHASE_ON = 0x8C,
    ADAPTIVE_ON = 0x96,
    ADAPTIVE_OFF = 0x97,
    OPEN_DRAIN = 0x9E,
    NO_SUCH_COMMAND = 0xAB,
    BAD_COMMAND_REPLY = 0xFA,
};

enum {
    PIN_SCL = 0x01,
    PIN_SDA_OUT = 0x02,
    PIN_SDA_IN = 0x04,
    PIN_SCL_RETURN = 0x80,
};

/* With three-phase clocking SCL runs at 20 MHz / steps and is high for a third of each period, so standard mode's
 * 4 us of high time needs 240 steps: 83 kHz. */
#define STEP_HZ 20e6
#define MIN_STEPS 240U
#define MAX_STEPS 65536U
/* A pin command lasts from 0.15 to 0.5 us; 32 of them make standard mode's 4.7 us. A slower bus gets more. */
#define HOLD_COMMANDS 32U
#define PIN_COMMAND_MAX_S 0.5e-6
#define PIN_COMMAND_BYTES 3
#define USUAL_SCRIPT_BYTES 2048

#define ADD(script, ...) add(script, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static void add(MpsseScript *script, const uint8_t *bytes, guint count)
{
    g_byte_array_append(script->commands, bytes, count);
}

static unsigned clock_steps(const I2cSetup *setup)
{
    double exact = CLAMP(STEP_HZ / setup->speed_hz, MIN_STEPS, MAX_STEPS);
    unsigned steps = (unsigned)exact;

    return steps < exact ? steps + 1 : steps;
}

MpsseScript mpsse_script(const I2cSetup *setup)
{
    return (MpsseScript){
        .setup = setup, .commands = g_byte_array_sized_new(USUAL_SCRIPT_BYTES), .steps = clock_steps(setup)};
}

void mpsse_script_clear(MpsseScript *script)
{
    g_byte_array_unref(script->commands);
}

/* Without open drain, SDA is let go by making it an input. */
static void set_lines(MpsseScript *script, bool scl, bool sda)
{
    uint8_t levels = scl ? PIN_SCL : 0;

    if (script->setup->open_drain)
        ADD(script, SET_PINS, sda ? levels | PIN_SDA_OUT : levels, PIN_SCL | PIN_SDA_OUT);
    else
        ADD(script, SET_PINS, levels, sda ? PIN_SCL : PIN_SCL | PIN_SDA_OUT);
    script->duration_s += PIN_COMMAND_MAX_S;
}

/* Nothing is driven, so that the board's MCU can be master. */
static void release(MpsseScript *script)
{
    ADD(script, SET_PINS, PIN_SCL | PIN_SDA_OUT, script->setup->open_drain ? PIN_SCL | PIN_SDA_OUT : 0);
    script->duration_s += PIN_COMMAND_MAX_S;
}

/* Repeats the pin command that was just added. */
static void hold_pins(MpsseScript *script)
{
    unsigned repeats = HOLD_COMMANDS * clock_steps(script->setup) / MIN_STEPS - 1;
    guint end = script->commands->len;
    uint8_t *bytes = g_byte_array_set_size(script->commands, end + repeats * PIN_COMMAND_BYTES)->data + end;

    for (size_t done = 0; done < repeats; done = 2 * done + 1)
        memcpy(bytes + done * PIN_COMMAND_BYTES, bytes - PIN_COMMAND_BYTES,
               MIN(done + 1, repeats - done) * PIN_COMMAND_BYTES);
    script->duration_s += repeats * PIN_COMMAND_MAX_S;
}

void mpsse_hold(MpsseScript *script, bool scl, bool sda)
{
    set_lines(script, scl, sda);
    hold_pins(script);
}

static void set_divisor(MpsseScript *script, unsigned steps)
{
    ADD(script, SET_DIVISOR, (uint8_t)(steps - 1), (uint8_t)((steps - 1) >> 8));
    script->steps = steps;
}

static void slow_clock_to(MpsseScript *script, double period_s)
{
    unsigned steps = (unsigned)CLAMP(round(period_s * STEP_HZ), clock_steps(script->setup), MAX_STEPS);

    if (steps != script->steps)
        set_divisor(script, steps);
}

void mpsse_pace_bytes(MpsseScript *script, double byte_s)
{
    slow_clock_to(script, byte_s / 9);
}

void mpsse_configure(MpsseScript *script)
{
    ADD(script, BASE_60_MHZ, script->setup->stretching ? ADAPTIVE_ON : ADAPTIVE_OFF, THREE_PHASE_ON, LOOPBACK_OFF);
    set_divisor(script, clock_steps(script->setup));
    if (script->setup->open_drain)
        ADD(script, OPEN_DRAIN, PIN_SCL | PIN_SDA_OUT | PIN_SDA_IN, 0);
    release(script);
}

void mpsse_sample_lines(MpsseScript *script)
{
    release(script);
    hold_pins(script);
    ADD(script, READ_PINS);
    script->reply_count++;
}

bool mpsse_scl_high(const I2cSetup *setup, uint8_t pins)
{
    /* For stretching without open drain, a diode stands between AD0 and the line. */
    return (pins & (setup->stretching && !setup->open_drain ? PIN_SCL_RETURN : PIN_SCL)) != 0;
}

bool mpsse_sda_high(uint8_t pins)
{
    return (pins & PIN_SDA_IN) != 0;
}

void mpsse_start(MpsseScript *script)
{
    mpsse_hold(script, true, false);
    mpsse_hold(script, false, false);
}

void mpsse_restart(MpsseScript *script)
{
    mpsse_hold(script, false, true);
    mpsse_hold(script, true, true);
    mpsse_start(script);
}

void mpsse_stop(MpsseScript *script)
{
    mpsse_hold(script, false, false);
    mpsse_hold(script, true, false);
    release(script);
}

static void count_byte(MpsseScript *script)
{
    script->reply_count++;
    script->duration_s += 9 * script->steps / STEP_HZ;
}

static void take_sda(MpsseScript *script)
{
    if (!script->setup->open_drain)
        set_lines(script, false, false);
}

void mpsse_write_byte(MpsseScript *script, uint8_t byte, double wait_s)
{
    double period_s = script->steps / STEP_HZ;

    take_sda(script);
    ADD(script, BYTES_OUT, 0, 0, byte);
    set_lines(script, false, true);
    /* A bit begins with a third of its period at SCL low. */
    slow_clock_to(script, fmax(period_s, 3 * wait_s));
    ADD(script, BITS_IN, 0);
    slow_clock_to(script, period_s);
    script->duration_s += 3 * wait_s;
    count_byte(script);
}

bool mpsse_acknowledged(uint8_t reply)
{
    return (reply & 1) == 0;
}

void mpsse_read_byte(MpsseScript *script, bool last)
{
    ADD(script, BYTES_IN, 0, 0);
    if (!last)
        take_sda(script);
    ADD(script, BITS_OUT, 0, last ? 0xFF : 0x00);
    set_lines(script, false, true);
    count_byte(script);
}

void mpsse_echo_byte(MpsseScript *script, uint8_t byte)
{
    set_lines(script, false, false);
    ADD(script, BYTES_OUT_AND_IN, 0, 0, byte);
    set_lines(script, false, true);
    count_byte(script);
}

void mpsse_finish(MpsseScript *script)
{
    ADD(script, NO_SUCH_COMMAND, SEND_NOW);
    script->reply_count += 2;
}

bool mpsse_in_step(const MpsseScript *script, const uint8_t *reply, size_t count)
{
    return count == script->reply_count && reply[count - 2] == BAD_COMMAND_REPLY && reply[count - 1] == NO_SUCH_COMMAND;
}
