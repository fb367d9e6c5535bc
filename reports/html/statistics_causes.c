#include "reports/html/statistics_sections.h"

#include <math.h>
#include <string.h>

#include "reports/charts/timeline_charts.h"

#define OPEN_CAUSES 10U
#define MAX_LISTED 500U
#define MIN_TELLING_COUNT 5
#define TELLING_SD 3.5

static void add_report_link(const StatisticsPage *page, const Incident *incident)
{
    g_autofree char *path = g_uri_escape_string(incident->report, "/", FALSE);

    /* A stored path never leads out of the folder. */
    if (page->folder_url != NULL && path[0] != '/' && strstr(path, "../") == NULL)
        html_add(page->html, "<a href=\"%s%s\">report</a>", page->folder_url, path);
}

static void add_findings(GString *html, const Incident *incident)
{
    const char *findings = incident->findings != NULL ? incident->findings : incident->first_failure;
    size_t length = strcspn(findings, "\n");
    g_autofree char *first = g_strndup(findings, length);

    html_add(html, "<details><summary>%s</summary><pre>%s%s<small>bms-station report --run %s</small></pre></details>",
             first, findings + length + (findings[length] != '\0'), findings[length] != '\0' ? "\n" : "",
             incident->run_id);
}

static void add_incident(const StatisticsPage *page, const Incident *incident)
{
    const char *const *names = incident->slice->names;

    html_add(page->html, "<tr><td><b>%s</b></td><td>%s</td><td>%s</td><td>%s</td><td>%s</td><td>", incident->serial,
             calendar_text(incident->wall_s, TIME_MOMENT).text, names[SPLIT_STATION], names[SPLIT_OPERATOR],
             names[SPLIT_LOT]);
    add_findings(page->html, incident);
    if (incident->final_verdict == VERDICT_PASS)
        g_string_append(page->html, "</td><td class=\"good\">passed</td><td>");
    else if (incident->final_verdict == VERDICT_FAIL)
        g_string_append(page->html, "</td><td class=\"bad\">failing</td><td>");
    else
        g_string_append(page->html, "</td><td>no verdict</td><td>");
    add_report_link(page, incident);
    g_string_append(page->html, "</td></tr>\n");
}

static void add_incidents(const StatisticsPage *page, const Cause *cause)
{
    unsigned listed = 0;

    g_string_append(page->html, "<div><table><thead><tr><th>Serial</th><th>Tested</th><th>Station</th><th>Operator</th>"
                                "<th>Lot</th><th>Found</th><th>Board now</th><th></th></tr></thead><tbody>\n");
    for (guint i = cause->incidents->len; i-- > 0 && listed < MAX_LISTED;) {
        const Incident *incident = &g_array_index(cause->incidents, Incident, i);

        if (!incident->repeated)
            add_incident(page, incident);
        listed += !incident->repeated;
    }
    g_string_append(page->html, "</tbody></table>");
    if (cause->count > listed)
        html_add(page->html, "<p class=\"quiet\">And %s earlier ones: choose a shorter period to see them.</p>",
                 dashboard_count(cause->count - listed).text);
    g_string_append(page->html, "</div>");
}

static void add_when(const StatisticsPage *page, const Cause *cause)
{
    g_autofree double *counts = g_new0(double, page->timeline.count);
    Svg svg = svg_begin(page->html, 150, 22, "When");

    for (guint i = 0; i < cause->incidents->len; i++) {
        const Incident *incident = &g_array_index(cause->incidents, Incident, i);

        counts[timeline_index(&page->timeline, incident->wall_s)] += !incident->repeated;
    }
    chart_strip(&svg.canvas, &page->timeline, counts);
    svg_end(&svg);
}

static unsigned count_in(const Cause *cause, Split split, const char *name)
{
    unsigned count = 0;

    for (guint i = 0; i < cause->incidents->len; i++) {
        const Incident *incident = &g_array_index(cause->incidents, Incident, i);

        count += !incident->repeated && incident->slice->names[split] == name;
    }
    return count;
}

/* The only name that can be that of more than half the incidents, by Boyer and Moore's vote. */
static const char *leading_name(const Cause *cause, Split split)
{
    const char *leader = NULL;
    int lead = 0;

    for (guint i = 0; i < cause->incidents->len; i++) {
        const Incident *incident = &g_array_index(cause->incidents, Incident, i);

        if (incident->repeated)
            continue;
        leader = lead == 0 ? incident->slice->names[split] : leader;
        lead += incident->slice->names[split] == leader ? 1 : -1;
    }
    return leader;
}

/* The station, operator and lot that have most of the cause, and far more than their share of the runs explains. */
static void add_where(const StatisticsPage *page, const Cause *cause, GPtrArray *const groups[SPLIT_COUNT])
{
    g_string_append(page->html, "<span>");
    for (Split split = SPLIT_STATION; split <= SPLIT_LOT; split++) {
        const char *name = leading_name(cause, split);
        unsigned count = count_in(cause, split, name);
        double share = 1;

        for (guint i = 0; i < groups[split]->len; i++) {
            const Slice *group = groups[split]->pdata[i];

            share = group->names[split] == name ? (double)group->tally.runs / page->statistics->total.runs : share;
        }
        if (count >= MIN_TELLING_COUNT && 2 * count > cause->count &&
            count - share * cause->count > TELLING_SD * sqrt(cause->count * share * (1 - share)))
            html_add(page->html, "<small><b>%s %s</b>: %s</small>", SPLIT_NAMES[split], page_name(name),
                     dashboard_count(count).text);
    }
    g_string_append(page->html, "</span>");
}

void page_add_causes(const StatisticsPage *page, const Causes *causes, const char *title, const char *counted)
{
    GPtrArray *groups[SPLIT_COUNT] = {NULL};
    GString *html = page->html;
    unsigned so_far = 0;

    for (Split split = SPLIT_STATION; split <= SPLIT_LOT; split++)
        groups[split] = production_split(page->statistics->production, 1U << split);
    html_add(
        html,
        "<div class=\"heads\"><span>%s</span><span></span><span class=\"r\">%s</span><span class=\"r\">Share</span>"
        "<span class=\"r\">Cumulative</span><span>Each %s</span><span>Mostly in</span></div>\n",
        title, counted, timeline_step_text(&page->timeline).text);
    for (guint i = 0; i < causes->ranked->len; i++) {
        const Cause *cause = causes->ranked->pdata[i];
        g_autofree char *detail = statistics_cause_detail(page->statistics, cause);
        g_autofree char *share = statistics_share_text(cause->count, causes->count);
        g_autofree char *running = statistics_share_text(so_far += cause->count, causes->count);

        if (i == OPEN_CAUSES)
            html_add(html, "<details class=\"more\"><summary>Rarer causes: %s</summary>\n",
                     dashboard_count(causes->ranked->len - i).text);
        html_add(html, "<details class=\"cause\"><summary><span><b>%s</b><small>%s</small></span>", cause->title,
                 detail);
        dashboard_add_bar(html, (double)cause->count / ((const Cause *)causes->ranked->pdata[0])->count);
        html_add(html, "<b class=\"r\">%s</b><small class=\"r\">%s</small><small class=\"r\">%s</small>",
                 dashboard_count(cause->count).text, share, running);
        add_when(page, cause);
        add_where(page, cause, groups);
        g_string_append(html, "</summary>\n");
        add_incidents(page, cause);
        g_string_append(html, "</details>\n");
    }
    g_string_append(html, causes->ranked->len > OPEN_CAUSES ? "</details>\n" : "");
    for (Split split = SPLIT_STATION; split <= SPLIT_LOT; split++)
        g_ptr_array_unref(groups[split]);
}

void page_add_failures(const StatisticsPage *page)
{
    const Causes *causes = page->statistics->failures;

    dashboard_begin_section(page->html, "failures", "Failures",
                            causes->count > 0 ? "By likely cause. Open a cause for its boards and their reports."
                                              : "No board failed.");
    if (causes->count > 0)
        page_add_causes(page, causes, "Likely cause", "Boards");
    g_string_append(page->html, "</section>\n");
}
