/* The syntax of one line of an INI file. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* A value, in each of the ways in which it may be asked for. */
typedef struct {
    const char *text;     /* as typed, less its quotes and its comment */
    const char *plain;    /* likewise, after text_plain() */
    const char *label;    /* as `text`, but a number such as #1 belongs to it */
    const char *doubtful; /* a comment that does not read as one, and may be meant as a part of `text`; or NULL */
    const char *doubtful_after_label;
} IniValue;

typedef struct {
    const char *section; /* of a heading; else NULL */
    const char *key;     /* NULL on a heading, a comment or an empty line */
    IniValue value;
} IniLine;

/* Returns what is wrong with the line, or NULL. `strings` owns the result. */
const char *ini_line_parse(const char *text, GStringChunk *strings, IniLine *line);
