#include "reports/html/statistics_sections.h"

#include <math.h>

#include "reports/charts/timeline_charts.h"
#include "reports/statistics/families.h"

#define HIGH_CONTACT_RATIO 3

static void add_error_chart(const StatisticsPage *page)
{
    const GPtrArray *slices = page->statistics->production->slices;
    g_autoptr(GArray) series = timeline_series_array_new();
    g_autofree char *title = g_strdup_printf("Bench errors, each %s", timeline_step_text(&page->timeline).text);

    for (guint i = 0; i < page->stations->len; i++) {
        double *counts = timeline_series_add(series, &page->timeline, "", INK_OF_SERIES(i), 0)->values;

        for (guint j = 0; j < slices->len; j++) {
            const Slice *slice = slices->pdata[j];

            if (slice->names[SPLIT_STATION] == page->stations->pdata[i])
                counts[timeline_index(&page->timeline, slice->wall_s)] += slice->tally.verdicts[VERDICT_ERROR];
        }
    }

    Svg svg = dashboard_begin_figure(page->html, 3, title, "by station");
    chart_columns(&svg.canvas, &page->timeline, series, "runs");
    dashboard_end_figure(&svg);
}

/* The track's mean in each column. */
static TimelineSeries *add_track(const Timeline *timeline, GArray *array, const Track *track, const char *name, Ink ink)
{
    TimelineSeries *line = timeline_series_add(array, timeline, name, ink, 0);
    g_autofree double *weights = g_new0(double, timeline->count);

    for (unsigned i = 0; i < track->series.length; i++) {
        unsigned column = timeline_index(timeline, track->series.points[i].wall_s);
        double weight = (double)series_weight(&track->series, i);

        line->values[column] += weight * track->series.points[i].value;
        weights[column] += weight;
    }
    for (unsigned column = 0; column < timeline->count; column++)
        line->values[column] = weights[column] > 0 ? line->values[column] / weights[column] : NAN;
    return line;
}

static const Track *track_of(const MeasurementStatistics *measurement, const char *station)
{
    for (guint i = 0; i < measurement->tracks->len; i++) {
        if (((const Track *)measurement->tracks->pdata[i])->station == station)
            return measurement->tracks->pdata[i];
    }
    return NULL;
}

static double recent_mean(const Track *track)
{
    SeriesPoint latest[SERIES_LATEST];
    unsigned length = series_latest(&track->series, latest);
    double sum = 0;

    for (unsigned i = 0; i < length; i++)
        sum += latest[i].value;
    return sum / length;
}

/* A pin that wore before the period began does not drift, but it stands far above most of the others. */
static bool is_high(const Family *family, const Track *track)
{
    double level = recent_mean(track);
    unsigned others = 0;
    unsigned far_below = 0;

    for (guint i = 0; i < family->members->len; i++) {
        const Track *other = track_of(family->members->pdata[i], track->station);

        others += other != NULL && other != track;
        far_below +=
            other != NULL && level > HIGH_CONTACT_RATIO * fmax(recent_mean(other), series_least_change(&other->series));
    }
    return 2 * far_below > others;
}

/* All of one station's pins, or leads. Those that drift or are high stand out. */
static void add_contacts(const StatisticsPage *page, const Family *family, const char *station)
{
    const MeasurementStatistics *first = family->members->pdata[0];
    g_autoptr(GArray) series = timeline_series_array_new();
    g_autoptr(GStringChunk) numbers = g_string_chunk_new(64);
    g_autoptr(GString) remark = g_string_new(NULL);
    g_autofree char *title = g_strdup_printf("%s%s%s", family->name, station[0] != '\0' ? " on " : "", station);

    for (guint i = 0; i < family->members->len; i++) {
        const MeasurementStatistics *member = family->members->pdata[i];
        const char *number = g_string_chunk_insert(numbers, number_text(family_number(member->name)).text);
        const Track *track = track_of(member, station);

        if (track == NULL)
            continue;

        bool marked = track->drift.found || is_high(family, track);
        add_track(&page->timeline, series, track, number, marked ? INK_ALARM : INK_FAINT)->tagged = marked;
        if (marked)
            g_string_append_printf(remark, "%sno. %s %s", remark->len > 0 ? ", " : "", number,
                                   track->drift.found ? "drifts" : "is high");
    }
    if (series->len == 0)
        return;
    if (page->statistics->board_kinds > 1)
        g_string_append_printf(remark, "%s%s", remark->len > 0 ? "; " : "", first->board);

    Svg svg = dashboard_begin_figure(page->html, 3, title,
                                     remark->len > 0 ? remark->str : "a line for each; none stands out");
    chart_lines(&svg.canvas, &page->timeline, series, first->unit, (Range){0, 0});
    dashboard_end_figure(&svg);
}

static void add_by_station(const StatisticsPage *page, const MeasurementStatistics *measurement)
{
    g_autoptr(GArray) series = timeline_series_array_new();
    g_autofree char *name = statistics_name(page->statistics, measurement);
    g_autofree char *drift =
        measurement->drifting != NULL ? statistics_drift_text(measurement, measurement->drifting) : NULL;

    for (guint i = 0; i < measurement->tracks->len; i++) {
        const Track *track = measurement->tracks->pdata[i];

        add_track(&page->timeline, series, track, page_name(track->station), page_station_ink(page, track->station));
    }

    Svg svg = dashboard_begin_figure(page->html, 3, name, drift != NULL ? drift : "by station");
    chart_lines(&svg.canvas, &page->timeline, series, measurement->unit, (Range){0, 0});
    dashboard_end_figure(&svg);
}

static void add_families(const StatisticsPage *page, const GPtrArray *measurements)
{
    g_autoptr(GPtrArray) families = families_of(measurements);

    for (guint i = 0; i < families->len; i++) {
        const Family *family = families->pdata[i];

        for (guint j = 0; family->members->len > 1 && j < page->stations->len; j++)
            add_contacts(page, family, page->stations->pdata[j]);
        if (family->members->len == 1)
            add_by_station(page, family->members->pdata[0]);
    }
}

void page_add_fixture(const StatisticsPage *page)
{
    const Statistics *statistics = page->statistics;
    g_autoptr(GPtrArray) contacts = g_ptr_array_new();
    g_autoptr(GPtrArray) others = g_ptr_array_new();

    for (guint i = 0; i < statistics->measurements->len; i++) {
        MeasurementStatistics *measurement = statistics->measurements->pdata[i];

        if (measurement->of_bench && measurement->tracks->len > 0 && measurement->unit != NULL)
            g_ptr_array_add(statistics_is_contact(measurement) ? contacts : others, measurement);
    }
    dashboard_begin_section(
        page->html, "fixture", "Bench and fixture",
        statistics->bench_errors->count > 0
            ? "Bench errors, and the resistance of the fixture's contacts. They say nothing of the boards."
            : "No run ended in a bench error. The charts show the resistance of the fixture's contacts.");
    if (statistics->bench_errors->count > 0)
        page_add_causes(page, statistics->bench_errors, "Bench error", "Runs");
    g_string_append(page->html, "<div class=\"three\">");
    if (statistics->bench_errors->count > 0)
        add_error_chart(page);
    add_families(page, contacts);
    g_string_append(page->html, "</div>");
    page_add_station_legend(page);
    if (others->len > 0) {
        g_string_append(page->html, "<details class=\"more\"><summary>Hum, thermal EMF and the bench's other readings"
                                    "</summary><div class=\"three\">");
        for (guint i = 0; i < others->len; i++)
            add_by_station(page, others->pdata[i]);
        g_string_append(page->html, "</div></details>");
    }
    g_string_append(page->html, "</section>\n");
}
