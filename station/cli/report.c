/* bms-station report */
#include "reports/exports/export.h"
#include "station/cli/source.h"

typedef enum {
    TEXT,
    SUMMARY,
    CSV,
    WIDE,
    WIDE_RUNS,
    JSON,
    JUNIT,
    HTML,
    FORMAT_COUNT
} Format;

static const char *const NAMES[FORMAT_COUNT + 1] = {"text",      "summary", "csv",   "wide",
                                                    "wide-runs", "json",    "junit", "html"};
static const RunFormat WRITERS[FORMAT_COUNT] = {format_history,   format_summary, format_csv,   format_wide,
                                                format_wide_runs, format_json,    format_junit, format_html};
static const char *const EXTENSIONS[FORMAT_COUNT] = {[CSV] = "csv", [JSON] = "json", [JUNIT] = "xml", [HTML] = "html"};

static bool check_into(const Source *source, unsigned *format, GError **error)
{
    if (source->format == NULL)
        *format = CSV;
    if (source->output != NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "give --output or --into, not both");
    return EXTENSIONS[*format] != NULL ||
           bms_fail(error, BMS_ERROR_USAGE, "--into takes the format csv, json, junit or html");
}

ExitStatus cli_report(Invocation *invocation, GError **error)
{
    g_auto(Source) source = {0};
    g_autofree char *serial = NULL;
    g_autofree char *run_id = NULL;
    g_autofree char *into = NULL;
    gboolean simulated = FALSE;
    const GOptionEntry entries[] = {
        {"into", 0, 0, G_OPTION_ARG_FILENAME, &into, "Write a file for each run, and summary.csv, below this folder",
         "DIR"},
        {"serial", 0, 0, G_OPTION_ARG_FILENAME, &serial, "Only this board, with all its attempts", "SN"},
        {"run", 0, 0, G_OPTION_ARG_FILENAME, &run_id, "Only this run", "RUN_ID"},
        {"virtual", 0, 0, G_OPTION_ARG_NONE, &simulated, "Only simulated runs (default: all, each marked)", NULL},
        G_OPTION_ENTRY_NULL,
    };
    unsigned format;

    if (!source_parse(&source, invocation, entries, NAMES, &format, error) ||
        (into != NULL && !check_into(&source, &format, error)))
        return EXIT_USAGE;

    RunFilter filter = source_filter(&source);
    filter.serial = serial;
    filter.run_id = run_id;
    filter.kind = simulated ? RUNS_SIMULATED : RUNS_ALL;

    g_autoptr(Archive) archive = source_open(&source, error);
    g_autoptr(RunList) runs = archive != NULL ? run_list_select(archive, &filter, error) : NULL;
    if (runs == NULL)
        return EXIT_USAGE;
    if (run_list_length(runs) == 0)
        source_tell_unknown_names(&source, archive);
    /* An empty JUnit file would pass for success. */
    if (run_list_length(runs) == 0)
        bms_set_error(error, BMS_ERROR_USAGE, "no stored run matches%s%s", serial != NULL ? " the serial " : "",
                      serial != NULL ? serial : "");
    else if (into != NULL)
        export_each_run(runs, WRITERS[format], EXTENSIONS[format], into, error);
    else
        export_runs(runs, WRITERS[format], source.output, error);
    return EXIT_PASS;
}
