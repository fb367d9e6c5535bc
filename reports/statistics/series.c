#include "reports/statistics/series.h"

#include <math.h>

#include "reports/statistics/moments.h"

static void join_blocks(Series *series)
{
    series->length /= 2;
    series->doublings++;
    for (size_t i = 0; i < series->length; i++)
        series->points[i] = (SeriesPoint){(series->points[2 * i].value + series->points[2 * i + 1].value) / 2,
                                          series->points[2 * i].wall_s};
}

void series_add(Series *series, double value, double uncertainty, gint64 wall_s)
{
    double step = series->count > 0 ? fabs(value - series->latest) : 0;

    series->latest = value;
    series->steps += step;
    if (step > 0 && (series->resolution == 0 || step < series->resolution))
        series->resolution = step;
    series->uncertainties += isfinite(uncertainty) ? uncertainty : 0;
    series->ring[series->count % SERIES_LATEST] = (SeriesPoint){value, wall_s};
    if (series->count >> series->doublings == SERIES_POINTS)
        join_blocks(series);
    if (series->count++ >> series->doublings == series->length) {
        series->points[series->length++].wall_s = wall_s;
        series->block_mean = value;
    }
    series->block_mean += (value - series->block_mean) / (double)series_weight(series, series->length - 1);
    series->points[series->length - 1].value = series->block_mean;
}

unsigned series_latest(const Series *series, SeriesPoint latest[SERIES_LATEST])
{
    unsigned length = (unsigned)MIN(series->count, SERIES_LATEST);

    for (unsigned i = 0; i < length; i++)
        latest[i] = series->ring[(series->count - length + i) % SERIES_LATEST];
    return length;
}

guint64 series_weight(const Series *series, unsigned index)
{
    return MIN((guint64)1 << series->doublings, series->count - ((guint64)index << series->doublings));
}

double series_scatter(const Series *series)
{
    return series->count > 1 ? series->steps / (double)(series->count - 1) / range_d2(2) : 0;
}

double series_least_change(const Series *series)
{
    return series->count > 0 ? fmax(series->uncertainties / (double)series->count, series->resolution) : 0;
}
