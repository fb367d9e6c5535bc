/* Tries an instrument's commands and replies at harmless levels, for someone who has never seen it work. */
#pragma once

#include "drivers/instruments/instrument.h"

typedef enum {
    NOTE_GOOD,
    NOTE_QUIRK, /* unusual, and the driver copes */
    NOTE_FAILURE,
} NoteLevel;

typedef struct {
    void (*note)(void *context, NoteLevel level, const char *role, const char *text);
    void (*transcribe)(void *context, const char *role, bool sent, const char *bytes, size_t count);
    void *context;
} Examiner;

/* From now on the examiner, which may be NULL, hears all that passes. A command that is refused goes to it as a
 * failure, and is no error to the caller. */
void exercise_watch(Instrument *instrument, const Examiner *examiner);

/* These follow instrument_start(). Each notes how every trial went and how long it took, and goes on after a failure.
 * An output goes on only if its protections were set. */

/* How it was found, and how it ends replies and takes an empty line. Changes no setting. */
void exercise_manners(Instrument *instrument);
/* What its kind can do. Not for a switch. The caller shuts it down afterwards. */
void exercise_functions(Instrument *instrument);
/* Closes and opens each channel of a switch: as the meter's input if they are `scanned`, and otherwise as relays. */
void exercise_channels(Instrument *unit, const unsigned *channels, unsigned count, bool scanned);
/* Some instruments hang on a device clear, so this comes last. */
void exercise_clear(Instrument *instrument);

/* Notes the outcome of a trial of the caller's own; `problem` is NULL if it went well. */
void exercise_note_trial(const Examiner *examiner, const char *role, const char *name, double taken_s,
                         const GError *problem);
