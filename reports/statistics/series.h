/* A measurement's values in the order of testing, in constant memory. */
#pragma once

#include <glib.h>

#define SERIES_POINTS 256
#define SERIES_LATEST 200

typedef struct {
    double value;
    gint64 wall_s;
} SeriesPoint;

/* Starts zeroed. */
typedef struct {
    guint64 count;
    double latest;
    double block_mean;    /* of the last point, kept here too so that adding a value reads no distant memory */
    double steps;         /* the sum of the distances from each value to the next */
    double resolution;    /* the least of them that is not 0; 0 while all values are the same */
    double uncertainties; /* their sum */

    /* All values, as the means of equal blocks that double in size as need be. A point has its first value's time. */
    unsigned doublings;
    unsigned length;
    SeriesPoint points[SERIES_POINTS];

    SeriesPoint ring[SERIES_LATEST]; /* see series_latest() */
} Series;

void series_add(Series *series, double value, double uncertainty, gint64 wall_s);
/* Copies out the latest single values, oldest first, and returns how many. */
unsigned series_latest(const Series *series, SeriesPoint latest[SERIES_LATEST]);
/* How many values the point at `index` is the mean of. */
guint64 series_weight(const Series *series, unsigned index);

/* The short-term SD of single values, from their moving range. */
double series_scatter(const Series *series);
/* The least change that the bench can tell: the mean U, or the resolution if that is more. */
double series_least_change(const Series *series);
