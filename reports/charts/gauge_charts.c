#include "reports/charts/gauge_charts.h"

#include <math.h>

#include "limits/csv_text.h"
#include "reports/charts/axes.h"

#define LETTER_WIDTH 6.5

/* Of parts or appraisers, the first of which stands at `first`. A long name keeps its end, where serials differ. */
static void label_names(const Axes *axes, GHashTable *names, double first, double spacing)
{
    unsigned count = g_hash_table_size(names);
    double room = axes_point(axes, first + spacing, 0).x - axes_point(axes, first, 0).x;
    unsigned every = count > 1 ? (unsigned)ceil(3 * LETTER_WIDTH / room) : 1;
    glong letters = count > 1 ? (glong)(every * room / LETTER_WIDTH) : 40;

    for (unsigned i = 0; i < count; i += every) {
        g_autofree char *name = g_utf8_make_valid(gauge_name_at(names, i), -1);
        glong excess = g_utf8_strlen(name, -1) - letters;
        g_autofree char *shown = excess > 0 ? g_strconcat("…", g_utf8_offset_to_pointer(name, excess + 1), NULL) : NULL;

        axes_label(axes, first + i * spacing, shown != NULL ? shown : name);
    }
}

void chart_gauge_components(Canvas *canvas, const GaugeOutcome *outcome)
{
    static const char *const NAMES[] = {"Gauge R&R", "Repeat.", "Reprod.", "Part"};
    const GaugeResult *result = &outcome->result;
    const double sds[] = {result->gauge_sd, result->repeatability_sd, result->reproducibility_sd, result->part_sd};
    const double scales[] = {100 / result->total_sd, 600 / outcome->study->tolerance};
    double width = isfinite(scales[1]) ? 0.34 : 0.68;
    Axes axes = {canvas, {.range = {-0.5, 3.5}, .unnumbered = true}, {.range = {0, 112}, .title = "%"}};

    range_include(&axes.y.range, 1.12 * result->total_sd * scales[1]);
    axes_draw(&axes);
    axes_level(&axes, INK_GUIDE, GAUGE_ACCEPTABLE_PERCENT, "10");
    axes_level(&axes, INK_LIMIT, GAUGE_MARGINAL_PERCENT, "30");
    for (unsigned i = 0; i < G_N_ELEMENTS(sds); i++) {
        axes_label(&axes, i, NAMES[i]);
        for (unsigned bar = 0; bar < G_N_ELEMENTS(scales); bar++) {
            double left = i - 0.34 + bar * width;
            double percent = sds[i] * scales[bar];
            Point top = axes_point(&axes, left + width / 2, percent);

            if (!isfinite(percent))
                continue;
            canvas->box(canvas, bar == 0 ? INK_FAINT : INK_DATA, axes_point(&axes, left, 0),
                        axes_point(&axes, left + width, percent));
            canvas->text(canvas, INK_TEXT, (Point){top.x, top.y - 7}, ANCHOR_MIDDLE,
                         number_text_fixed(percent, 0).text);
        }
    }
}

static double range_of(const Moments *cell)
{
    return cell->max - cell->min;
}

static Moments summarise(const GaugeResult *result, const Moments *cells, double (*figure)(const Moments *))
{
    Moments all = {0};

    for (unsigned i = 0; i < result->parts * result->appraisers; i++)
        moments_add(&all, figure(&cells[i]));
    return all;
}

/* A line over the parts for each appraiser, each `offset` further right. A dot above `alarm` is one. */
static void draw_appraisers(const Axes *axes, const GaugeOutcome *outcome, const Moments *cells,
                            double (*figure)(const Moments *), unsigned offset, double alarm)
{
    const GaugeResult *result = &outcome->result;
    g_autofree Point *points = g_new(Point, result->parts);

    for (unsigned appraiser = 0; appraiser < result->appraisers; appraiser++) {
        for (unsigned part = 0; part < result->parts; part++) {
            double value = figure(&cells[part * result->appraisers + appraiser]);
            g_autofree char *label =
                g_strdup_printf("%s %s: %s", gauge_name_at(outcome->study->appraisers, appraiser),
                                gauge_name_at(outcome->study->parts, part), csv_number(value, 6).text);

            points[part] = axes_point(axes, appraiser * offset + part, value);
            axes->canvas->dot(axes->canvas, value > alarm ? INK_ALARM : INK_OF_SERIES(appraiser), points[part], label);
        }
        axes->canvas->line(axes->canvas, INK_OF_SERIES(appraiser), points, result->parts);
    }
}

static void draw_control_chart(Canvas *canvas, const GaugeOutcome *outcome, bool of_ranges)
{
    /* The upper control limit of the ranges of N values, over their mean. */
    static const double D4[SUBGROUP_MAX_SIZE + 1] = {[2] = 3.267, 2.574, 2.282, 2.114, 2.004,
                                                     1.924,       1.864, 1.816, 1.777};
    const GaugeResult *result = &outcome->result;
    g_autofree Moments *cells = gauge_study_cells(outcome->study);
    double (*figure)(const Moments *) = of_ranges ? range_of : moments_mean;
    const Moments all = summarise(result, cells, figure);
    bool tabled = result->trials <= SUBGROUP_MAX_SIZE;
    double sd = tabled ? summarise(result, cells, range_of).mean / range_d2(result->trials) : result->repeatability_sd;
    double reach = 3 * sd / sqrt(result->trials);
    Range limits = {all.mean - reach, all.mean + reach};
    Axes axes = {canvas,
                 {.range = {-1, result->appraisers * (result->parts + 1) - 1}, .unnumbered = true},
                 {.range = {of_ranges ? 0 : all.min, all.max}, .title = outcome->study->unit}};

    if (of_ranges)
        limits = (Range){NAN, tabled ? D4[result->trials] * all.mean : NAN};
    range_include(&axes.y.range, limits.min);
    range_include(&axes.y.range, limits.max);
    axes.y.range = range_padded(axes.y.range);
    axes_draw(&axes);
    axes_level(&axes, INK_GUIDE, all.mean, NULL);
    axes_level(&axes, INK_LIMIT, limits.min, NULL);
    axes_level(&axes, INK_LIMIT, limits.max, "UCL");
    for (unsigned appraiser = 1; appraiser < result->appraisers; appraiser++)
        axes_upright(&axes, INK_GRID, appraiser * (result->parts + 1) - 1, NULL);
    label_names(&axes, outcome->study->appraisers, (result->parts - 1) / 2.0, result->parts + 1);
    draw_appraisers(&axes, outcome, cells, figure, result->parts + 1, of_ranges ? limits.max : INFINITY);
}

void chart_gauge_ranges(Canvas *canvas, const GaugeOutcome *outcome)
{
    draw_control_chart(canvas, outcome, true);
}

void chart_gauge_means(Canvas *canvas, const GaugeOutcome *outcome)
{
    draw_control_chart(canvas, outcome, false);
}

void chart_gauge_interaction(Canvas *canvas, const GaugeOutcome *outcome)
{
    g_autofree Moments *cells = gauge_study_cells(outcome->study);
    const Moments all = summarise(&outcome->result, cells, moments_mean);
    const Axes axes = {canvas,
                       {.range = {-0.5, outcome->result.parts - 0.5}, .title = "part", .unnumbered = true},
                       {.range = range_padded((Range){all.min, all.max}), .title = outcome->study->unit}};

    axes_draw(&axes);
    label_names(&axes, outcome->study->parts, 0, 1);
    draw_appraisers(&axes, outcome, cells, moments_mean, 0, INFINITY);
}

static void draw_readings(Canvas *canvas, const GaugeOutcome *outcome, bool by_part)
{
    const GaugeStudy *study = outcome->study;
    const GaugeResult *result = &outcome->result;
    const GaugeReading *readings = (const GaugeReading *)study->readings->data;
    unsigned count = by_part ? result->parts : result->appraisers;
    g_autofree Moments *parts = g_new0(Moments, result->parts);
    g_autofree Moments *columns = g_new0(Moments, count);
    g_autofree Point *means = g_new(Point, count);
    Axes axes = {canvas,
                 {.range = {-0.5, count - 0.5}, .title = by_part ? "part" : NULL, .unnumbered = true},
                 {.range = RANGE_EMPTY, .title = study->unit}};

    for (guint i = 0; !by_part && i < study->readings->len; i++)
        moments_add(&parts[readings[i].part], readings[i].value);
    for (guint i = 0; i < study->readings->len; i++) {
        double value = readings[i].value - parts[readings[i].part].mean;

        moments_add(&columns[by_part ? readings[i].part : readings[i].appraiser], value);
        range_include(&axes.y.range, value);
    }
    axes.y.range = range_padded(axes.y.range);
    axes_draw(&axes);
    label_names(&axes, by_part ? study->parts : study->appraisers, 0, 1);
    for (guint i = 0; i < study->readings->len; i++) {
        const GaugeReading *reading = &readings[i];
        double x = by_part ? reading->part - 0.25 + 0.5 * (reading->appraiser + 0.5) / result->appraisers
                           : reading->appraiser - 0.25 + 0.5 * (reading->part + 0.5) / result->parts;

        canvas->dot(canvas, INK_OF_SERIES(reading->appraiser),
                    axes_point(&axes, x, reading->value - parts[reading->part].mean), NULL);
    }
    for (unsigned i = 0; i < count; i++)
        means[i] = axes_point(&axes, i, columns[i].mean);
    canvas->line(canvas, INK_TEXT, means, count);
}

void chart_gauge_parts(Canvas *canvas, const GaugeOutcome *outcome)
{
    draw_readings(canvas, outcome, true);
}

void chart_gauge_appraisers(Canvas *canvas, const GaugeOutcome *outcome)
{
    draw_readings(canvas, outcome, false);
}
