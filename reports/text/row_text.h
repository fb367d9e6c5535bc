/* A row's numbers as every report prints them. */
#pragma once

#include "reports/record.h"

/* Each is empty where the row has none. */
typedef struct {
    NumberText value;
    NumberText uncertainty;
    NumberText low;
    NumberText high;
    NumberText guard;
    const char *unit;
} RowText;

/* The uncertainty has three significant digits, and the value ends at the same place or has four. Close to a limit,
 * both get as many more as it takes for the printed numbers to lead to the same decision as the exact ones. */
RowText row_text(const RecordRow *row);

/* "-10 to 10", "at most 7.5", "at least 2", "exactly 1" or "no limits". The caller frees. */
char *row_limits_text(const RecordRow *row);
