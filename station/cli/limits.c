/* bms-station limits */
#include <stdio.h>

#include "fixtures/files/data_files.h"
#include "station/cli/commands.h"
#include "station/engine/setup.h"

/* Only a plan knows its measurements' units. Without `own_limits`, the board's own are read with it. */
static Setup *load_board(const char *board, const char *own_limits, GError **error)
{
    g_auto(Options) options = {.board = g_strdup(board), .bench = g_strdup("line")};

    options.limits = own_limits != NULL ? g_canonicalize_filename(own_limits, NULL) : NULL;
    return setup_load(&options, error);
}

static bool adopt_units(Limits *limits, const Plan *plan, GError **error)
{
    for (unsigned i = 0; i < plan->count; i++) {
        for (guint j = 0; j < plan->steps[i].measurements->len; j++) {
            const Declared *declared = &g_array_index(plan->steps[i].measurements, Declared, j);

            if (!plan_takes_built_in(declared, limits) &&
                !limits_adopt_unit(limits, declared->name, declared->unit, error))
                return false;
        }
    }
    return true;
}

static bool suit_board(Limits *limits, const char *board, GError **error)
{
    g_autoptr(Setup) setup = load_board(board, limits_path(limits), error);

    return setup != NULL && adopt_units(limits, setup->plan, error);
}

/* A name means the same on every board. A board whose own files are faulty is no concern of this table. */
static bool suit_known_names(Limits *limits, GError **error)
{
    g_auto(GStrv) boards = data_file_names(DATA_BOARD);

    for (GStrv board = boards; *board != NULL; board++) {
        g_autoptr(Setup) setup = load_board(*board, NULL, NULL);

        if (setup != NULL && !adopt_units(limits, setup->plan, error))
            return false;
    }
    return true;
}

ExitStatus cli_limits(Invocation *invocation, GError **error)
{
    g_autofree char *board = NULL;
    const GOptionEntry entries[] = {
        {"board", 0, 0, G_OPTION_ARG_FILENAME, &board, "Also check that the table suits this board's plan", "BOARD"},
        G_OPTION_ENTRY_NULL,
    };
    const char *name = NULL;

    g_option_context_add_main_entries(invocation->context, entries, NULL);
    if (!invocation_parse(invocation, "limits file, or the name of a shipped one", &name, error))
        return EXIT_USAGE;

    g_autofree char *path = data_file_find(DATA_LIMITS, name, NULL, error);
    g_autoptr(Limits) limits = path != NULL ? limits_load(path, error) : NULL;
    if (limits == NULL || !(board != NULL ? suit_board(limits, board, error) : suit_known_names(limits, error)))
        return EXIT_USAGE;

    g_autofree char *csv = limits_to_csv(limits);
    fputs(limits_warnings(limits), stderr);
    fputs(csv, stdout);
    invocation_finish_output(error);
    return EXIT_PASS;
}
