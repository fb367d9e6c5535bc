#include "reports/html/statistics_sections.h"

const char *page_name(const char *name)
{
    return name[0] != '\0' ? name : "(none)";
}

Ink page_station_ink(const StatisticsPage *page, const char *station)
{
    guint index = 0;

    g_ptr_array_find(page->stations, station, &index);
    return INK_OF_SERIES(index);
}

void page_add_station_legend(const StatisticsPage *page)
{
    g_string_append(page->html, "<p class=\"legend\">");
    for (guint i = 0; page->stations->len > 1 && i < page->stations->len; i++)
        dashboard_add_key(page->html, INK_OF_SERIES(i), page_name(page->stations->pdata[i]));
    g_string_append(page->html, "</p>\n");
}

static NumberText day_text(const StatisticsPage *page, gint64 wall_s, TimeForm form)
{
    return calendar_text(calendar_day(page->timeline.calendar, wall_s) * DAY_S, form);
}

/* Below its remark stands the figure of the latest day, which is NULL where there is only one. */
static void add_tile(const StatisticsPage *page, const Slice *latest, const char *section, const char *name,
                     const char *const figures[2], const char *remark, Mood mood)
{
    g_autofree char *text =
        latest == NULL
            ? g_strdup(remark)
            : g_strdup_printf("%s\n%s: %s", remark, day_text(page, latest->wall_s, TIME_WEEKDAY).text, figures[1]);

    dashboard_add_tile(page->html, section, name, figures[0], text, mood);
}

static void add_yield_tile(const StatisticsPage *page, const Slice *latest, bool final)
{
    const Yield *all = &page->statistics->total.yield;
    const Yield *day = latest != NULL ? &latest->tally.yield : all;
    unsigned passed = final ? all->passed_finally : all->passed_first;
    g_autofree char *share = statistics_share_text(passed, all->boards);
    g_autofree char *of_day = statistics_share_text(final ? day->passed_finally : day->passed_first, day->boards);
    g_autofree char *remark =
        g_strdup_printf("%s of %s boards", dashboard_count(passed).text, dashboard_count(all->boards).text);

    add_tile(page, latest, "yield", final ? "Final yield" : "First-pass yield", TABLE_CELLS(share, of_day), remark,
             MOOD_PLAIN);
}

static void add_count_tile(const StatisticsPage *page, const Slice *latest, const char *section, const char *name,
                           unsigned (*count)(const Tally *), const char *remark, Mood mood)
{
    unsigned all = count(&page->statistics->total);

    add_tile(page, latest, section, name,
             TABLE_CELLS(dashboard_count(all).text, dashboard_count(latest != NULL ? count(&latest->tally) : 0).text),
             remark, all > 0 ? mood : MOOD_PLAIN);
}

static unsigned boards(const Tally *tally)
{
    return tally->yield.boards;
}

static unsigned still_failing(const Tally *tally)
{
    return tally->yield.boards - tally->yield.passed_finally;
}

static unsigned bench_errors(const Tally *tally)
{
    return tally->verdicts[VERDICT_ERROR];
}

static void add_drift_tile(const StatisticsPage *page)
{
    const Statistics *statistics = page->statistics;
    g_autoptr(GString) names = g_string_new(statistics->drifting == 0 ? "no measurement has moved" : "");

    for (guint i = 0, shown = 0; i < statistics->measurements->len && shown < 2; i++) {
        const MeasurementStatistics *measurement = statistics->measurements->pdata[i];

        if (measurement->drifting != NULL)
            g_string_append_printf(names, "%s%s", shown++ > 0 ? "\n" : "", measurement->name);
    }
    g_string_append(names, statistics->drifting > 2 ? ", …" : "");
    dashboard_add_tile(page->html, "drift", "Drifting", dashboard_count(statistics->drifting).text, names->str,
                       statistics->drifting > 0 ? MOOD_CAUTION : MOOD_PLAIN);
}

static void add_tiles(const StatisticsPage *page, const GPtrArray *days)
{
    const Slice *latest = days->len > 1 ? days->pdata[days->len - 1] : NULL;
    g_autofree char *runs = g_strdup_printf("in %s runs", dashboard_count(page->statistics->total.runs).text);

    g_string_append(page->html, "<div class=\"tiles\">\n");
    add_yield_tile(page, latest, false);
    add_yield_tile(page, latest, true);
    add_count_tile(page, latest, "yield", "Boards tested", boards, runs, MOOD_PLAIN);
    add_count_tile(page, latest, "failures", "Still failing", still_failing, "not passed since", MOOD_BAD);
    add_count_tile(page, latest, "fixture", "Bench errors", bench_errors, "not counted in yields", MOOD_CAUTION);
    add_drift_tile(page);
    g_string_append(page->html, "</div>\n");
}

static char *describe_period(const StatisticsPage *page, const GPtrArray *days)
{
    g_autoptr(GPtrArray) kinds = production_split(page->statistics->production, 1U << SPLIT_BOARD);
    GString *text = g_string_new(NULL);

    if (days->len == 0)
        g_string_append(text, "No run matches");
    if (days->len > 1)
        g_string_append_printf(text, "%s to ", day_text(page, ((const Slice *)days->pdata[0])->wall_s, TIME_DATE).text);
    if (days->len > 0)
        g_string_append(text, day_text(page, ((const Slice *)days->pdata[days->len - 1])->wall_s, TIME_DATE).text);
    for (guint i = 0; i < kinds->len; i++)
        g_string_append_printf(text, "%s%s", i == 0 ? " · " : ", ",
                               ((const Slice *)kinds->pdata[i])->names[SPLIT_BOARD]);
    return g_string_free(text, FALSE);
}

void statistics_write_html(const Statistics *statistics, const char *folder_url, GString *html)
{
    const Production *production = statistics->production;
    g_autoptr(GPtrArray) days = production_split(production, 1U << SPLIT_DAY);
    g_autoptr(GPtrArray) by_station = production_split(production, 1U << SPLIT_STATION);
    g_autoptr(GPtrArray) stations = g_ptr_array_new();
    const StatisticsPage page = {html, statistics, folder_url, production_timeline(production), stations};
    g_autofree char *period = describe_period(&page, days);
    g_autofree char *runs = statistics_runs_text(statistics);

    for (guint i = 0; i < by_station->len; i++)
        g_ptr_array_add(stations, (gpointer)((const Slice *)by_station->pdata[i])->names[SPLIT_STATION]);
    dashboard_begin(html, "Production statistics", period, statistics->total.simulated);
    if (days->len > 0) {
        html_add(html, "<p class=\"quiet\">%s. Times are %s, and a day begins at %s.</p>\n", statistics->selection,
                 calendar_zone_text(statistics->last_utc).text,
                 calendar_text(production->calendar.shifts[0].start_s, TIME_MINUTE).text);
        add_tiles(&page, days);
        page_add_failures(&page);
        page_add_yield(&page);
        page_add_drift(&page);
        page_add_fixture(&page);
        page_add_families(&page);
        page_add_capability(&page);
    }
    html_add(html, "<footer>%s. %s.</footer>\n", statistics->scope, runs);
    dashboard_end(html);
}
