#include "reports/charts/axes.h"

#include <math.h>

#include "limits/csv_text.h"
#include "reports/statistics/calendar.h"

#define LEFT 50.0
#define RIGHT 34.0
#define TOP 22.0
#define BOTTOM 36.0
#define X_TICK_SPACING 70.0
#define Y_TICK_SPACING 34.0

void range_include(Range *range, double value)
{
    if (isfinite(value))
        *range = (Range){fmin(range->min, value), fmax(range->max, value)};
}

void range_include_if_near(Range *range, Range values, double limit)
{
    double span = values.max - values.min;

    if (span <= 1e-8 * fabs(values.max) || (limit > values.min - 3 * span && limit < values.max + 3 * span))
        range_include(range, limit);
}

Range range_padded(Range range)
{
    double size = fmax(fabs(range.min), fabs(range.max));
    double margin = 0.06 * (range.max - range.min);

    if (!isfinite(margin))
        return (Range){0, 1};
    if (margin <= 1e-12 * size)
        margin = size > 1e-12 ? 0.1 * size : 1;
    return (Range){range.min - margin, range.max + margin};
}

static double fraction(Range range, double value)
{
    return fmin(1, fmax(0, (value - range.min) / (range.max - range.min)));
}

Point axes_point(const Axes *axes, double x, double y)
{
    const Canvas *canvas = axes->canvas;

    return (Point){LEFT + fraction(axes->x.range, x) * (canvas->width - LEFT - RIGHT),
                   canvas->height - BOTTOM - fraction(axes->y.range, y) * (canvas->height - TOP - BOTTOM)};
}

static bool is_within(Range range, double value)
{
    return value >= range.min && value <= range.max;
}

void axes_level(const Axes *axes, Ink ink, double y, const char *label)
{
    const Point ends[] = {axes_point(axes, -INFINITY, y), axes_point(axes, INFINITY, y)};

    if (!is_within(axes->y.range, y))
        return;
    axes->canvas->line(axes->canvas, ink, ends, 2);
    if (label != NULL)
        axes->canvas->text(axes->canvas, ink, (Point){ends[1].x + 3, ends[1].y}, ANCHOR_START, label);
}

void axes_upright(const Axes *axes, Ink ink, double x, const char *label)
{
    const Point ends[] = {axes_point(axes, x, -INFINITY), axes_point(axes, x, INFINITY)};

    if (!is_within(axes->x.range, x))
        return;
    axes->canvas->line(axes->canvas, ink, ends, 2);
    if (label != NULL)
        axes->canvas->text(axes->canvas, ink, (Point){ends[1].x + 4, ends[1].y + 7}, ANCHOR_START, label);
}

void axes_label(const Axes *axes, double x, const char *text)
{
    Point at = axes_point(axes, x, -INFINITY);

    axes->canvas->text(axes->canvas, INK_TEXT, (Point){at.x, at.y + 11}, ANCHOR_MIDDLE, text);
}

void axes_remark(const Axes *axes, Ink ink, const char *text)
{
    axes->canvas->text(axes->canvas, ink, (Point){axes->canvas->width - RIGHT, 9}, ANCHOR_END, text);
}

/* 1, 2 or 5 times a power of ten. */
static double tick_step(const Axis *axis, double room_for)
{
    double least = (axis->range.max - axis->range.min) / fmax(2, room_for);
    double decade = pow(10, floor(log10(least)));
    double step = decade * (least > 5 * decade ? 10 : least > 2 * decade ? 5 : 2);

    return axis->whole ? fmax(1, step) : step;
}

static void draw_ticks(const Axes *axes, const Axis *axis, double room_for)
{
    double step = tick_step(axis, room_for);
    double first = ceil(axis->range.min / step);

    for (unsigned i = 0; !axis->unnumbered && i <= fmax(2, room_for) && (first + i) * step <= axis->range.max; i++) {
        double value = (first + i) * step;
        NumberText text = csv_number(value, 8);

        if (axis == &axes->x) {
            axes_upright(axes, INK_GRID, value, NULL);
            axes_label(axes, value, text.text);
        } else {
            axes_level(axes, INK_GRID, value, NULL);
            axes->canvas->text(axes->canvas, INK_TEXT, (Point){LEFT - 6, axes_point(axes, 0, value).y}, ANCHOR_END,
                               text.text);
        }
    }
}

static void draw_times(const Axes *axes, double room_for)
{
    static const gint64 STEPS_S[] = {1,    5,     15,    30,    60,    300,    900,    1800,  3600,
                                     7200, 10800, 21600, 43200, 86400, 172800, 345600, 604800};
    /* So that weeks begin on Mondays. */
    const gint64 origin_s = (gint64)4 * DAY_S;
    const Range range = axes->x.range;
    gint64 step_s = 1;

    for (size_t i = 1; (range.max - range.min) / (double)step_s > fmax(2, room_for); i++)
        step_s = i < G_N_ELEMENTS(STEPS_S) ? STEPS_S[i] : 2 * step_s;
    step_s = axes->x.whole ? MAX(step_s, DAY_S) : step_s;
    for (gint64 at_s = origin_s + (gint64)ceil((range.min - (double)origin_s) / (double)step_s) * step_s;
         (double)at_s <= range.max; at_s += step_s) {
        TimeForm form = step_s < 60 ? TIME_SECOND : TIME_MINUTE;

        if (at_s % DAY_S == 0)
            form = range.max - range.min > 300.0 * DAY_S ? TIME_DATE : TIME_DAY;
        axes_upright(axes, INK_GRID, (double)at_s, NULL);
        axes_label(axes, (double)at_s, calendar_text(at_s, form).text);
    }
    if (step_s < DAY_S)
        axes->canvas->text(axes->canvas, INK_TEXT, (Point){LEFT, axes->canvas->height - 9}, ANCHOR_START,
                           calendar_text((gint64)(range.min + 0.06 * (range.max - range.min)), TIME_WEEKDAY).text);
}

void axes_draw(const Axes *axes)
{
    Canvas *canvas = axes->canvas;
    const Point frame[] = {axes_point(axes, -INFINITY, INFINITY), axes_point(axes, -INFINITY, -INFINITY),
                           axes_point(axes, INFINITY, -INFINITY)};

    if (axes->x.times)
        draw_times(axes, (frame[2].x - frame[1].x) / X_TICK_SPACING + 2);
    else
        draw_ticks(axes, &axes->x, (frame[2].x - frame[1].x) / X_TICK_SPACING + 2);
    draw_ticks(axes, &axes->y, (frame[1].y - frame[0].y) / Y_TICK_SPACING + 2);
    canvas->line(canvas, INK_TEXT, frame, G_N_ELEMENTS(frame));
    canvas->text(canvas, INK_TEXT, (Point){LEFT - 6, 9}, ANCHOR_START, axes->y.title);
    canvas->text(canvas, INK_TEXT, (Point){(frame[1].x + frame[2].x) / 2, canvas->height - 9}, ANCHOR_MIDDLE,
                 axes->x.title);
}
