/* Charts with a column for each hour or day of a timeline. */
#pragma once

#include "reports/charts/axes.h"
#include "reports/statistics/production.h"

typedef struct {
    const char *name;
    Ink ink;
    bool tagged;    /* its name stands at its end; it has room for a few letters */
    double *values; /* one for each column; NAN: none */
} TimelineSeries;

/* An array of TimelineSeries that frees their values. */
GArray *timeline_series_array_new(void);
/* Appends one whose values are all `value`. Valid until the next is added; the values for as long as the array. */
TimelineSeries *timeline_series_add(GArray *array, const Timeline *timeline, const char *name, Ink ink, double value);

/* Counts, stacked. */
void chart_columns(Canvas *canvas, const Timeline *timeline, const GArray *series, const char *unit);
/* The y axis takes in `range` at least, which may be RANGE_EMPTY. Faint series are drawn first, and without dots. */
void chart_lines(Canvas *canvas, const Timeline *timeline, const GArray *series, const char *unit, Range range);
/* Counts without axes, to stand in a row of a table. */
void chart_strip(Canvas *canvas, const Timeline *timeline, const double *counts);
