#include "reports/charts/run_charts.h"

#include <math.h>
#include <string.h>

#include "reports/charts/axes.h"
#include "reports/text/row_text.h"

/* -1 for a measurement of no family. */
static int channel_of(const RecordRow *row)
{
    const char *dot = strchr(row->measurement, '.');

    if (dot == NULL || strspn(dot + 1, G_CSET_DIGITS) != 2 || (dot[3] != '\0' && dot[3] != '.'))
        return -1;
    return 10 * g_ascii_digit_value(dot[1]) + g_ascii_digit_value(dot[2]);
}

static void free_family(gpointer data)
{
    Family *family = data;

    g_free(family->name);
    g_ptr_array_unref(family->rows);
    g_free(family);
}

static void add_to_family(GPtrArray *families, RecordRow *row)
{
    g_autofree char *name = g_strndup(row->measurement, strcspn(row->measurement, "."));
    Family *family = NULL;

    for (guint i = 0; i < families->len; i++) {
        Family *other = families->pdata[i];

        if (strcmp(other->name, name) == 0 && ((RecordRow *)other->rows->pdata[0])->unit == row->unit)
            family = other;
    }
    if (family == NULL) {
        family = g_new(Family, 1);
        *family = (Family){g_steal_pointer(&name), g_ptr_array_new()};
        g_ptr_array_add(families, family);
    }
    g_ptr_array_add(family->rows, row);
}

static Range channels_of(const Family *family)
{
    Range channels = RANGE_EMPTY;

    for (guint i = 0; i < family->rows->len; i++)
        range_include(&channels, channel_of(family->rows->pdata[i]));
    return channels;
}

GPtrArray *chart_families(const Record *record)
{
    GPtrArray *families = g_ptr_array_new_with_free_func(free_family);

    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = record->steps->pdata[i];

        for (guint j = 0; j < step->rows->len; j++) {
            RecordRow *row = &g_array_index(step->rows, RecordRow, j);

            if (row->has_unit && row->unit != UNIT_COUNT && isfinite(row->value) && channel_of(row) >= 0)
                add_to_family(families, row);
        }
    }
    for (guint i = families->len; i-- > 0;) {
        Range channels = channels_of(families->pdata[i]);

        if (channels.min == channels.max)
            g_ptr_array_remove_index(families, i);
    }
    return families;
}

/* The rows of one channel share its width, in the order in which they were measured. */
static Range place_of(const Family *family, guint index)
{
    int channel = channel_of(family->rows->pdata[index]);
    unsigned before = 0;
    unsigned count = 1;

    for (guint i = 0; i < family->rows->len; i++) {
        bool sibling = i != index && channel_of(family->rows->pdata[i]) == channel;

        before += sibling && i < index;
        count += sibling;
    }
    return (Range){channel - 0.42 + 0.84 * before / count, channel - 0.42 + 0.84 * (before + 1) / count};
}

static void draw_segment(const Axes *axes, Ink ink, Point from, Point to)
{
    const Point ends[] = {axes_point(axes, from.x, from.y), axes_point(axes, to.x, to.y)};

    if (isfinite(from.y) && isfinite(to.y))
        axes->canvas->line(axes->canvas, ink, ends, 2);
}

static void draw_row(const Axes *axes, const RecordRow *row, Range place)
{
    double x = (place.min + place.max) / 2;
    g_autofree char *label = g_strdup_printf("%s: %s", row->measurement, row_text(row).value.text);

    draw_segment(axes, INK_ALARM, (Point){place.min, row->low}, (Point){place.max, row->low});
    draw_segment(axes, INK_ALARM, (Point){place.min, row->high}, (Point){place.max, row->high});
    draw_segment(axes, INK_DATA, (Point){x, row->value - row->uncertainty}, (Point){x, row->value + row->uncertainty});
    axes->canvas->dot(axes->canvas, row->verdict == VERDICT_PASS ? INK_DATA : INK_ALARM,
                      axes_point(axes, x, row->value), label);
}

void chart_family(Canvas *canvas, const Family *family)
{
    Range channels = channels_of(family);
    g_autofree char *title =
        g_strdup_printf("%s (%s)", family->name, unit_symbol(((RecordRow *)family->rows->pdata[0])->unit));
    Axes axes = {canvas,
                 {.range = {channels.min - 0.6, channels.max + 0.6}, .title = "channel", .unnumbered = true},
                 {.range = RANGE_EMPTY, .title = title}};

    for (guint i = 0; i < family->rows->len; i++) {
        const RecordRow *row = family->rows->pdata[i];

        range_include(&axes.y.range, row->value);
        range_include(&axes.y.range, row->low);
        range_include(&axes.y.range, row->high);
    }
    axes.y.range = range_padded(axes.y.range);
    axes_draw(&axes);
    for (int channel = (int)channels.min; channel <= channels.max;
         channel += 1 + (int)(channels.max - channels.min) / 18)
        axes_label(&axes, channel, number_text(channel).text);
    for (guint i = 0; i < family->rows->len; i++)
        draw_row(&axes, family->rows->pdata[i], place_of(family, i));
}

void chart_curve(Canvas *canvas, const RecordCurve *curve)
{
    double span_s = curve->interval_s * curve->values->len;
    Unit unit = span_s < 2e-3 ? UNIT_MICROSECOND : UNIT_MILLISECOND;
    g_autofree char *title = g_strdup_printf("%s (%s)", curve->name, unit_symbol(curve->unit));
    g_autofree Point *points = g_new(Point, curve->values->len);
    Axes axes = {canvas, {.range = RANGE_EMPTY, .title = unit_symbol(unit)}, {.range = RANGE_EMPTY, .title = title}};

    for (guint i = 0; i < curve->values->len; i++) {
        points[i] =
            (Point){unit_from_si(curve->start_s + i * curve->interval_s, unit), g_array_index(curve->values, float, i)};
        range_include(&axes.x.range, points[i].x);
        range_include(&axes.y.range, points[i].y);
    }
    axes.x.range = range_padded(axes.x.range);
    axes.y.range = range_padded(axes.y.range);
    axes_draw(&axes);
    for (guint i = 0; i < curve->values->len; i++)
        points[i] = axes_point(&axes, points[i].x, points[i].y);
    canvas->line(canvas, INK_DATA, points, curve->values->len);
    axes_upright(&axes, INK_GUIDE, unit_from_si(curve->mark_s, unit), NULL);
    if (isfinite(curve->mark_s)) {
        g_autofree char *mark = g_strdup_printf(
            "timed at %s %s", number_text_fixed(unit_from_si(curve->mark_s, unit), 1).text, unit_symbol(unit));

        axes_remark(&axes, INK_GUIDE, mark);
    }
}
