#include "reports/html/statistics_sections.h"

#include "reports/charts/statistics_charts.h"

#define MAX_DRIFT_CHARTS 8U
#define MAX_CAPABILITY_CHARTS 8U

static int compare_drifts(gconstpointer first, gconstpointer second)
{
    double a = (*(MeasurementStatistics *const *)first)->drifting->drift.chance;
    double b = (*(MeasurementStatistics *const *)second)->drifting->drift.chance;

    return (a > b) - (a < b);
}

/* A meter that drifts moves every cell at once, so the clearest member stands for its family. */
static void add_drift_chart(const StatisticsPage *page, const Family *family)
{
    const MeasurementStatistics *clearest = family->members->pdata[0];
    g_autofree char *name = statistics_name(page->statistics, clearest);
    g_autofree char *drift = statistics_drift_text(clearest, clearest->drifting);
    g_autofree char *title = family->members->len > 1
                                 ? g_strdup_printf("%s, and %u more of its family", name, family->members->len - 1)
                                 : g_strdup(name);
    Svg svg = dashboard_begin_figure(page->html, 2, title, drift);

    chart_drift(&svg.canvas, clearest, page->stations);
    dashboard_end_figure(&svg);
}

void page_add_drift(const StatisticsPage *page)
{
    const Statistics *statistics = page->statistics;
    g_autoptr(GPtrArray) drifting = g_ptr_array_new();

    for (guint i = 0; i < statistics->measurements->len; i++) {
        MeasurementStatistics *measurement = statistics->measurements->pdata[i];

        if (measurement->drifting != NULL)
            g_ptr_array_add(drifting, measurement);
    }
    g_ptr_array_sort(drifting, compare_drifts);

    g_autoptr(GPtrArray) families = families_of(drifting);
    dashboard_begin_section(page->html, "drift", "Drift",
                            drifting->len > 0
                                ? "These have moved by more than chance explains, and more than the bench's "
                                  "uncertainty hides. A dot is a run, or the mean of several."
                                : "No measurement has moved by more than chance explains.");
    g_string_append(page->html, "<div class=\"two\">");
    for (guint i = 0; i < MIN(families->len, MAX_DRIFT_CHARTS); i++)
        add_drift_chart(page, families->pdata[i]);
    g_string_append(page->html, "</div>");
    if (families->len > 0)
        page_add_station_legend(page);
    if (families->len > MAX_DRIFT_CHARTS)
        g_string_append(page->html, "<p class=\"quiet\">The table of all measurements marks the rest.</p>");
    g_string_append(page->html, "</section>\n");
}

static int compare_families(gconstpointer first, gconstpointer second)
{
    unsigned a = (*(Family *const *)first)->failures;
    unsigned b = (*(Family *const *)second)->failures;

    return (a < b) - (a > b);
}

static void add_family_chart(const StatisticsPage *page, const Family *family)
{
    const MeasurementStatistics *first = family->members->pdata[0];
    g_autoptr(GString) remark = g_string_new(NULL);

    if (page->statistics->board_kinds > 1)
        g_string_append_printf(remark, "%s: ", first->board);
    if (family->failures > 0)
        g_string_append_printf(remark, "failed values: %u", family->failures);
    else
        g_string_append(remark, "none failed");

    Svg svg = dashboard_begin_figure(page->html, 3, family->name, remark->str);
    chart_family_spread(&svg.canvas, family);
    dashboard_end_figure(&svg);
}

void page_add_families(const StatisticsPage *page)
{
    g_autoptr(GPtrArray) judged = g_ptr_array_new();
    unsigned shown = 0;

    for (guint i = 0; i < page->statistics->measurements->len; i++) {
        MeasurementStatistics *measurement = page->statistics->measurements->pdata[i];

        if (!measurement->of_bench && measurement->values.count > 0 && measurement->low != measurement->high)
            g_ptr_array_add(judged, measurement);
    }

    g_autoptr(GPtrArray) families = families_of(judged);
    g_ptr_array_sort(families, compare_families);
    for (guint i = 0; i < families->len; i++) {
        const Family *family = families->pdata[i];

        if (family->members->len < 2)
            continue;
        if (shown++ == 0) {
            dashboard_begin_section(
                page->html, "cells", "Cell by cell",
                "The values that passed: their mean, a box of ± 1 SD, and their range. The box is "
                "orange where they drift. A diamond is the worst failure, with the number of failures.");
            g_string_append(page->html, "<div class=\"three\">");
        }
        add_family_chart(page, family);
    }
    g_string_append(page->html, shown > 0 ? "</div></section>\n" : "");
}

static void add_capability_charts(const StatisticsPage *page, const MeasurementStatistics *measurement)
{
    g_autofree char *name = statistics_name(page->statistics, measurement);
    g_autofree char *figures = statistics_measurement_text(measurement);
    Svg svg;

    html_add(page->html, "<h3>%s <small>%s</small></h3><div class=\"two\">", name, figures);
    svg = dashboard_begin_figure(page->html, 2, "Histogram", NULL);
    chart_histogram(&svg.canvas, measurement);
    dashboard_end_figure(&svg);
    svg = dashboard_begin_figure(page->html, 2, "Control chart", NULL);
    chart_control(&svg.canvas, measurement);
    dashboard_end_figure(&svg);
    g_string_append(page->html, "</div>\n");
}

void page_add_capability(const StatisticsPage *page)
{
    g_autoptr(GPtrArray) by_concern = statistics_by_concern(page->statistics);
    g_autoptr(GPtrArray) families = families_of(by_concern);
    g_autoptr(TextTable) table = statistics_measurement_table(page->statistics);

    dashboard_begin_section(page->html, "capability", "Capability", "Of all values, the failed ones included.");
    g_string_append(page->html, "<details class=\"more\"><summary>Histograms and control charts of the measurements "
                                "that fail, drift or are least capable</summary>\n");
    for (guint i = 0; i < MIN(families->len, MAX_CAPABILITY_CHARTS); i++)
        add_capability_charts(page, ((const Family *)families->pdata[i])->members->pdata[0]);
    g_string_append(page->html,
                    "</details><details class=\"more\"><summary>All measurements, with Cpk and Ppk</summary>"
                    "<div class=\"wide\">\n");
    text_table_write_html(table, "dense", page->html);
    g_string_append(page->html, "</div></details></section>\n");
}
