/* bms-station calibration */
#include <stdio.h>

#include "station/cli/commands.h"
#include "station/cli/terminal_prompts.h"
#include "station/engine/signals.h"
#include "station/service/service.h"

static bool check(bool restore, const char *serial, const char *run_id, GError **error)
{
    if (restore)
        return serial != NULL || bms_fail(error, BMS_ERROR_USAGE, "--restore needs the board's --serial");
    return (serial == NULL && run_id == NULL) || bms_fail(error, BMS_ERROR_USAGE, "--serial and --run need --restore");
}

ExitStatus cli_calibration(Invocation *invocation, GError **error)
{
    g_auto(Options) options = {0};
    g_auto(ServiceReport) report = {0};
    g_autofree char *serial = NULL;
    g_autofree char *run_id = NULL;
    gboolean restore = FALSE;
    const GOptionEntry entries[] = {
        {"restore", 0, 0, G_OPTION_ARG_NONE, &restore, "Write the board's record again, from the results", NULL},
        {"serial", 0, 0, G_OPTION_ARG_FILENAME, &serial, "With --restore: the board's serial number", "SN"},
        {"run", 0, 0, G_OPTION_ARG_FILENAME, &run_id, "With --restore: from this run, not the latest", "RUN_ID"},
        G_OPTION_ENTRY_NULL,
    };

    options_add(&options, OPTIONS_SERVICE, invocation->context);
    g_option_context_add_main_entries(invocation->context, entries, NULL);
    if (!invocation_parse(invocation, NULL, NULL, error) ||
        !invocation_require(invocation, "--board", options.board, error) || !check(restore, serial, run_id, error) ||
        !options_complete(&options, error))
        return EXIT_USAGE;
    terminal_prompts_offer(&options);
    signals_stop_runs(invocation->control);
    if (restore ? !service_restore_calibration(&options, serial, run_id, invocation->control, &report, error)
                : !service_show_calibration(&options, invocation->control, &report, error))
        return EXIT_PASS;
    if (report.simulated)
        puts("SIMULATED: this is a virtual board.");
    if (restore)
        printf("Restored from run %s\n", report.run_id);
    printf("Calibration: %s\n%s", report.calibration, report.table);
    if (report.origin != NULL)
        printf("Written by %s\n", report.origin);
    return EXIT_PASS;
}
