#include "reports/html/statistics_sections.h"

#include <math.h>

#include "reports/charts/timeline_charts.h"

/* Stands for no split at all, since every chart is by time. */
#define WHOLE SPLIT_DAY

static const char *const TITLES[SPLIT_COUNT] = {"Day", "Shift", "Station", "Operator", "Lot", "Board"};

static const char *pane_name(Split split)
{
    return split == WHOLE ? "all" : SPLIT_NAMES[split];
}

static int compare_sizes(gconstpointer first, gconstpointer second)
{
    unsigned a = (*(Slice *const *)first)->tally.runs;
    unsigned b = (*(Slice *const *)second)->tally.runs;

    return (a < b) - (a > b);
}

/* The names that get an ink of their own: all, or those with the most runs. The caller frees the array. */
static GPtrArray *charted_names(const GPtrArray *groups, Split split)
{
    g_autoptr(GPtrArray) by_size = g_ptr_array_new();
    GPtrArray *names = g_ptr_array_new();
    guint place;

    g_ptr_array_extend(by_size, (GPtrArray *)groups, NULL, NULL);
    if (split != SPLIT_STATION)
        g_ptr_array_sort(by_size, compare_sizes);
    for (guint i = 0; split != WHOLE && i < groups->len; i++) {
        if (groups->len <= INK_SERIES_COUNT ||
            (g_ptr_array_find(by_size, groups->pdata[i], &place) && place < INK_SERIES_COUNT - 1))
            g_ptr_array_add(names, (gpointer)((const Slice *)groups->pdata[i])->names[split]);
    }
    return names;
}

/* A row of the timeline's columns for each name, and one for all the rest. The caller frees. */
static Tally *count_columns(const StatisticsPage *page, GPtrArray *names, Split split)
{
    const GPtrArray *slices = page->statistics->production->slices;
    Tally *tallies = g_new0(Tally, (gsize)(names->len + 1) * page->timeline.count);

    for (guint i = 0; i < slices->len; i++) {
        const Slice *slice = slices->pdata[i];
        guint row = 0;

        if (!g_ptr_array_find(names, slice->names[split], &row))
            row = names->len;
        tally_add(&tallies[row * page->timeline.count + timeline_index(&page->timeline, slice->wall_s)], &slice->tally);
    }
    return tallies;
}

static double percent(unsigned part, unsigned whole)
{
    return whole > 0 ? 100.0 * part / whole : NAN;
}

static void add_whole_series(const Timeline *timeline, const Tally *tallies, GArray *yields, GArray *counts)
{
    double *first = timeline_series_add(yields, timeline, "First pass", INK_OF_SERIES(0), NAN)->values;
    double *final = timeline_series_add(yields, timeline, "After retests", INK_OF_SERIES(2), NAN)->values;
    double *passed = timeline_series_add(counts, timeline, "Passed at once", INK_FAINT, 0)->values;
    double *failed = timeline_series_add(counts, timeline, "Failed at first", INK_ALARM, 0)->values;

    for (unsigned i = 0; i < timeline->count; i++) {
        const Yield *yield = &tallies[i].yield;

        first[i] = percent(yield->passed_first, yield->boards);
        final[i] = percent(yield->passed_finally, yield->boards);
        passed[i] = yield->passed_first;
        failed[i] = yield->boards - yield->passed_first;
    }
}

static void add_group_series(const Timeline *timeline, const Tally *tallies, const char *name, GArray *yields,
                             GArray *counts)
{
    Ink ink = INK_OF_SERIES(yields->len);
    double *first = timeline_series_add(yields, timeline, name, ink, NAN)->values;
    double *boards = timeline_series_add(counts, timeline, name, ink, 0)->values;

    for (unsigned i = 0; i < timeline->count; i++) {
        first[i] = percent(tallies[i].yield.passed_first, tallies[i].yield.boards);
        boards[i] = tallies[i].yield.boards;
    }
}

static void add_keys(GString *html, const GArray *series)
{
    for (guint i = 0; i < series->len; i++)
        dashboard_add_key(html, g_array_index(series, TimelineSeries, i).ink,
                          g_array_index(series, TimelineSeries, i).name);
}

static void add_charts(const StatisticsPage *page, const GPtrArray *groups, Split split)
{
    const Timeline *timeline = &page->timeline;
    g_autoptr(GPtrArray) names = charted_names(groups, split);
    g_autofree Tally *tallies = count_columns(page, names, split);
    g_autoptr(GArray) yields = timeline_series_array_new();
    g_autoptr(GArray) counts = timeline_series_array_new();
    g_autofree char *of_yield = g_strdup_printf("%s, each %s", split == WHOLE ? "Yield" : "First-pass yield",
                                                timeline_step_text(timeline).text);
    g_autofree char *of_boards = g_strdup_printf("Boards tested, each %s", timeline_step_text(timeline).text);
    Svg svg;

    if (split == WHOLE)
        add_whole_series(timeline, tallies, yields, counts);
    for (gsize i = 0; split != WHOLE && i < MIN(groups->len, names->len + 1); i++)
        add_group_series(timeline, tallies + i * timeline->count,
                         i < names->len ? page_name(names->pdata[i]) : "the others", yields, counts);
    g_string_append(page->html, "<div class=\"two\">");
    svg = dashboard_begin_figure(page->html, 2, of_yield, NULL);
    chart_lines(&svg.canvas, timeline, yields, "%", (Range){95, 100});
    dashboard_end_figure(&svg);
    svg = dashboard_begin_figure(page->html, 2, of_boards, NULL);
    chart_columns(&svg.canvas, timeline, counts, "boards");
    dashboard_end_figure(&svg);
    g_string_append(page->html, "</div><p class=\"legend\">");
    add_keys(page->html, yields);
    if (split == WHOLE)
        add_keys(page->html, counts);
    g_string_append(page->html, "</p>\n");
}

static double loss(const Slice *group)
{
    return 100 - percent(group->tally.yield.passed_first, group->tally.yield.boards);
}

static void add_row(const StatisticsPage *page, const Slice *group, double worst_loss)
{
    const Tally *tally = &group->tally;
    unsigned passes = tally->verdicts[VERDICT_PASS];
    g_autofree char *first = statistics_share_text(tally->yield.passed_first, tally->yield.boards);
    g_autofree char *final = statistics_share_text(tally->yield.passed_finally, tally->yield.boards);
    const NumberText day = calendar_text(calendar_day(page->timeline.calendar, group->wall_s) * DAY_S, TIME_WEEKDAY);

    g_string_append(page->html, "<tr>");
    for (Split split = 0; split < SPLIT_COUNT; split++) {
        if (group->names[split] != NULL)
            html_add(page->html, "<td>%s</td>", split == SPLIT_DAY ? day.text : page_name(group->names[split]));
    }
    html_add(page->html, "<td class=\"r\">%s</td><td class=\"r\"><b>%s</b></td><td class=\"r\">%s</td><td>",
             dashboard_count(tally->yield.boards).text, first,
             dashboard_count(tally->yield.boards - tally->yield.passed_first).text);
    dashboard_add_bar(page->html, loss(group) / worst_loss);
    html_add(page->html,
             "</td><td class=\"r\">%s</td><td class=\"r\">%s</td><td class=\"r\">%s</td><td class=\"r\">%s</td>"
             "<td class=\"r\">%s</td></tr>\n",
             final, dashboard_count(tally->runs).text, dashboard_count(tally->verdicts[VERDICT_ERROR]).text,
             number_text_fixed((double)tally->yield.boards / group->hours, 1).text,
             passes > 0 ? number_text_fixed(tally->passing_s / passes, 1).text : "-");
}

/* By day, the latest come first. */
static void add_table(const StatisticsPage *page, unsigned splits, guint most_rows)
{
    g_autoptr(GPtrArray) groups = production_split(page->statistics->production, splits);
    bool by_day = (splits & 1U << SPLIT_DAY) != 0;
    double worst_loss = 5;

    g_string_append(page->html, "<div class=\"wide\"><table><thead><tr>");
    for (Split split = 0; split < SPLIT_COUNT; split++) {
        if ((splits & 1U << split) != 0)
            html_add(page->html, "<th>%s</th>", TITLES[split]);
    }
    g_string_append(page->html,
                    "<th class=\"r\">Boards</th><th class=\"r\">First pass</th><th class=\"r\">Failed at first</th>"
                    "<th style=\"width:14%\">Failure rate</th><th class=\"r\">Final yield</th><th class=\"r\">Runs</th>"
                    "<th class=\"r\">Bench errors</th><th class=\"r\">Boards an hour</th>"
                    "<th class=\"r\">Test time, s</th></tr></thead><tbody>\n");
    for (guint i = 0; i < groups->len; i++)
        worst_loss = fmax(worst_loss, loss(groups->pdata[i]));
    for (guint i = 0; i < MIN(groups->len, most_rows); i++)
        add_row(page, groups->pdata[by_day ? groups->len - 1 - i : i], worst_loss);
    g_string_append(page->html, "</tbody></table></div>\n");
}

static void add_pane(const StatisticsPage *page, Split split)
{
    const guint few_days = 5;
    const guint most_rows = 1000;
    g_autoptr(GPtrArray) groups = production_split(page->statistics->production, 1U << split);
    unsigned by_day = 1U << SPLIT_DAY | 1U << split;
    g_autoptr(GPtrArray) days = production_split(page->statistics->production, by_day);

    html_add(page->html, "<div class=\"pane %s\">", pane_name(split));
    add_charts(page, groups, split);
    add_table(page, 1U << split, split == WHOLE ? few_days : most_rows);
    if (split != WHOLE && groups->len > most_rows)
        html_add(page->html, "<p class=\"quiet\">%s more are left out.</p>",
                 dashboard_count(groups->len - most_rows).text);
    if (days->len > (split == WHOLE ? few_days : groups->len)) {
        html_add(page->html, "<details class=\"more\"><summary>%s</summary>",
                 days->len > most_rows ? "The latest days" : "Every day");
        add_table(page, by_day, most_rows);
        g_string_append(page->html, "</details>");
    }
    g_string_append(page->html, "</div>\n");
}

void page_add_yield(const StatisticsPage *page)
{
    Split end = page->statistics->board_kinds > 1 ? SPLIT_COUNT : SPLIT_BOARD;

    dashboard_begin_section(page->html, "yield", "Yield and throughput",
                            "A board counts where and when it first passed or failed.");
    g_string_append(page->html, "<div class=\"tabs\">");
    for (Split split = 0; split < end; split++) {
        html_add(page->html, "<input type=\"radio\" name=\"by\" id=\"by-%s\"", pane_name(split));
        g_string_append(page->html, split == WHOLE ? " checked=\"checked\"" : "");
        html_add(page->html, "/><label for=\"by-%s\">%s</label>", pane_name(split),
                 split == WHOLE ? "All" : TITLES[split]);
    }
    for (Split split = 0; split < end; split++)
        add_pane(page, split);
    g_string_append(page->html, "</div></section>\n");
}
