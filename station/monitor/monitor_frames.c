#include "station/monitor/monitor_frames.h"

#include <string.h>

#define FRAME ((size_t)STATUS_FRAME_BYTES)

/* Of the frame that would begin at a byte. */
typedef enum {
    NO_FRAME,
    PLAUSIBLE,
    IN_STEP,
} Standing;

static bool is_plausible(const uint8_t *bytes)
{
    StatusFrameParser parser = {0};
    bool complete = false;

    for (size_t i = 0; i < FRAME; i++)
        complete = status_frame_parse(&parser, bytes[i]);
    return complete;
}

static void find_candidates(const FrameFinder *finder, bool silent, Standing *standings)
{
    for (size_t at = 0; at + FRAME <= finder->count; at++)
        standings[at] = is_plausible(finder->bytes + at) ? PLAUSIBLE : NO_FRAME;
    for (size_t at = 0; finder->after_silence && at < finder->count && standings[at] != NO_FRAME; at += FRAME)
        standings[at] = IN_STEP;
    for (size_t end = finder->count; silent && end >= FRAME && standings[end - FRAME] != NO_FRAME; end -= FRAME)
        standings[end - FRAME] = IN_STEP;
}

static bool beats_its_rivals(const Standing *standings, size_t at)
{
    for (size_t rival = at < FRAME ? 0 : at - FRAME + 1; rival < at + FRAME; rival++) {
        if (rival != at && standings[rival] >= standings[at])
            return false;
    }
    return true;
}

void frame_finder_take(FrameFinder *finder, bool silent, GByteArray *frames)
{
    Standing standings[FRAME_FINDER_BYTES + STATUS_FRAME_BYTES] = {NO_FRAME};
    size_t needed = silent ? 1 : 2 * FRAME - 1;
    size_t at = 0;

    find_candidates(finder, silent, standings);
    while (at + needed <= finder->count) {
        bool found = beats_its_rivals(standings, at);

        if (found)
            g_byte_array_append(frames, finder->bytes + at, STATUS_FRAME_BYTES);
        else
            finder->skipped++;
        at += found ? FRAME : 1;
    }
    finder->after_silence = silent || (at == 0 && finder->after_silence);
    finder->count -= at;
    memmove(finder->bytes, finder->bytes + at, finder->count);
}
