/* bms-station: finds the command, and tells its error. */
#include <locale.h>
#include <stdio.h>

#include "common/suggestion.h"
#include "station/cli/commands.h"
#include "station/cli/terminal.h"

static void print_usage(FILE *stream)
{
    fputs("Usage:\n  bms-station COMMAND [OPTION...]\n\n"
          "Production test and calibration of battery-management boards\n\n"
          "Commands:\n",
          stream);
    for (const Command *command = COMMANDS; command->name != NULL; command++) {
        if (command->example != NULL)
            fprintf(stream, "  %-12s %s\n", command->name, command->summary);
    }
    fprintf(stream,
            "\nOptions:\n"
            "  -h, --help   Show this; after a command, its options and an example\n"
            "  --version    Show the version\n\n"
            "Example:\n%s\n"
            "The examples need no hardware. For a real bench, give --bench and its file in place of --virtual.\n\n"
            "Exit status:\n  0 PASS, 1 FAIL, 2 bad usage or file, 3 bench error, 4 aborted, 5 PARTIAL.\n\n"
            "Files:\n"
            "  A name is looked for in the folder boards, benches, limits or instruments of ~/.config/bms-station,\n"
            "  /etc/xdg/bms-station and /etc/bms-station, and then among the shipped files.\n"
            "  Results go to ~/.local/share/bms-station/results, unless --out is given.\n\n"
            "Environment:\n"
            "  BMS_BENCH        The default of --bench\n"
            "  NO_COLOR         If set, there is no colour even on a terminal\n"
            "  XDG_CONFIG_HOME  In place of ~/.config\n"
            "  XDG_CONFIG_DIRS  In place of /etc/xdg\n"
            "  XDG_DATA_HOME    In place of ~/.local/share\n",
            COMMANDS[0].example);
}

static ExitStatus invoke(const Command *command, char **arguments)
{
    /* The signal thread may use it until the process ends. */
    static ClockControl control;
    g_autofree char *program = g_strconcat("bms-station ", command->name, NULL);
    g_autofree char *example = command->example != NULL ? g_strconcat("Example:\n", command->example, NULL) : NULL;
    g_autoptr(GOptionContext) context = g_option_context_new(command->operand);
    Invocation invocation = {command->name, context, g_strdupv(arguments), &control};
    g_autoptr(GError) error = NULL;

    control.alarm = terminal_alarm();
    g_set_prgname(program);
    g_option_context_set_summary(context, command->summary);
    g_option_context_set_description(context, example);

    ExitStatus status = command->function(&invocation, &error);
    g_strfreev(invocation.arguments);
    if (error == NULL)
        return status;
    fflush(stdout);
    fprintf(stderr, "bms-station: %s\n", error->message);
    return exit_status_worse(status, exit_status_of_error(error));
}

/* `arguments` start with the command's name. */
static ExitStatus dispatch(char **arguments)
{
    g_autoptr(GStrvBuilder) offered = g_strv_builder_new();

    for (const Command *command = COMMANDS; command->name != NULL; command++) {
        if (g_str_equal(arguments[0], command->name))
            return invoke(command, arguments);
        if (command->example != NULL)
            g_strv_builder_add(offered, command->name);
    }
    g_strv_builder_add_many(offered, "--help", "--version", NULL);

    g_auto(GStrv) names = g_strv_builder_end(offered);
    g_autofree char *list = g_strjoinv(", ", names);
    fprintf(stderr, "bms-station: there is no command \"%s\"; give one of %s%s\n", arguments[0], list,
            suggest(arguments[0], (const char *const *)names).text);
    return EXIT_USAGE;
}

int main(int argc, char **argv)
{
    static const char *const HELP[] = {"--help", "-h", "help", NULL};

    /* All text is UTF-8. In the C locale of a CI rig, GLib would print question marks in the help. */
    setlocale(LC_CTYPE, "C.UTF-8");
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    if (g_str_equal(argv[1], "--version")) {
        puts("bms-station " BMS_VERSION);
        return EXIT_PASS;
    }
    if (!g_strv_contains(HELP, argv[1]))
        return (int)dispatch(&argv[1]);
    if (argc > 2)
        return (int)dispatch((char *[]){argv[2], "--help", NULL});
    print_usage(stdout);
    return EXIT_PASS;
}
