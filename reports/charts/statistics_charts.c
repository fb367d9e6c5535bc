#include "reports/charts/statistics_charts.h"

#include <math.h>

#include "limits/csv_text.h"
#include "reports/charts/axes.h"
#include "reports/statistics/statistics_report.h"

#define RANKING_ROW_HEIGHT 22

/* About the square root of the count. */
static Histogram with_readable_bins(const MeasurementStatistics *measurement)
{
    Histogram histogram = measurement->histogram;
    double most = fmin(40, 4 + 1.5 * sqrt((double)measurement->values.count));

    while ((double)(histogram.last - histogram.first) > most)
        histogram_widen(&histogram);
    return histogram;
}

static void remark_on_range(const Axes *axes, const MeasurementStatistics *measurement)
{
    g_autoptr(GString) text = g_string_new(NULL);
    const double limits[] = {measurement->low, measurement->high};

    for (size_t i = 0; i < G_N_ELEMENTS(limits); i++) {
        if (isfinite(limits[i]) && (limits[i] < axes->x.range.min || limits[i] > axes->x.range.max))
            g_string_append_printf(text, "%s%s %s", text->len > 0 ? ", " : "off the scale: ", i == 0 ? "low" : "high",
                                   number_text(limits[i]).text);
    }
    if (measurement->far_out > 0)
        g_string_append_printf(text, "%s%u far out", text->len > 0 ? ", " : "off the scale: ", measurement->far_out);
    axes_remark(axes, measurement->far_out > 0 ? INK_ALARM : INK_GUIDE, text->str);
}

void chart_histogram(Canvas *canvas, const MeasurementStatistics *measurement)
{
    const Histogram histogram = with_readable_bins(measurement);
    const Range values = {(double)histogram.first * histogram.width, (double)(histogram.last + 1) * histogram.width};
    Axes axes = {
        canvas, {.range = values, .title = measurement->unit}, {.range = {0, 1}, .title = "runs", .whole = true}};

    range_include_if_near(&axes.x.range, values, measurement->low);
    range_include_if_near(&axes.x.range, values, measurement->high);
    axes.x.range = range_padded(axes.x.range);
    for (int64_t bin = histogram.first; bin <= histogram.last; bin++)
        range_include(&axes.y.range, 1.12 * histogram_count(&histogram, bin));
    axes_draw(&axes);
    for (int64_t bin = histogram.first; bin <= histogram.last; bin++) {
        double start = (double)bin * histogram.width;
        bool outside = start > measurement->high || start + histogram.width <= measurement->low;
        Point corner = axes_point(&axes, start, 0);
        Point opposite = axes_point(&axes, start + histogram.width, histogram_count(&histogram, bin));

        /* A gap parts the bars, and a single board among thousands still shows. */
        if (histogram_count(&histogram, bin) > 0)
            canvas->box(canvas, outside ? INK_ALARM : INK_DATA, corner,
                        (Point){fmax(opposite.x - 0.7, corner.x + 1.5), fmin(opposite.y, corner.y - 2)});
    }
    axes_upright(&axes, INK_LIMIT, measurement->low, "low");
    axes_upright(&axes, INK_LIMIT, measurement->high, "high");
    remark_on_range(&axes, measurement);
}

static Range control_range(const ControlChart *chart)
{
    Range range = RANGE_EMPTY;
    double reach = chart->sigma > 0 ? 15 * chart->sigma : INFINITY;

    range_include(&range, chart->centre - 3 * chart->sigma);
    range_include(&range, chart->centre + 3 * chart->sigma);
    for (unsigned i = 0; i < control_chart_length(chart); i++) {
        double value = control_chart_point(chart, i)->value;

        /* A steady drift passes any such reach, and must still be seen. */
        if (!(fabs(value - chart->centre) > reach) || (value >= chart->passed.min && value <= chart->passed.max))
            range_include(&range, value);
    }
    return range_padded(range);
}

void chart_control(Canvas *canvas, const MeasurementStatistics *measurement)
{
    const ControlChart *chart = &measurement->chart;
    unsigned length = control_chart_length(chart);
    g_autofree char *title =
        g_strdup_printf("%s%u %s, in the order of testing", chart->total > length ? "the latest " : "", length,
                        chart->within.size > 1 ? "subgroups" : "runs");
    const Axes axes = {canvas,
                       {.range = {-1, length}, .title = title, .unnumbered = true},
                       {.range = control_range(chart), .title = measurement->unit}};
    Point points[CONTROL_CHART_POINTS];

    axes_draw(&axes);
    axes_level(&axes, INK_GUIDE, chart->centre, NULL);
    if (chart->sigma > 0) {
        axes_level(&axes, INK_GUIDE, chart->centre + 3 * chart->sigma, "+3σ");
        axes_level(&axes, INK_GUIDE, chart->centre - 3 * chart->sigma, "−3σ");
    }
    axes_level(&axes, INK_LIMIT, measurement->low, NULL);
    axes_level(&axes, INK_LIMIT, measurement->high, NULL);
    for (unsigned i = 0; i < length; i++)
        points[i] = axes_point(&axes, i, control_chart_point(chart, i)->value);
    canvas->line(canvas, INK_FAINT, points, length);
    for (unsigned i = 0; i < length; i++) {
        const ControlPoint *point = control_chart_point(chart, i);
        g_autofree char *label = g_strdup_printf("%s: %s", point->label, csv_number(point->value, 6).text);
        /* Chance alone breaks a rule at one point in a hundred. */
        bool alarm = (point->rules != 0 && measurement->drifting != NULL) || point->value < measurement->low ||
                     point->value > measurement->high;

        canvas->dot(canvas, alarm ? INK_ALARM : INK_DATA, points[i], label);
    }
    for (unsigned i = 0, labels = MIN(length, MAX(1, (unsigned)canvas->width / 120)); i < labels; i++) {
        unsigned index = (2 * i + 1) * length / (2 * labels);

        axes_label(&axes, index, calendar_text(control_chart_point(chart, index)->wall_s, TIME_MOMENT).text);
    }
    axes_remark(&axes, INK_ALARM, measurement->drifting != NULL ? "DRIFT" : "");
}

void chart_drift(Canvas *canvas, const MeasurementStatistics *measurement, const GPtrArray *stations)
{
    const Drift *drift = &measurement->drifting->drift;
    Axes axes = {canvas, {.range = RANGE_EMPTY, .times = true}, {.range = RANGE_EMPTY, .title = measurement->unit}};

    for (guint i = 0; i < measurement->tracks->len; i++) {
        const Series *series = &((const Track *)measurement->tracks->pdata[i])->series;

        for (unsigned j = 0; j < series->length; j++) {
            range_include(&axes.x.range, (double)series->points[j].wall_s);
            range_include(&axes.y.range, series->points[j].value);
        }
    }
    range_include(&axes.y.range, drift->from.value);
    range_include(&axes.y.range, drift->to.value);
    axes.x.range = range_padded((Range){axes.x.range.min, axes.x.range.max + 1});
    axes.y.range = range_padded(axes.y.range);
    axes_draw(&axes);
    axes_level(&axes, INK_LIMIT, measurement->low, "low");
    axes_level(&axes, INK_LIMIT, measurement->high, "high");
    for (guint i = 0; i < measurement->tracks->len; i++) {
        const Track *track = measurement->tracks->pdata[i];
        guint index = 0;

        g_ptr_array_find((GPtrArray *)stations, track->station, &index);
        for (unsigned j = 0; j < track->series.length; j++)
            canvas->dot(canvas, INK_OF_SERIES(index),
                        axes_point(&axes, (double)track->series.points[j].wall_s, track->series.points[j].value), NULL);
    }

    const Point fit[] = {
        axes_point(&axes, (double)drift->from.wall_s, drift->from.value),
        axes_point(&axes, (double)drift->since_wall_s, drift->from.value),
        axes_point(&axes, (double)drift->since_wall_s, drift->steady ? drift->from.value : drift->to.value),
        axes_point(&axes, (double)drift->to.wall_s, drift->to.value)};
    canvas->line(canvas, INK_ALARM, fit, G_N_ELEMENTS(fit));
}

static Range family_range(const Family *family)
{
    Range values = RANGE_EMPTY;
    Range range;

    for (guint i = 0; i < family->members->len; i++) {
        const Moments *passed = &((const MeasurementStatistics *)family->members->pdata[i])->chart.passed;

        range_include(&values, passed->count > 0 ? passed->min : NAN);
        range_include(&values, passed->count > 0 ? passed->max : NAN);
    }
    range = values;
    for (guint i = 0; i < family->members->len; i++) {
        const MeasurementStatistics *member = family->members->pdata[i];

        range_include_if_near(&range, values, member->low);
        range_include_if_near(&range, values, member->high);
    }
    return range_padded(range);
}

static void draw_across(const Axes *axes, Ink ink, double x, double half_width, double y)
{
    const Point ends[] = {axes_point(axes, x - half_width, y), axes_point(axes, x + half_width, y)};

    if (y >= axes->y.range.min && y <= axes->y.range.max)
        axes->canvas->line(axes->canvas, ink, ends, 2);
}

static void draw_member(const Axes *axes, const MeasurementStatistics *member)
{
    Canvas *canvas = axes->canvas;
    const Moments *passed = &member->chart.passed;
    double x = family_number(member->name);
    double sd = fmax(0, moments_sd(passed));
    const Point whisker[] = {axes_point(axes, x, passed->min), axes_point(axes, x, passed->max)};
    g_autofree char *figures = statistics_measurement_text(member);
    g_autofree char *label = g_strdup_printf("%s: %s; %u failed", member->name, figures, member->failures);

    draw_across(axes, INK_LIMIT, x, 0.5, member->low);
    draw_across(axes, INK_LIMIT, x, 0.5, member->high);
    if (passed->count > 0) {
        canvas->line(canvas, INK_DATA, whisker, 2);
        canvas->box(canvas, member->drifting != NULL ? INK_OF_SERIES(1) : INK_FAINT,
                    axes_point(axes, x - 0.3, passed->mean - sd), axes_point(axes, x + 0.3, passed->mean + sd));
        canvas->dot(canvas, INK_DATA, axes_point(axes, x, passed->mean), label);
    }
    if (member->failures > 0) {
        bool high = passed->count > 0 ? member->values.max - passed->max >= passed->min - member->values.min
                                      : member->values.mean > member->high;
        double worst = high ? member->values.max : member->values.min;
        /* Failures that have no value stand at the edge. */
        Point at = axes_point(axes, x, member->values.count > passed->count ? worst : INFINITY);

        canvas->dot(canvas, INK_ALARM, at, label);
        canvas->text(canvas, INK_ALARM, (Point){at.x, at.y + (high ? 12 : -12)}, ANCHOR_MIDDLE,
                     number_text(member->failures).text);
    }
}

void chart_family_spread(Canvas *canvas, const Family *family)
{
    const MeasurementStatistics *first = family->members->pdata[0];
    Axes axes = {
        canvas, {.range = RANGE_EMPTY, .unnumbered = true}, {.range = family_range(family), .title = first->unit}};
    bool limit_shown = false;

    for (guint i = 0; i < family->members->len; i++) {
        const MeasurementStatistics *member = family->members->pdata[i];

        range_include(&axes.x.range, family_number(member->name) - 0.6);
        range_include(&axes.x.range, family_number(member->name) + 0.6);
        limit_shown |= member->low >= axes.y.range.min || member->high <= axes.y.range.max;
    }
    axes_draw(&axes);
    for (guint i = 0; i < family->members->len; i++) {
        const MeasurementStatistics *member = family->members->pdata[i];
        int number = family_number(member->name);

        if (number % (1 + (int)((axes.x.range.max - axes.x.range.min) * 17 / canvas->width)) == 0)
            axes_label(&axes, number, number_text(number).text);
        draw_member(&axes, member);
    }
    axes_remark(&axes, INK_GUIDE, limit_shown ? "" : "limits off the scale");
}

void chart_ranking(Canvas *canvas, const Statistics *statistics)
{
    const GPtrArray *causes = statistics->failures->ranked;
    guint rows = MIN(causes->len, (guint)(canvas->height / RANKING_ROW_HEIGHT));
    double left = fmin(260, 0.5 * canvas->width);
    double room = canvas->width - left - 75;

    if (causes->len == 0)
        canvas->text(canvas, INK_TEXT, (Point){canvas->width / 2, canvas->height / 2}, ANCHOR_MIDDLE, "No failures");
    for (guint i = 0; i < rows; i++) {
        const Cause *cause = causes->pdata[i];
        g_autofree char *count = g_strdup_printf("%u board%s", cause->count, cause->count == 1 ? "" : "s");
        double y = (i + 0.5) * RANKING_ROW_HEIGHT;
        double end = left + room * cause->count / ((const Cause *)causes->pdata[0])->count;

        canvas->text(canvas, INK_TEXT, (Point){left - 8, y}, ANCHOR_END, cause->title);
        canvas->box(canvas, INK_DATA, (Point){left, y - 7}, (Point){end, y + 7});
        canvas->text(canvas, INK_TEXT, (Point){end + 6, y}, ANCHOR_START, count);
    }
}
