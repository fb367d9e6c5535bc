#include "reports/charts/timeline_charts.h"

#include <math.h>

#include "limits/csv_text.h"

static void clear_series(gpointer series)
{
    g_free(((TimelineSeries *)series)->values);
}

GArray *timeline_series_array_new(void)
{
    GArray *array = g_array_new(FALSE, FALSE, sizeof(TimelineSeries));

    g_array_set_clear_func(array, clear_series);
    return array;
}

TimelineSeries *timeline_series_add(GArray *array, const Timeline *timeline, const char *name, Ink ink, double value)
{
    const TimelineSeries series = {name, ink, false, g_new(double, timeline->count)};

    for (unsigned i = 0; i < timeline->count; i++)
        series.values[i] = value;
    g_array_append_val(array, series);
    return &g_array_index(array, TimelineSeries, array->len - 1);
}

/* An hour's column lies between its ticks, and a day's stands on its own. */
static double place(const Timeline *timeline, double column)
{
    return (double)timeline->first_s + (column + (timeline->step_s < DAY_S ? 0.5 : 0)) * (double)timeline->step_s;
}

static Axis time_axis(const Timeline *timeline)
{
    /* A single hour's column would fill the chart. */
    double spare = timeline->count < 6 ? 6 - timeline->count : 0;

    return (Axis){.range = {place(timeline, -0.5), place(timeline, timeline->count + spare - 0.5)},
                  .whole = timeline->step_s >= DAY_S,
                  .times = true};
}

void chart_columns(Canvas *canvas, const Timeline *timeline, const GArray *series, const char *unit)
{
    g_autofree double *sums = g_new0(double, timeline->count);
    Axes axes = {canvas, time_axis(timeline), {.range = {0, 1}, .title = unit, .whole = true}};

    for (guint i = 0; i < series->len; i++) {
        for (unsigned column = 0; column < timeline->count; column++) {
            sums[column] += g_array_index(series, TimelineSeries, i).values[column];
            range_include(&axes.y.range, 1.08 * sums[column]);
        }
    }
    axes_draw(&axes);
    for (guint i = series->len; i-- > 0;) {
        const TimelineSeries *each = &g_array_index(series, TimelineSeries, i);

        for (unsigned column = 0; column < timeline->count; column++) {
            if (each->values[column] > 0)
                canvas->box(canvas, each->ink, axes_point(&axes, place(timeline, column - 0.39), sums[column]),
                            axes_point(&axes, place(timeline, column + 0.39), sums[column] - each->values[column]));
            sums[column] -= each->values[column];
        }
    }
}

static void draw_series(const Axes *axes, const Timeline *timeline, const TimelineSeries *series)
{
    g_autofree Point *points = g_new0(Point, timeline->count);
    Canvas *canvas = axes->canvas;
    size_t count = 0;

    for (unsigned column = 0; column < timeline->count; column++) {
        if (!isfinite(series->values[column]))
            continue;
        points[count++] = axes_point(axes, place(timeline, column), series->values[column]);
        if (series->ink == INK_FAINT && timeline->count > 1)
            continue;

        g_autofree char *label =
            g_strdup_printf("%s, %s: %s %s", series->name, timeline_column_text(timeline, column).text,
                            csv_number(series->values[column], 4).text, axes->y.title);
        canvas->dot(canvas, series->ink, points[count - 1], label);
    }
    canvas->line(canvas, series->ink, points, count);
    if (series->tagged && count > 0)
        canvas->text(canvas, series->ink, (Point){points[count - 1].x + 7, points[count - 1].y}, ANCHOR_START,
                     series->name);
}

void chart_lines(Canvas *canvas, const Timeline *timeline, const GArray *series, const char *unit, Range range)
{
    for (guint i = 0; i < series->len; i++) {
        for (unsigned column = 0; column < timeline->count; column++)
            range_include(&range, g_array_index(series, TimelineSeries, i).values[column]);
    }

    const Axes axes = {canvas, time_axis(timeline), {.range = range_padded(range), .title = unit}};
    axes_draw(&axes);
    for (int faint = 1; faint >= 0; faint--) {
        for (guint i = 0; i < series->len; i++) {
            if ((g_array_index(series, TimelineSeries, i).ink == INK_FAINT) == faint)
                draw_series(&axes, timeline, &g_array_index(series, TimelineSeries, i));
        }
    }
}

void chart_strip(Canvas *canvas, const Timeline *timeline, const double *counts)
{
    const Point base[] = {{0, canvas->height - 0.5}, {canvas->width, canvas->height - 0.5}};
    double width = canvas->width / MAX(6, timeline->count);
    double most = 3;

    for (unsigned column = 0; column < timeline->count; column++)
        most = fmax(most, counts[column]);
    canvas->line(canvas, INK_GRID, base, 2);
    for (unsigned column = 0; column < timeline->count; column++) {
        if (counts[column] > 0)
            canvas->box(canvas, INK_GUIDE, (Point){(column + 0.1) * width, canvas->height},
                        (Point){(column + 0.9) * width, (canvas->height - 2) * (1 - counts[column] / most)});
    }
}
