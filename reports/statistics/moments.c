#include "reports/statistics/moments.h"

#include <math.h>

/* Welford's method: a sum of squares would lose small scatter on a large mean. */
void moments_add(Moments *moments, double value)
{
    double step = value - moments->mean;

    if (moments->count == 0 || value < moments->min)
        moments->min = value;
    if (moments->count == 0 || value > moments->max)
        moments->max = value;
    moments->count++;
    moments->mean += step / (double)moments->count;
    moments->squares += step * (value - moments->mean);
}

double moments_mean(const Moments *moments)
{
    return moments->count > 0 ? moments->mean : NAN;
}

double moments_sd(const Moments *moments)
{
    return moments->count > 1 ? sqrt(moments->squares / (double)(moments->count - 1)) : NAN;
}

static unsigned values_in_range(const Within *within)
{
    return within->size > 1 ? within->size : 2;
}

void within_add(Within *within, double value)
{
    moments_add(&within->open, value);
    if (within->open.count < values_in_range(within))
        return;
    moments_add(&within->ranges, within->open.max - within->open.min);
    within->open = (Moments){0};
    if (within->size == 1)
        moments_add(&within->open, value);
}

double range_d2(unsigned size)
{
    /* To the digits of the usual tables. */
    static const double D2[SUBGROUP_MAX_SIZE + 1] = {[2] = 1.128, 1.693, 2.059, 2.326, 2.534,
                                                     2.704,       2.847, 2.970, 3.078};

    return D2[size];
}

double within_sd(const Within *within)
{
    return moments_mean(&within->ranges) / range_d2(values_in_range(within));
}

static double finite_or_nan(double value)
{
    return isfinite(value) ? value : NAN;
}

double capability_index(double mean, double sd, double low, double high)
{
    return finite_or_nan(fmin(high - mean, mean - low) / (3 * sd));
}

double capability_potential(double sd, double low, double high)
{
    return finite_or_nan((high - low) / (6 * sd));
}
