/* A board's serial number: the form of it that fits into the board, and how it is read from a label. */
#pragma once

#include "common/error.h"

#define SERIAL_MAX_CHARACTERS 64
#define SERIAL_MAX_BYTES (4 * SERIAL_MAX_CHARACTERS)
/* The room in a board's calibration record. */
#define SERIAL_SHORT_BYTES 16
#define SERIAL_MAX_LABEL_BYTES 512

typedef struct {
    char text[SERIAL_SHORT_BYTES + 1];
} ShortSerial;

/* The serial itself if it fits. Otherwise its last five letters and digits, "~", and 50 bits of its SHA-256. */
ShortSerial serial_short_form(const char *serial);
/* Whether the text has the shape of that second kind. */
bool serial_is_shortened(const char *text);

/* The pattern for GS1 labels that a scanner sends with nothing to mark them as such. */
#define SERIAL_PATTERN_GS1 "gs1"

/* Fails with BMS_ERROR_USAGE unless `pattern` is that, or a regular expression with a group for the serial. */
bool serial_check_label_pattern(const char *pattern, GError **error);

/* The serial in what was scanned or typed. `pattern` may be NULL or empty. Where it does not match, a GS1 or ISO 15434
 * label is read by its standard, and any other text is itself the serial. Fails with BMS_ERROR_USAGE. The caller
 * frees. */
char *serial_from_label(const char *scanned, const char *pattern, GError **error);

/* Valid UTF-8, with a visible sign for each control character. The caller frees. */
char *serial_label_shown(const char *label);
