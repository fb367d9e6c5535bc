/* bms-station grr */
#include <stdio.h>

#include "reports/statistics/gauge_report.h"
#include "reports/statistics/gauge_sources.h"
#include "reports/text/plain_text.h"
#include "station/cli/choice.h"
#include "station/cli/source.h"

static const char *const APPRAISERS[] = {
    [APPRAISER_OPERATOR] = "operator", [APPRAISER_STATION] = "station", [APPRAISER_BENCH] = "bench", NULL};

static const char *const DECIMAL_MARKS[] = {"auto", "point", "comma", NULL};

typedef enum {
    FORMAT_TEXT,
    FORMAT_CSV,
    FORMAT_HTML,
} Format;

typedef struct {
    Source source;
    char *file;
    char *pattern;
    char *by;
    char *decimal;
    char *tolerance_text;
    gboolean simulated;
} Request;

static void request_clear(Request *request)
{
    source_clear(&request->source);
    g_free(request->file);
    g_free(request->pattern);
    g_free(request->by);
    g_free(request->decimal);
    g_free(request->tolerance_text);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

static GPtrArray *read_runs(const Request *request, GError **error)
{
    RunFilter filter = source_filter(&request->source);
    unsigned appraiser;

    filter.kind = request->simulated ? RUNS_SIMULATED : RUNS_REAL;
    if (!choice_parse("--by", request->by, APPRAISERS, &appraiser, error))
        return NULL;

    g_autoptr(Archive) archive = source_open(&request->source, error);
    if (archive == NULL)
        return NULL;

    GPtrArray *studies = gauge_read_runs(archive, &filter, request->pattern, (Appraiser)appraiser, error);
    if (studies == NULL)
        source_tell_unknown_names(&request->source, archive);
    return studies;
}

static bool chooses_runs(const Request *request)
{
    const Source *source = &request->source;
    const char *const given[] = {source->out,     source->database, source->board,         source->bench,
                                 source->station, source->lot,      source->operator_name, source->verdicts,
                                 source->since,   source->until,    request->pattern};

    for (size_t i = 0; i < G_N_ELEMENTS(given); i++) {
        if (given[i] != NULL)
            return true;
    }
    return false;
}

static GPtrArray *read_studies(const Request *request, GPtrArray *notes, GError **error)
{
    unsigned mark;

    if (request->file == NULL && request->decimal == NULL)
        return read_runs(request, error);
    if (request->file == NULL)
        bms_set_error(error, BMS_ERROR_USAGE, "--decimal is for the table that --csv names");
    else if (chooses_runs(request))
        bms_set_error(error, BMS_ERROR_USAGE,
                      "--csv takes the whole file; the options that choose stored runs do not apply");
    else if (choice_parse("--decimal", request->decimal, DECIMAL_MARKS, &mark, error))
        return gauge_read_file(request->file, &(GaugeFileOptions){request->by, "\0.,"[mark], notes}, error);
    return NULL;
}

static void tell(const GPtrArray *notes)
{
    for (guint i = 0; i < notes->len; i++) {
        g_autoptr(GString) line = g_string_new(NULL);

        plain_text_add(line, notes->pdata[i], 0);
        fprintf(stderr, "bms-station: %s\n", line->str);
    }
}

static bool set_tolerance(const GPtrArray *studies, const char *text, GError **error)
{
    GaugeStudy *study = studies->pdata[0];

    if (studies->len > 1)
        return bms_fail(error, BMS_ERROR_USAGE, "--tolerance is for one measurement, and there are %u", studies->len);
    return (number_parse(text, &study->tolerance) && study->tolerance > 0) ||
           bms_fail(error, BMS_ERROR_USAGE, "--tolerance takes a number above 0, not \"%s\"", text);
}

static bool analyse(const GPtrArray *studies, GArray *outcomes, GError **error)
{
    for (guint i = 0; i < studies->len; i++) {
        GaugeOutcome outcome = {.study = studies->pdata[i]};

        if (!gauge_analyse(outcome.study, &outcome.result, error)) {
            g_prefix_error(error, "%s: ", outcome.study->measurement);
            return false;
        }
        g_array_append_val(outcomes, outcome);
    }
    return true;
}

ExitStatus cli_grr(Invocation *invocation, GError **error)
{
    static const char *const NAMES[] = {"text", "csv", "html", NULL};
    g_auto(Request) request = {0};
    g_autofree char *by_help = choice_help("The appraiser (with --csv, a column's title or none)", APPRAISERS);
    g_autofree char *decimal_help = choice_help("The decimal mark of --csv", DECIMAL_MARKS);
    const GOptionEntry entries[] = {
        {"csv", 0, 0, G_OPTION_ARG_FILENAME, &request.file,
         "Read a table of part, appraiser and value, not stored runs", "FILE"},
        {"virtual", 0, 0, G_OPTION_ARG_NONE, &request.simulated, "Take the simulated runs, in place of the real ones",
         NULL},
        {"measurement", 0, 0, G_OPTION_ARG_FILENAME, &request.pattern, "Only these; * stands for any text", "PATTERN"},
        {"by", 0, 0, G_OPTION_ARG_FILENAME, &request.by, by_help, "WHAT"},
        {"decimal", 0, 0, G_OPTION_ARG_FILENAME, &request.decimal, decimal_help, "MARK"},
        {"tolerance", 0, 0, G_OPTION_ARG_FILENAME, &request.tolerance_text, "High limit less low (default: as stored)",
         "SPAN"},
        G_OPTION_ENTRY_NULL,
    };
    g_autoptr(GPtrArray) studies = NULL;
    g_autoptr(GArray) outcomes = g_array_new(FALSE, FALSE, sizeof(GaugeOutcome));
    g_autoptr(GPtrArray) notes = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) text = g_string_new(NULL);
    unsigned format;

    if (!source_parse(&request.source, invocation, entries, NAMES, &format, error))
        return EXIT_USAGE;
    studies = read_studies(&request, notes, error);
    tell(notes);
    if (studies == NULL || (request.tolerance_text != NULL && !set_tolerance(studies, request.tolerance_text, error)) ||
        !analyse(studies, outcomes, error))
        return EXIT_USAGE;
    if (format == FORMAT_TEXT && request.simulated)
        g_string_append(text, "SIMULATED: these are not real boards\n");
    if (format == FORMAT_HTML)
        gauge_write_html(outcomes, notes, request.simulated, text);
    else
        (format == FORMAT_TEXT ? gauge_write_text : gauge_write_csv)(outcomes, text);
    source_write(&request.source, text, error);
    return EXIT_PASS;
}
