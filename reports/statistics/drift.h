/* Whether a series has moved, by a step or steadily. Both tests go by ranks, and a long series is tested twice: as the
 * means of its blocks, and by its latest values. The risk of a false alarm is shared among all tests of a report. */
#pragma once

#include <stdbool.h>

#include "reports/statistics/series.h"

/* The chance that a report on a steady process shows any drift at all, however many series it judges. */
#define DRIFT_FALSE_ALARM_RISK 0.05

/* The strongest sign of a change that is large enough to matter. */
typedef struct {
    bool found;
    double chance; /* of so strong a sign in a steady series; 1 without any */
    bool steady;   /* a slope from `from` to `to`, and not a step between them */
    SeriesPoint from;
    SeriesPoint to;
    gint64 since_wall_s; /* of the step, or of the slope's start */
} Drift;

/* Whether chance alone could make the series seem to drift: it is long enough, and the bench can tell its scatter. */
bool drift_could_be_false(const Series *series);
/* `risky` is the number of such series in the report. */
Drift drift_find(const Series *series, unsigned risky);
