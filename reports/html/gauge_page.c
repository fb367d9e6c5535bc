#include "reports/statistics/gauge_report.h"

#include <math.h>

#include "reports/charts/gauge_charts.h"
#include "reports/html/dashboard.h"

#define MAX_CHARTED 12U

static const struct {
    void (*draw)(Canvas *, const GaugeOutcome *);
    const char *title;
    const char *remark;
} CHARTS[] = {
    {chart_gauge_components, "Sources of variation", "pale: of the total; dark: of the tolerance"},
    {chart_gauge_ranges, "Range of the repeats", "a point above the limit was not repeated well"},
    {chart_gauge_means, "Mean of the repeats", "most points should lie outside the limits"},
    {chart_gauge_parts, "Readings by part", "each part's should lie close together"},
    {chart_gauge_appraisers, "Readings by appraiser", "less each part's mean; the line should be level"},
    {chart_gauge_interaction, "Part by appraiser", "the lines should coincide"},
};

static Mood mood_of(const GaugeResult *result)
{
    double percent = gauge_judged_percent(result);

    if (result->gauge_sd == 0)
        return MOOD_PLAIN;
    return percent < GAUGE_ACCEPTABLE_PERCENT ? MOOD_GOOD : percent <= GAUGE_MARGINAL_PERCENT ? MOOD_CAUTION : MOOD_BAD;
}

static void add_percent_tile(GString *html, const char *name, double percent, const char *remark)
{
    g_autofree char *figure =
        isfinite(percent) ? g_strconcat(number_text_fixed(percent, 1).text, " %", NULL) : g_strdup("-");

    dashboard_add_tile(html, "study0", name, figure, remark, MOOD_PLAIN);
}

static void add_tiles_of_one(GString *html, const GaugeResult *result)
{
    bool has_tolerance = !isnan(result->percent_of_tolerance);

    dashboard_add_tile(html, "study0", "The gauge is", gauge_judgement(result),
                       has_tolerance ? "by its share of the tolerance" : "by its share of the total variation",
                       mood_of(result));
    add_percent_tile(html, "Of the tolerance", result->percent_of_tolerance,
                     has_tolerance ? "acceptable below 10 %, marginal to 30 %" : "give --tolerance");
    add_percent_tile(html, "Of the total variation", result->percent_of_total, "of these parts");
    dashboard_add_tile(html, "study0", "Distinct categories",
                       isfinite(result->categories) ? number_text(result->categories).text : "-",
                       "5 or more are wanted", MOOD_PLAIN);
}

static void add_tiles_of_many(GString *html, const GArray *outcomes)
{
    static const char *const NAMES[] = {"No scatter seen", "Acceptable", "Marginal", "Not acceptable"};
    unsigned counts[G_N_ELEMENTS(NAMES)] = {0};

    for (guint i = 0; i < outcomes->len; i++)
        counts[mood_of(&g_array_index(outcomes, GaugeOutcome, i).result)]++;
    for (size_t mood = G_N_ELEMENTS(NAMES); mood-- > 0;)
        dashboard_add_tile(html, "all", NAMES[mood], dashboard_count(counts[mood]).text, "measurements",
                           counts[mood] > 0 ? (Mood)mood : MOOD_PLAIN);
}

static void add_study(GString *html, const GaugeOutcome *outcome, unsigned number)
{
    const GaugeResult *result = &outcome->result;
    g_autoptr(TextTable) components = gauge_component_table(outcome);
    g_autoptr(TextTable) anova = gauge_anova_table(result);
    g_autofree char *id = g_strdup_printf("study%u", number);
    g_autofree char *size = g_strdup_printf("Parts %u, appraisers %u, trials %u. Gauge: %s.", result->parts,
                                            result->appraisers, result->trials, gauge_judgement(result));

    dashboard_begin_section(html, id, outcome->study->measurement, size);
    g_string_append(html, "<div class=\"three\">");
    for (size_t i = 0; i < G_N_ELEMENTS(CHARTS); i++) {
        Svg svg = dashboard_begin_figure(html, 3, CHARTS[i].title, CHARTS[i].remark);

        CHARTS[i].draw(&svg.canvas, outcome);
        dashboard_end_figure(&svg);
    }
    g_string_append(html, "</div><p class=\"legend\">");
    for (unsigned i = 0; result->appraisers > 1 && i < result->appraisers; i++)
        dashboard_add_key(html, INK_OF_SERIES(i), gauge_name_at(outcome->study->appraisers, i));
    g_string_append(html, "</p><div class=\"two\"><div>");
    text_table_write_html(components, "", html);
    g_string_append(html, "</div><div>");
    text_table_write_html(anova, "", html);
    g_string_append(html, "</div></div></section>\n");
}

static int compare_outcomes(gconstpointer first, gconstpointer second)
{
    double a = fmax(0, gauge_judged_percent(&((const GaugeOutcome *)first)->result));
    double b = fmax(0, gauge_judged_percent(&((const GaugeOutcome *)second)->result));

    return (a < b) - (a > b);
}

void gauge_write_html(const GArray *outcomes, const GPtrArray *notes, bool simulated, GString *html)
{
    g_autoptr(GArray) worst_first = g_array_copy((GArray *)outcomes);

    g_array_sort(worst_first, compare_outcomes);
    dashboard_begin(html, "Gauge R&R", outcomes->len > 1 ? "The worst measurements come first" : "", simulated);
    for (guint i = 0; i < notes->len; i++)
        html_add(html, "<p class=\"note\">%s</p>\n", (const char *)notes->pdata[i]);
    g_string_append(html, "<div class=\"tiles\">\n");
    if (outcomes->len == 1)
        add_tiles_of_one(html, &g_array_index(outcomes, GaugeOutcome, 0).result);
    else
        add_tiles_of_many(html, outcomes);
    g_string_append(html, "</div>\n");
    for (guint i = 0; i < MIN(worst_first->len, MAX_CHARTED); i++)
        add_study(html, &g_array_index(worst_first, GaugeOutcome, i), i);
    if (outcomes->len > 1) {
        g_autoptr(TextTable) table = gauge_summary_table(worst_first);

        dashboard_begin_section(html, "all", "All measurements", "For the charts of any other, give --measurement.");
        g_string_append(html, "<div class=\"wide\">");
        text_table_write_html(table, "dense", html);
        g_string_append(html, "</div></section>\n");
    }
    dashboard_end(html);
}
