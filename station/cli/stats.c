/* bms-station stats */
#include <stdio.h>

#include "reports/statistics/statistics_report.h"
#include "station/cli/choice.h"
#include "station/cli/source.h"
#include "station/engine/options.h"

#define MAX_DAYS 3660

typedef enum {
    FORMAT_TEXT,
    FORMAT_CSV,
    FORMAT_YIELD,
    FORMAT_HTML,
} Format;

static const char *const NAMES[] = {"text", "csv", "yield", "html", NULL};

typedef struct {
    Source source;
    char *pattern;
    char *subgroup;
    char *shifts;
    char *day;
    char *days;
    char *by;
    char *folder_url;
    gboolean simulated;
    gboolean first_attempts;
} Given;

static void given_clear(Given *given)
{
    source_clear(&given->source);
    g_free(given->pattern);
    g_free(given->subgroup);
    g_free(given->shifts);
    g_free(given->day);
    g_free(given->days);
    g_free(given->by);
    g_free(given->folder_url);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Given, given_clear)

/* Turns --day and --days into --since and --until. */
static bool settle_days(Given *given, const Calendar *calendar, GError **error)
{
    Source *source = &given->source;
    uint32_t days = 1;
    gint64 last;

    if (given->day == NULL && given->days == NULL)
        return true;
    if (source->since != NULL || source->until != NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "give --day and --days, or --since and --until, but not both kinds");
    if (!calendar_parse_day(calendar, given->day != NULL ? given->day : "today", &last))
        return bms_fail(error, BMS_ERROR_USAGE, "--day takes a date such as 2027-03-04, today or yesterday, not \"%s\"",
                        given->day);
    if (given->days != NULL && !options_parse_whole("--days", given->days, 1, MAX_DAYS, &days, error))
        return false;
    source->since = calendar_day_start_utc(calendar, last + 1 - days);
    source->until = calendar_day_start_utc(calendar, last + 1);
    return true;
}

static bool parse_splits(const char *list, Format format, unsigned *splits, GError **error)
{
    g_auto(GStrv) names = g_strsplit(list != NULL ? list : "", ",", -1);

    *splits = 0;
    for (GStrv name = names; *name != NULL; name++) {
        unsigned split;

        if (!choice_parse("--by", g_strstrip(*name), SPLIT_NAMES, &split, error))
            return false;
        *splits |= 1U << split;
    }
    return *splits == 0 || format == FORMAT_YIELD ||
           bms_fail(error, BMS_ERROR_USAGE, "--by is for --format yield; the HTML page has every split");
}

static GStrv path_names(const char *path)
{
    g_autofree char *whole = g_canonicalize_filename(path, NULL);

    return g_strsplit(whole + 1, "/", -1);
}

/* Relative where the page's place is known, so that both can be moved or shared together. The caller frees. */
static char *link_to_folder(const Given *given)
{
    const Source *source = &given->source;
    g_autofree char *usual = options_default_out();
    g_auto(GStrv) folder = path_names(source->out != NULL ? source->out : usual);
    g_auto(GStrv) page =
        source->output != NULL && !g_str_has_prefix(source->output, "/dev/") ? path_names(source->output) : NULL;
    size_t shared = 0;

    if (given->folder_url != NULL)
        return g_strconcat(given->folder_url, g_str_has_suffix(given->folder_url, "/") ? "" : "/", NULL);
    if (source->database != NULL)
        return NULL;

    GString *url = g_string_new(page != NULL ? "./" : "file:///");
    while (page != NULL && page[shared] != NULL && page[shared + 1] != NULL &&
           g_strcmp0(page[shared], folder[shared]) == 0)
        shared++;
    for (size_t i = shared; page != NULL && page[i] != NULL && page[i + 1] != NULL; i++)
        g_string_append(url, "../");
    for (size_t i = shared; folder[i] != NULL; i++)
        g_string_append_c(g_string_append_uri_escaped(url, folder[i], NULL, FALSE), '/');
    return g_string_free(url, FALSE);
}

static void write_statistics(const Given *given, const StatisticsRequest *request, Format format, unsigned splits,
                             GError **error)
{
    g_autoptr(Archive) archive = source_open(&given->source, error);
    g_autoptr(Statistics) statistics = archive != NULL ? statistics_gather(archive, request, error) : NULL;
    g_autoptr(GString) text = g_string_new(NULL);
    g_autofree char *folder_url = link_to_folder(given);

    if (statistics == NULL)
        return;
    if (statistics->total.runs == 0) {
        source_tell_unknown_names(&given->source, archive);
        fprintf(stderr, "bms-station: no stored run matches%s\n",
                request->filter.kind == RUNS_REAL ? "; simulated runs count only with --virtual" : "");
    } else if (given->pattern != NULL && statistics->measurements->len == 0) {
        fprintf(stderr, "bms-station: --measurement %s: no stored measurement matches\n", given->pattern);
    }
    if (format == FORMAT_HTML)
        statistics_write_html(statistics, folder_url, text);
    else if (format == FORMAT_YIELD)
        statistics_write_yield_csv(statistics, splits, text);
    else
        (format == FORMAT_CSV ? statistics_write_csv : statistics_write_text)(statistics, text);
    source_write(&given->source, text, error);
}

ExitStatus cli_stats(Invocation *invocation, GError **error)
{
    g_auto(Given) given = {0};
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionEntry entries[] = {
        {"day", 0, 0, text, &given.day, "Only this day, in local time: a date, today or yesterday", "DAY"},
        {"days", 0, 0, text, &given.days, "Only the N days that end with --day, or today", "N"},
        {"shifts", 0, 0, text, &given.shifts, "When each shift starts (default: " CALENDAR_USUAL_SHIFTS ")", "LIST"},
        {"by", 0, 0, text, &given.by,
         "Split the yields by one of day, shift, station, operator, lot or board (or several)", "WHAT,..."},
        {"folder-url", 0, 0, text, &given.folder_url, "Where the page's readers find the results folder", "URL"},
        {"virtual", 0, 0, G_OPTION_ARG_NONE, &given.simulated, "Count the simulated runs, in place of the real ones",
         NULL},
        {"measurement", 0, 0, text, &given.pattern, "Only these; * stands for any text", "PATTERN"},
        {"first-attempts", 0, 0, G_OPTION_ARG_NONE, &given.first_attempts,
         "Leave out the values and failures of retests", NULL},
        {"subgroup", 0, 0, text, &given.subgroup, "Take N runs in a row as a subgroup (default: 1)", "N"},
        G_OPTION_ENTRY_NULL,
    };
    uint32_t subgroup = 1;
    Calendar calendar;
    unsigned format;
    unsigned splits;

    if (!source_parse(&given.source, invocation, entries, NAMES, &format, error))
        return EXIT_USAGE;
    if (given.by != NULL && given.source.format == NULL)
        format = FORMAT_YIELD;
    if ((given.subgroup != NULL &&
         !options_parse_whole("--subgroup", given.subgroup, 1, SUBGROUP_MAX_SIZE, &subgroup, error)) ||
        !calendar_parse(given.shifts != NULL ? given.shifts : CALENDAR_USUAL_SHIFTS, &calendar, error) ||
        !settle_days(&given, &calendar, error) || !parse_splits(given.by, (Format)format, &splits, error))
        return EXIT_USAGE;

    StatisticsRequest request = {.filter = source_filter(&given.source),
                                 .measurements = given.pattern,
                                 .first_attempts = given.first_attempts,
                                 .subgroup = subgroup,
                                 .calendar = &calendar,
                                 .findings = format == FORMAT_HTML};
    request.filter.kind = given.simulated ? RUNS_SIMULATED : RUNS_REAL;
    write_statistics(&given, &request, (Format)format, splits, error);
    return EXIT_PASS;
}
