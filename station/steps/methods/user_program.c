#include "station/steps/methods/user_program.h"

#include <string.h>

#include "drivers/ports/process_port.h"

void user_program_read(Ini *ini, const char *section, UserProgram *program)
{
    g_autoptr(GError) problem = NULL;

    program->role = step_name_in(section);
    program->patience_s = ini_number(ini, section, "timeout_s", 0.1, 3600, 30);
    if (!g_shell_parse_argv(ini_text(ini, section, "command", NULL), NULL, &program->arguments, &problem)) {
        ini_reject(ini, section, "command", "command cannot be read: %s", problem->message);
        return;
    }
    if (strchr(program->arguments[0], '/') != NULL) {
        g_autofree char *file = g_canonicalize_filename(ini_path(ini), NULL);
        g_autofree char *folder = g_path_get_dirname(file);
        g_autofree char *given = program->arguments[0];

        program->arguments[0] = g_canonicalize_filename(given, folder);
    }
}

void user_program_clear(UserProgram *program)
{
    g_strfreev(program->arguments);
}

GStrv user_program_run(Step *step, const UserProgram *program, const char *const *variables, GError **error)
{
    g_autofree char *serial = g_strconcat("BMS_SERIAL=", step->serial, NULL);
    g_autofree char *board = g_strconcat("BMS_BOARD=", step->board->name, NULL);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    int status = 0;

    g_strv_builder_add_many(builder, serial, board, step->simulated ? "BMS_SIMULATED=1" : "BMS_SIMULATED=0", NULL);
    if (variables != NULL)
        g_strv_builder_addv(builder, (const char **)variables);

    g_auto(GStrv) all = g_strv_builder_end(builder);
    g_autoptr(Port) port =
        step->outside.start_program(step->outside.context, program->role, (const char *const *)program->arguments,
                                    (const char *const *)all, false, error);
    g_autofree char *output =
        port != NULL ? process_port_collect(port, clock_now(step->clock) + program->patience_s, &status, error) : NULL;
    if (output != NULL && status != 0)
        bms_set_error(error, BMS_ERROR_BENCH, "it ends with status %d", status);
    return output != NULL && status == 0 ? g_strsplit_set(output, "\n", -1) : NULL;
}
