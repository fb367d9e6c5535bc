/* bms-station check */
#include <stdio.h>

#include "station/cli/commands.h"
#include "station/cli/terminal.h"
#include "station/engine/inspection.h"
#include "station/engine/signals.h"

static const struct {
    Tone tone;
    ExitStatus status;
    const char *word;
    const char *conclusion;
} LEVELS[] = {
    [FINDING_GOOD] = {TONE_GOOD, EXIT_PASS, "ok", "The bench is ready."},
    [FINDING_WARNING] = {TONE_DOUBTFUL, EXIT_PASS, "warning", "The bench is ready, with warnings."},
    [FINDING_STEP_IMPOSSIBLE] = {TONE_BAD, EXIT_PARTIAL, "cannot", "The bench can do only a part of the plan."},
    [FINDING_FILE_UNUSABLE] = {TONE_BAD, EXIT_USAGE, "unusable", "A file that the plan needs cannot be used."},
    [FINDING_FILE_INCOMPLETE] = {TONE_BAD, EXIT_USAGE, "missing", "No instrument was contacted."},
    [FINDING_BENCH_FAULT] = {TONE_BAD, EXIT_BENCH, "ERROR", "The bench is not ready."},
};

static void show_findings(const GArray *findings)
{
    g_auto(Terminal) terminal = terminal_new(false);
    const char *topic = NULL;

    for (guint i = 0; i < findings->len; i++) {
        const Finding *finding = &g_array_index(findings, Finding, i);

        if (g_strcmp0(topic, finding->topic) != 0)
            puts(finding->topic);
        topic = finding->topic;
        fputs("  ", stdout);
        terminal_show_word(&terminal, LEVELS[finding->level].tone, LEVELS[finding->level].word, 9);
        printf("%-24s %s\n", finding->subject, finding->text);
    }
    puts(LEVELS[inspection_worst(findings)].conclusion);
}

static char *default_report_name(void)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();

    return g_date_time_format(now, "exercise-%Y%m%d-%H%M%S.txt");
}

static bool write_report(const char *path, const char *text, GError **error)
{
    g_autoptr(GError) problem = NULL;

    return g_file_set_contents(path, text, -1, &problem) ||
           bms_fail(error, BMS_ERROR_USAGE, "the report cannot be written: %s", problem->message);
}

static char *report_text(const Setup *setup, const GArray *findings, const GString *transcript)
{
    GString *text = g_string_new("bms-station " BMS_VERSION " check --exercise\n\n# Findings\n");

    for (guint i = 0; i < findings->len; i++) {
        const Finding *finding = &g_array_index(findings, Finding, i);

        g_string_append_printf(text, "%-8s %s, %s: %s\n", LEVELS[finding->level].word, finding->topic, finding->subject,
                               finding->text);
    }
    g_string_append_printf(text, "\n# Bench file\n%s\n# Transcript: seconds, role, > sent or < received\n%s",
                           ini_source(setup->bench->ini), transcript->str);
    return g_string_free(text, FALSE);
}

/* The file is begun first, so that a bad path costs no exercise. */
static GArray *exercise(const Setup *setup, const Options *options, ClockControl *control, const char *path,
                        GError **error)
{
    g_autoptr(GString) transcript = g_string_new(NULL);
    g_autoptr(GError) problem = NULL;

    if (!write_report(path, "The exercise did not end.\n", error))
        return NULL;

    GArray *findings = inspection_exercise(setup, options, control, transcript, error);
    if (findings == NULL) {
        remove(path);
        return NULL;
    }

    g_autofree char *text = report_text(setup, findings, transcript);
    if (write_report(path, text, &problem))
        inspection_add(findings, "Report", FINDING_GOOD, "file", path);
    else
        inspection_add(findings, "Report", FINDING_FILE_UNUSABLE, "file", problem->message);
    return findings;
}

static bool check_choices(const Options *options, bool exercises, const char *report, GError **error)
{
    if (options->is_virtual && options->board == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "--virtual needs --board");
    return report == NULL || exercises || bms_fail(error, BMS_ERROR_USAGE, "--report needs --exercise");
}

ExitStatus cli_check(Invocation *invocation, GError **error)
{
    g_auto(Options) options = {0};
    g_autoptr(Setup) setup = NULL;
    g_autoptr(GArray) findings = NULL;
    g_autofree char *report = NULL;
    gboolean exercises = FALSE;
    const GOptionEntry entries[] = {
        {"exercise", 0, 0, G_OPTION_ARG_NONE, &exercises, "With no board fitted, try every command at harmless levels",
         NULL},
        {"report", 0, 0, G_OPTION_ARG_FILENAME, &report, "Where the exercise writes its report", "FILE"},
        G_OPTION_ENTRY_NULL,
    };

    options_add(&options, OPTIONS_BOARD | OPTIONS_BENCH | OPTIONS_VIRTUAL, invocation->context);
    g_option_context_add_main_entries(invocation->context, entries, NULL);
    if (!invocation_parse(invocation, NULL, NULL, error) || !options_complete(&options, error) ||
        !check_choices(&options, exercises, report, error))
        return EXIT_USAGE;
    signals_stop_runs(invocation->control);
    setup = setup_load(&options, error);
    if (setup == NULL || !setup_check_output(setup, "--report", report, error))
        return EXIT_USAGE;
    if (exercises && report == NULL)
        report = default_report_name();
    findings = exercises ? exercise(setup, &options, invocation->control, report, error)
                         : inspection_run(setup, &options, invocation->control, error);
    if (findings == NULL)
        return EXIT_USAGE;
    show_findings(findings);
    return atomic_load(&invocation->control->stop) ? EXIT_ABORTED : LEVELS[inspection_worst(findings)].status;
}
