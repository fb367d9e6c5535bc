/* bms-station images */
#include <stdio.h>

#include "station/cli/commands.h"
#include "station/service/service_images.h"

ExitStatus cli_images(Invocation *invocation, GError **error)
{
    g_autofree char *board = NULL;
    g_autofree char *out = NULL;
    gboolean only_header = FALSE;
    const GOptionEntry entries[] = {
        {"board", 0, 0, G_OPTION_ARG_FILENAME, &board, "The board's name, or its file", "BOARD"},
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &out,
         "Where they go (default: beside your board file, where the station looks)", "DIR"},
        {"header", 0, 0, G_OPTION_ARG_NONE, &only_header,
         "Only write the settings as a C header, for a port of your own", NULL},
        G_OPTION_ENTRY_NULL,
    };

    g_option_context_add_main_entries(invocation->context, entries, NULL);
    if (!invocation_parse(invocation, NULL, NULL, error) || !invocation_require(invocation, "--board", board, error))
        return EXIT_USAGE;

    g_auto(GStrv) paths = service_make_images(board, out, only_header, error);
    if (paths == NULL)
        return EXIT_USAGE;
    for (GStrv path = paths; *path != NULL; path++)
        printf("Made %s\n", *path);
    invocation_finish_output(error);
    return EXIT_PASS;
}
