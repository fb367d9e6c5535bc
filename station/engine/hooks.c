#include "station/engine/hooks.h"

#include <glib/gstdio.h>
#include <stdio.h>

#include "drivers/ports/process_port.h"
#include "reports/exports/export.h"
#include "station/engine/run.h"

#define DEFAULT_PATIENCE_S 30
#define MAX_SHOWN_CHARACTERS 300
/* From here on the status is the shell's: the command could not be started, or was killed. */
#define FIRST_SHELL_STATUS 126

/* A board's particulars reach the command only as data, never as part of what the shell reads. */
static GStrv variables_of(const Options *options, const Record *record, const char *json_path)
{
    bool ended = record->verdict != VERDICT_RUNNING;
    g_autofree char *report = ended ? g_build_filename(options->out, record->report, NULL) : NULL;
    g_autoptr(GStrvBuilder) variables = g_strv_builder_new();
    const char *const all[][2] = {
        {"BMS_JSON", json_path},
        {"BMS_SERIAL", record->serial},
        {"BMS_BOARD", record->board},
        {"BMS_LOT", options->lot},
        {"BMS_SIMULATED", record->simulated ? "1" : "0"},
        {"BMS_VERDICT", ended ? verdict_name(record->verdict) : NULL},
        {"BMS_RUN_ID", record->run_id},
        {"BMS_REPORT", report},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(all); i++) {
        g_autofree char *variable = g_strconcat(all[i][0], "=", all[i][1], NULL);

        g_strv_builder_add(variables, variable);
    }
    return g_strv_builder_end(variables);
}

/* The end of the output, where a program says what went wrong, on one line. */
static char *last_words(const char *output)
{
    g_autoptr(GRegex) blanks = g_regex_new("[\\s\\p{Cc}]+", 0, 0, NULL);
    g_autofree char *line = g_strstrip(g_regex_replace_literal(blanks, output, -1, 0, " ", 0, NULL));
    glong excess = g_utf8_strlen(line, -1) - MAX_SHOWN_CHARACTERS;

    return excess > 0 ? g_strconcat("...", g_utf8_offset_to_pointer(line, excess), NULL) : g_strdup(line);
}

static bool run_shell(const char *command, const char *const *variables, Clock *clock, double patience_s,
                      GError **error)
{
    const char *const arguments[] = {"/bin/sh", "-c", "exec /bin/sh -c \"$1\" <\"$BMS_JSON\"", "sh", command, NULL};
    g_autoptr(Port) port = process_port_open(arguments, variables, true, clock, error);
    int status = 0;
    g_autofree char *output =
        port != NULL ? process_port_collect(port, clock_now(clock) + patience_s, &status, error) : NULL;
    g_autofree char *words = output != NULL ? last_words(output) : NULL;

    if (output == NULL)
        return false;
    return status == 0 || bms_fail(error, status < FIRST_SHELL_STATUS ? BMS_ERROR_REFUSED : BMS_ERROR_BENCH,
                                   "%s%s(exit status %d)", words, words[0] != '\0' ? " " : "", status);
}

static bool run_command(const Options *options, const char *command, ClockControl *control, const Record *record,
                        GError **error)
{
    g_autoptr(Clock) clock = clock_new_real(control);
    g_autoptr(GPtrArray) records = g_ptr_array_new();
    g_autofree char *folder = g_dir_make_tmp("bms-run-XXXXXX", NULL);

    if (folder == NULL)
        return bms_fail(error, BMS_ERROR_STORE, "cannot make a folder in %s", g_get_tmp_dir());

    g_autofree char *path = g_build_filename(folder, "run.json", NULL);
    g_auto(GStrv) variables = variables_of(options, record, path);
    g_ptr_array_add(records, (gpointer)record);

    bool done = export_json(records, path, error) &&
                run_shell(command, (const char *const *)variables, clock,
                          options->command_timeout_s > 0 ? options->command_timeout_s : DEFAULT_PATIENCE_S, error);
    g_remove(path);
    g_rmdir(folder);
    return done;
}

bool hooks_before(const Options *options, ClockControl *control, const Record *record, GError **error)
{
    GError *problem = NULL;

    for (GStrv command = options->before; command != NULL && *command != NULL && problem == NULL; command++)
        run_command(options, *command, control, record, &problem);
    if (problem == NULL)
        return true;
    if (bms_error_is(problem, BMS_ERROR_REFUSED))
        g_prefix_error(&problem, "--before does not let %s be tested: ", record->serial);
    else
        g_prefix_error(&problem, "%s was not tested, since --before gave no answer: ", record->serial);
    g_propagate_error(error, problem);
    return false;
}

static void log_failure(const char *folder, const Record *record, const char *failure)
{
    g_autofree char *path = g_build_filename(folder, HOOKS_FAILURE_LOG, NULL);
    FILE *log = fopen(path, "ae");

    if (log == NULL)
        return;
    fprintf(log, "%s\t%s\t%s\t%s\n", record->run_id, record->serial, verdict_name(record->verdict), failure);
    fclose(log);
}

void hooks_after(const Options *options, Record *record)
{
    for (GStrv command = options->after; command != NULL && *command != NULL; command++) {
        g_autoptr(GError) problem = NULL;

        /* Nothing may hold that warning up. */
        if (record_fact(record, RUN_FACT_STILL_LIVE) != NULL)
            bms_set_error(&problem, BMS_ERROR_BENCH, "it was not started, since outputs may still be on");
        else if (run_command(options, *command, NULL, record, &problem))
            continue;
        if (record_fact(record, HOOKS_FACT_FAILURE) == NULL)
            record_set_fact(record, HOOKS_FACT_FAILURE, problem->message);
        log_failure(options->out, record, problem->message);
    }
}
