/* bms-station report */
#include <stdio.h>

#include "common/serial.h"
#include "reports/exports/export.h"
#include "station/cli/source.h"
#include "station/engine/options.h"

typedef enum {
    TEXT,
    SUMMARY,
    CSV,
    WIDE,
    WIDE_RUNS,
    JSON,
    JUNIT,
    HTML,
    WSJF,
    FORMAT_COUNT
} Format;

static const char *const NAMES[FORMAT_COUNT + 1] = {"text", "summary", "csv",  "wide", "wide-runs",
                                                    "json", "junit",   "html", "wsjf"};
static const RunFormat WRITERS[FORMAT_COUNT] = {format_history, format_summary,   format_csv,
                                                format_wide,    format_wide_runs, format_json,
                                                format_junit,   format_html,      format_wsjf};
static const char *const EXTENSIONS[FORMAT_COUNT] = {
    [CSV] = "csv", [JSON] = "json", [JUNIT] = "xml", [HTML] = "html", [WSJF] = "wsjf.json"};

static bool check_into(const Source *source, unsigned *format, GError **error)
{
    if (source->format == NULL)
        *format = CSV;
    if (source->output != NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "give --output or --into, not both");
    return EXTENSIONS[*format] != NULL ||
           bms_fail(error, BMS_ERROR_USAGE, "--into takes the format csv, json, junit, html or wsjf");
}

typedef struct {
    char *process_code;
    char *part_number;
    char *revision;
    char *location;
} WsjfOptions;

static void wsjf_options_clear(WsjfOptions *options)
{
    g_free(options->process_code);
    g_free(options->part_number);
    g_free(options->revision);
    g_free(options->location);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(WsjfOptions, wsjf_options_clear)

static bool settle_wsjf(const WsjfOptions *options, unsigned format, ReportSettings *settings, GError **error)
{
    *settings = (ReportSettings){options->part_number, options->revision, options->location, 0};
    if (format != WSJF)
        return (options->process_code == NULL && options->part_number == NULL && options->revision == NULL &&
                options->location == NULL) ||
               bms_fail(error, BMS_ERROR_USAGE,
                        "--process-code, --part-number, --revision and --location are for --format wsjf");
    if (options->process_code != NULL)
        return options_parse_whole("--process-code", options->process_code, 0, G_MAXINT32, &settings->process_code,
                                   error);
    fputs("bms-station: the process code is 0; for WATS, give --process-code one that your server knows\n", stderr);
    return true;
}

ExitStatus cli_report(Invocation *invocation, GError **error)
{
    g_auto(Source) source = {0};
    g_auto(WsjfOptions) wsjf = {0};
    g_autofree char *scanned = NULL;
    g_autofree char *run_id = NULL;
    g_autofree char *into = NULL;
    gboolean simulated = FALSE;
    const GOptionEntry entries[] = {
        {"into", 0, 0, G_OPTION_ARG_FILENAME, &into, "Write a file for each run, and summary.csv, below this folder",
         "DIR"},
        {"serial", 0, 0, G_OPTION_ARG_FILENAME, &scanned, "Only this board, with all its attempts", "SN"},
        {"run", 0, 0, G_OPTION_ARG_FILENAME, &run_id, "Only this run", "RUN_ID"},
        {"virtual", 0, 0, G_OPTION_ARG_NONE, &simulated, "Only simulated runs (default: all, each marked)", NULL},
        {"process-code", 0, 0, G_OPTION_ARG_FILENAME, &wsjf.process_code, "For wsjf: the test operation's code", "N"},
        {"part-number", 0, 0, G_OPTION_ARG_FILENAME, &wsjf.part_number, "For wsjf (default: the board's name)", "TEXT"},
        {"revision", 0, 0, G_OPTION_ARG_FILENAME, &wsjf.revision, "For wsjf (default: 1)", "TEXT"},
        {"location", 0, 0, G_OPTION_ARG_FILENAME, &wsjf.location, "For wsjf (default: the computer's name)", "TEXT"},
        G_OPTION_ENTRY_NULL,
    };
    ReportSettings settings;
    unsigned format;

    if (!source_parse(&source, invocation, entries, NAMES, &format, error) ||
        (into != NULL && !check_into(&source, &format, error)) || !settle_wsjf(&wsjf, format, &settings, error))
        return EXIT_USAGE;

    g_autofree char *serial = scanned != NULL ? serial_from_label(scanned, NULL, error) : NULL;
    if (scanned != NULL && serial == NULL)
        return EXIT_USAGE;

    RunFilter filter = source_filter(&source);
    filter.serial = serial;
    filter.run_id = run_id;
    filter.kind = simulated ? RUNS_SIMULATED : RUNS_ALL;

    g_autoptr(Archive) archive = source_open(&source, error);
    g_autoptr(RunList) runs = archive != NULL ? run_list_select(archive, &filter, error) : NULL;
    if (runs == NULL)
        return EXIT_USAGE;
    *run_list_settings(runs) = settings;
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
