/* bms-station safe */
#include <stdio.h>

#include "station/cli/commands.h"
#include "station/cli/terminal_prompts.h"
#include "station/engine/signals.h"
#include "station/engine/station.h"

ExitStatus cli_safe(Invocation *invocation, GError **error)
{
    g_auto(Options) options = {0};
    const GOptionEntry entries[] = {
        /* So that the options of a run can be passed on as they are. A mistake in that file must not stop this. */
        {"board", 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_FILENAME, &options.board, NULL, NULL},
        G_OPTION_ENTRY_NULL,
    };

    options_add(&options, OPTIONS_BENCH, invocation->context);
    g_option_context_add_main_entries(invocation->context, entries, NULL);
    if (!invocation_parse(invocation, NULL, NULL, error) || !options_complete(&options, error))
        return EXIT_USAGE;
    signals_stop_runs(invocation->control);

    int stopped = 0;
    bool by_hand = false;

    terminal_prompts_offer(&options);

    bool safe = station_take_over(&options, invocation->control, &stopped, &by_hand, error);
    if (stopped != 0)
        printf("Stopped the station that had this bench (process %d).\n", stopped);
    if (safe && by_hand)
        puts("Every output that takes commands is off. Switch the current loop's supply off by hand.");
    else if (safe)
        puts("Every output is off, and every relay is released.");
    return EXIT_PASS;
}
