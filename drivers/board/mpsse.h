/* I2C spelt in the commands of FTDI's MPSSE engine (AN_108, AN_135). AD0 is SCL; AD1 and AD2 are both SDA.
 * Nothing here touches a port. */
#pragma once

#include "drivers/board/i2c.h"

/* One USB round trip. The engine holds off the host while its command buffer is full, so only the reply has to fit
 * a buffer: 1 KiB on the smallest chip. */
#define MPSSE_MAX_REPLY 1024

typedef struct {
    const I2cSetup *setup;
    GByteArray *commands;
    size_t reply_count;
    double duration_s; /* on the bus, without stretching */
    unsigned steps;    /* of the clock's period, as the divisor now stands */
} MpsseScript;

MpsseScript mpsse_script(const I2cSetup *setup);
void mpsse_script_clear(MpsseScript *script);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(MpsseScript, mpsse_script_clear)

/* Clock, pins and an idle bus. */
void mpsse_configure(MpsseScript *script);

/* Lets go of both lines. Replies with one byte, for the two functions below. */
void mpsse_sample_lines(MpsseScript *script);
bool mpsse_scl_high(const I2cSetup *setup, uint8_t pins);
bool mpsse_sda_high(uint8_t pins);

/* Holds the lines at these levels for a set-up or hold time. Does not wait for a stretched clock. */
void mpsse_hold(MpsseScript *script, bool scl, bool sda);

/* From now on a byte lasts at least this long; 0 for as fast as the setup allows. */
void mpsse_pace_bytes(MpsseScript *script, double byte_s);

/* From an idle bus; and after a byte. */
void mpsse_start(MpsseScript *script);
void mpsse_restart(MpsseScript *script);
void mpsse_stop(MpsseScript *script);

/* Replies with one byte, for mpsse_acknowledged(). SCL stays low for at least `wait_s` before that bit. */
void mpsse_write_byte(MpsseScript *script, uint8_t byte, double wait_s);
bool mpsse_acknowledged(uint8_t reply);
/* Replies with the byte. */
void mpsse_read_byte(MpsseScript *script, bool last);

/* Clocks a byte out with no start condition, and replies with what SDA showed meanwhile. */
void mpsse_echo_byte(MpsseScript *script, uint8_t byte);

/* Ends every script with a mark, by which a reply that is out of step is known. */
void mpsse_finish(MpsseScript *script);
bool mpsse_in_step(const MpsseScript *script, const uint8_t *reply, size_t count);
