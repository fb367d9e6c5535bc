/* bms-station replay */
#include <stdio.h>

#include "reports/store/store.h"
#include "station/cli/commands.h"
#include "station/cli/terminal.h"
#include "station/engine/rerun.h"

static bool store_rerun(const char *folder, Record *record, GError **error)
{
    g_autoptr(Store) store = store_open(folder, error);

    return store != NULL && store_begin_run(store, record, error) && store_finish_run(store, record, error);
}

ExitStatus cli_replay(Invocation *invocation, GError **error)
{
    g_autofree char *out = NULL;
    const GOptionEntry entries[] = {
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &out, "Store the results here, marked as simulated", "DIR"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(Terminal) terminal = terminal_new(false);
    RunListener listener = terminal_listener(&terminal);
    g_auto(Rerun) rerun = {0};
    const char *path = NULL;

    g_option_context_add_main_entries(invocation->context, entries, NULL);
    if (!invocation_parse(invocation, "trace file", &path, error) || !rerun_trace(path, &listener, &rerun, error))
        return EXIT_USAGE;
    if (rerun.release != NULL) {
        fputs(rerun.as_recorded, stdout);
        bms_set_error(error, BMS_ERROR_BENCH,
                      "this trace was made by bms-station %s, and this release, " BMS_VERSION
                      ", does not do the same; so the run is shown as it was recorded%s. To replay it, use release %s",
                      rerun.release, out != NULL ? ", and is not stored" : "", rerun.release);
        return EXIT_BENCH;
    }
    if (out != NULL && !store_rerun(out, rerun.record, error))
        return EXIT_USAGE;
    terminal_show_verdict(&terminal, rerun.record, out);
    if (rerun.difference != NULL)
        bms_set_error(error, BMS_ERROR_BENCH, "the replay departs from the trace: %s", rerun.difference);
    else if (rerun.compared)
        puts("Every value and verdict is the same as in the traced run.");
    return exit_status_of_verdict(rerun.record->verdict, false);
}
