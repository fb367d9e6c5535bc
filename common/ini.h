/* INI files whose every mistake is reported with file, line and cause. (GKeyFile knows no line numbers, and lets a
 * repeated key win silently.) Names of sections and keys ignore case. `#` and `;` start a comment at the start of a
 * line or after a space. A value may stand in double quotes, straight or curly, which keep it whole. Names, numbers and
 * the signs between them are read through text_plain().
 *
 * The first problem is kept: a getter that meets one returns its fallback, and
 * ini_finish() reports it, or else any key that nobody asked for. So a loader reads straight through, and checks once.
 */
#pragma once

#include <math.h>

#include "common/error.h"

/* As a number's fallback: the key must be given. */
#define INI_REQUIRED NAN

typedef struct Ini Ini;

/* Fails with BMS_ERROR_USAGE. */
Ini *ini_load(const char *path, GError **error);
void ini_free(Ini *ini);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Ini, ini_free)

const char *ini_path(const Ini *ini);
/* The whole file, decoded. */
const char *ini_source(const Ini *ini);
/* What was read in one of two ways, so far: a line for each, with its file and line. */
const char *ini_warnings(const Ini *ini);

/* Their names, in lower case. The caller frees. */
GStrv ini_sections(const Ini *ini);
/* Takes the section and all its keys as known, without reading them. */
void ini_ignore_section(Ini *ini, const char *section);

bool ini_has_section(Ini *ini, const char *section);
/* The key is there, with a value that is not empty. An empty value counts as absent in all that follows. */
bool ini_has(Ini *ini, const char *section, const char *key);

/* With a NULL fallback the key is required, and "" stands in for a missing one. The Ini owns the result, which is
 * as it was typed: for a path or a pattern. */
const char *ini_text(Ini *ini, const char *section, const char *key, const char *fallback);
/* Likewise, for words that people read. A number such as #1 is a part of them, if they then fit in `max_bytes`. */
const char *ini_label(Ini *ini, const char *section, const char *key, size_t max_bytes, const char *fallback);
/* Likewise, through text_plain(): for a model, an address or a command. */
const char *ini_plain(Ini *ini, const char *section, const char *key, const char *fallback);
double ini_number(Ini *ini, const char *section, const char *key, double min, double max, double fallback);
unsigned ini_whole(Ini *ini, const char *section, const char *key, unsigned min, unsigned max, double fallback);
/* yes or no, true or false, 1 or 0. */
bool ini_flag(Ini *ini, const char *section, const char *key, bool fallback);
/* The index of the value among the NULL-terminated `choices`, ignoring case. A negative fallback requires the key. */
unsigned ini_choice(Ini *ini, const char *section, const char *key, const char *const *choices, int fallback);
/* YYYY-MM-DD, also with / or . between. An absent date is returned cleared: see g_date_valid(). */
GDate ini_date(Ini *ini, const char *section, const char *key);

/* Lists are separated by commas or spaces. `fallback` is read as if it stood in the file; NULL requires the key. */
GStrv ini_words(Ini *ini, const char *section, const char *key, const char *fallback);
/* These fill at most `capacity` values and return how many. Whole numbers may hold ranges: 101..117. */
unsigned ini_numbers(Ini *ini, const char *section, const char *key, double min, double max, const char *fallback,
                     double *values, unsigned capacity);
unsigned ini_wholes(Ini *ini, const char *section, const char *key, unsigned min, unsigned max, const char *fallback,
                    unsigned *values, unsigned capacity);

/* Notes a problem that only the caller can see, at the key's line; without the key, at the section's. */
void ini_reject(Ini *ini, const char *section, const char *key, const char *format, ...) G_GNUC_PRINTF(4, 5);
/* Likewise for what stops nothing: see ini_warnings(). */
void ini_warn(Ini *ini, const char *section, const char *key, const char *format, ...) G_GNUC_PRINTF(4, 5);

/* Fails with the first problem so far. */
bool ini_check(const Ini *ini, GError **error);
/* As ini_check(), and also fails on a section or key that was never asked for. */
bool ini_finish(const Ini *ini, GError **error);
/* As ini_finish(), but passes over the sections whose names start with one of `later`, which is NULL-terminated. */
bool ini_finish_except(const Ini *ini, const char *const *later, GError **error);

/* "FILE, line N" for the key, or else for its section, or else "FILE". The caller frees. */
char *ini_locate(const Ini *ini, const char *section, const char *key);
