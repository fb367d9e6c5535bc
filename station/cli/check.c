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

ExitStatus cli_check(Invocation *invocation, GError **error)
{
    g_auto(Options) options = {0};
    g_autoptr(Setup) setup = NULL;
    g_autoptr(GArray) findings = NULL;

    options_add(&options, OPTIONS_BOARD | OPTIONS_BENCH | OPTIONS_VIRTUAL, invocation->context);
    if (!invocation_parse(invocation, NULL, NULL, error) || !options_complete(&options, error))
        return EXIT_USAGE;
    if (options.is_virtual && options.board == NULL) {
        bms_set_error(error, BMS_ERROR_USAGE, "--virtual needs --board");
        return EXIT_USAGE;
    }
    signals_stop_runs(invocation->control);
    setup = setup_load(&options, error);
    findings = setup != NULL ? inspection_run(setup, &options, invocation->control, error) : NULL;
    if (findings == NULL)
        return EXIT_USAGE;
    show_findings(findings);
    return atomic_load(&invocation->control->stop) ? EXIT_ABORTED : LEVELS[inspection_worst(findings)].status;
}
