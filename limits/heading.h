/* Recognises the row of column names in a limits file. */
#pragma once

#include "limits/sheet.h"

#define HEADING_ABSENT G_MAXUINT

typedef struct {
    unsigned index[COLUMN_COUNT]; /* of each column among a row's cells, or HEADING_ABSENT */
    unsigned width;               /* cells in the row, known or not */
    unsigned required_found;      /* how many of measurement, low, high and unit it names */
    const char *missing;          /* the first of those four that it does not name, or NULL */
    const char *repeated;         /* a column that it names twice, or NULL */
} Heading;

Heading heading_read(const GPtrArray *cells);

/* The heading may be meant for the guard band, misspelt or in other units. */
bool heading_suggests_guard(const char *cell);
