/* bms-station guard: the process that a station starts, to make the bench safe if that station dies. */
#include <stdio.h>

#include "station/cli/commands.h"
#include "station/engine/signals.h"
#include "station/engine/station.h"

ExitStatus cli_guard(Invocation *invocation, GError **error)
{
    g_auto(Options) options = {0};
    bool acted = false;
    bool by_hand = false;

    options_add(&options, OPTIONS_BENCH, invocation->context);
    if (!invocation_parse(invocation, NULL, NULL, error) || !options_complete(&options, error))
        return EXIT_USAGE;
    signals_stop_runs(invocation->control);
    if (station_guard(&options, invocation->control, &acted, &by_hand, error) && acted)
        fprintf(stderr, "bms-station: the station died in mid-run; its guardian has switched every output off%s\n",
                by_hand ? " but the current loop's supply: switch that off by hand" : "");
    else if (acted)
        g_prefix_error(error, "the station died in mid-run, and ");
    return EXIT_PASS;
}
