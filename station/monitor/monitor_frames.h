/* Cuts the bytes of a serial line into status frames.
 *
 * Content alone cannot always do that: where the payload holds 0xAA, the 32 bytes from there on may pass every check,
 * and on a steady board they do so again in each frame. But the line is silent between frames. So of two candidates
 * that overlap, the one that is in step with a silence wins; if neither is, or both are, neither is believed. */
#pragma once

#include <glib.h>

#include "drivers/board/status_frame.h"

/* Longer than any pause within a frame, and shorter than the 467 ms between two. */
#define FRAME_FINDER_SILENCE_S 0.15
#define FRAME_FINDER_BYTES 1024

/* Starts zeroed. The reader appends what it receives to `bytes`. */
typedef struct {
    uint8_t bytes[FRAME_FINDER_BYTES];
    size_t count;
    bool after_silence;    /* one came before the first byte */
    unsigned long skipped; /* bytes that belonged to no frame */
} FrameFinder;

/* Appends the frames among the bytes to `frames`. If the line has fallen `silent` that uses all the bytes; otherwise
 * those are kept that later ones may yet complete or contradict, which are fewer than two frames. */
void frame_finder_take(FrameFinder *finder, bool silent, GByteArray *frames);
