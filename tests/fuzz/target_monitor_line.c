/* The monitor's frame finder. The first byte says in what pieces the rest arrives, and whether silence parts them. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "station/monitor/monitor_frames.h"

#define FRAME ((size_t)32)
#define SILENCE_BETWEEN 0x80
#define FILLS_THE_FINDER 0

/* By table 2 of the design guide. In a stream of the second, the 32 bytes from its second 0xAA on pass as well. */
static const uint8_t PLAIN[FRAME] = {0xAA, 0, 160, 161, 162, 163, 133, 0xAA, 164, 165, 166,  167,  160, 150, 150, 206,
                                     0,    0, 0,   12,  46,  0,   0,   75,   0,   150, 0x18, 0x43, 0,   0,   0,   5};
static const uint8_t AMBIGUOUS[FRAME] = {0xAA, 0,   160, 161, 162,  163,  128, 0xAA, 164, 165, 166,
                                         167,  160, 150, 150, 206,  0,    0,   0,    12,  46,  0,
                                         0,    75,  0,   150, 0x18, 0x43, 0,   0,    0,   0};

static void add_stream(GPtrArray *seeds, int delivery, const uint8_t *frame, size_t count)
{
    g_autoptr(GByteArray) stream = g_byte_array_new();

    for (size_t i = 0; i < count; i++)
        g_byte_array_append(stream, frame, FRAME);
    fuzz_add(seeds, delivery, stream->data, stream->len);
}

void fuzz_seed(GPtrArray *seeds)
{
    add_stream(seeds, FRAME | SILENCE_BETWEEN, PLAIN, 1);
    add_stream(seeds, FRAME | SILENCE_BETWEEN, AMBIGUOUS, 3);
    add_stream(seeds, 1, PLAIN, 3);
    add_stream(seeds, 50, AMBIGUOUS, 4);
    add_stream(seeds, FILLS_THE_FINDER, PLAIN, 33);
}

static bool has_header_and_checksum(const uint8_t *frame)
{
    uint8_t sum = 0;

    for (size_t i = 0; i < FRAME - 1; i++)
        sum += frame[i];
    return frame[0] == 0xAA && frame[FRAME - 1] == sum;
}

/* Each was on the line, after the one before it. */
static void check_frames(const GByteArray *frames, const uint8_t *line, const uint8_t *end)
{
    fuzz_check(frames->len % FRAME == 0);
    for (size_t at = 0; at < frames->len; at += FRAME) {
        fuzz_check(has_header_and_checksum(frames->data + at));
        line = memmem(line, (size_t)(end - line), frames->data + at, FRAME);
        fuzz_check(line != NULL);
        line += FRAME;
    }
}

bool fuzz_try(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return false;

    g_autoptr(GByteArray) frames = g_byte_array_new();
    g_autofree FrameFinder *finder = g_new0(FrameFinder, 1);
    const uint8_t *line = bytes + 1;
    size_t length = size - 1;
    size_t piece = bytes[0] % SILENCE_BETWEEN != FILLS_THE_FINDER ? bytes[0] % SILENCE_BETWEEN : FRAME_FINDER_BYTES;

    for (size_t given = 0; given < length;) {
        size_t count = MIN(MIN(piece, length - given), FRAME_FINDER_BYTES - finder->count);
        bool silent = (bytes[0] & SILENCE_BETWEEN) != 0 || given + count == length;

        memcpy(finder->bytes + finder->count, line + given, count);
        finder->count += count;
        given += count;
        frame_finder_take(finder, silent, frames);
        fuzz_check(silent ? finder->count == 0 : finder->count < 2 * FRAME);
        fuzz_check(frames->len + finder->skipped + finder->count == given);
    }
    check_frames(frames, line, line + length);
    return frames->len > 0;
}
