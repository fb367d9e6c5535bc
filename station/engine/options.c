#include "station/engine/options.h"

void options_clear(Options *options)
{
    g_free(options->board);
    g_free(options->bench);
    g_free(options->limits);
    g_free(options->out);
    g_free(options->operator_name);
    g_free(options->lot);
    g_strfreev(options->before);
    g_strfreev(options->after);
    g_free(options->command_timeout_text);
    g_strfreev(options->only);
    g_strfreev(options->skip);
    g_strfreev(options->answers);
    g_free(options->seed_text);
    g_strfreev(options->settings);
    g_free(options->defect);
    g_strfreev(options->faults);
    *options = (Options){0};
}

/* Text is taken as G_OPTION_ARG_FILENAME, which passes its bytes on unchanged: as a string, UTF-8 would be refused
 * under the C locale that CI rigs have. */
#define TEXT G_OPTION_ARG_FILENAME
#define LIST G_OPTION_ARG_FILENAME_ARRAY
#define FLAG G_OPTION_ARG_NONE

void options_add(Options *options, OptionSet sets, GOptionContext *context)
{
    const struct {
        OptionSet set;
        GOptionEntry entry;
    } all[] = {
        {OPTIONS_BOARD | OPTIONS_NAMES,
         {"board", 0, 0, TEXT, &options->board, "The board: a name, or the path of its file", "BOARD"}},
        {OPTIONS_BENCH,
         {"bench", 0, 0, TEXT, &options->bench,
          "The bench: a name or a path (default: $BMS_BENCH; for a virtual run, line)", "BENCH"}},
        {OPTIONS_BOARD,
         {"limits", 0, 0, TEXT, &options->limits, "The limits: a name or a path (default: the board's own)", "FILE"}},
        {OPTIONS_BOARD, {"only", 0, 0, LIST, &options->only, "Only these steps, and those that they need", "STEP,..."}},
        {OPTIONS_BOARD, {"skip", 0, 0, LIST, &options->skip, "Not these steps, nor those that need them", "STEP,..."}},
        {OPTIONS_BOARD,
         {"possible", 0, 0, FLAG, &options->possible, "Leave out the steps that this bench cannot do", NULL}},
        {OPTIONS_RUN | OPTIONS_NAMES,
         {"out", 0, 0, TEXT, &options->out, "The results folder (default: ~/.local/share/bms-station/results)", "DIR"}},
        {OPTIONS_RUN,
         {"operator", 0, 0, TEXT, &options->operator_name, "Who is testing (default: the user's login)", "NAME"}},
        {OPTIONS_RUN, {"lot", 0, 0, TEXT, &options->lot, "The lot or work order that the boards belong to", "LOT"}},
        {OPTIONS_RUN,
         {"answer", 0, 0, LIST, &options->answers, "Answer one of the plan's prompts in advance", "NAME=yes|no"}},
        {OPTIONS_RUN,
         {"before", 0, 0, LIST, &options->before, "Test a board only if this shell command succeeds", "COMMAND"}},
        {OPTIONS_RUN,
         {"after", 0, 0, LIST, &options->after, "Give each stored run to this shell command, as JSON", "COMMAND"}},
        {OPTIONS_RUN,
         {"command-timeout", 0, 0, TEXT, &options->command_timeout_text, "For each of those two (default: 30)",
          "SECONDS"}},
        {OPTIONS_RUN, {"keep-going", 0, 0, FLAG, &options->keep_going, "Go on after a step has failed", NULL}},
        {OPTIONS_RUN,
         {"allow-partial", 0, 0, FLAG, &options->allow_partial, "Exit with 0, not 5, when steps were left out", NULL}},
        {OPTIONS_RUN,
         {"trace", 0, 0, FLAG, &options->keep_traces, "Keep the trace of the port traffic even after a pass", NULL}},
        {OPTIONS_VIRTUAL, {"virtual", 0, 0, FLAG, &options->is_virtual, "Use a simulated bench and board", NULL}},
        {OPTIONS_VIRTUAL,
         {"seed", 0, 0, TEXT, &options->seed_text, "Draw the virtual board's parts (default: 0, all nominal)", "N"}},
        {OPTIONS_VIRTUAL,
         {"set", 0, 0, LIST, &options->settings, "Fix a true value of the virtual board", "NAME=VALUE"}},
        {OPTIONS_VIRTUAL, {"defect", 0, 0, TEXT, &options->defect, "Give the virtual board a defect", "NAME"}},
        {OPTIONS_VIRTUAL,
         {"fault", 0, 0, LIST, &options->faults, "Give the virtual bench a fault", "KIND[:ROLE][=N][@WHEN]"}},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(all); i++) {
        const GOptionEntry one[] = {all[i].entry, G_OPTION_ENTRY_NULL};

        if ((sets & all[i].set) != 0)
            g_option_context_add_main_entries(context, one, NULL);
    }
}

bool options_parse_whole(const char *option, const char *text, uint32_t min, uint32_t max, uint32_t *value,
                         GError **error)
{
    guint64 number;

    if (!g_ascii_string_to_unsigned(text, 10, min, max, &number, NULL))
        return bms_fail(error, BMS_ERROR_USAGE, "%s takes a whole number from %u to %u, not \"%s\"", option, min, max,
                        text);
    *value = (uint32_t)number;
    return true;
}

static const char *option_for_virtual_only(const Options *options)
{
    if (options->seed_text != NULL)
        return "--seed";
    if (options->settings != NULL)
        return "--set";
    if (options->defect != NULL)
        return "--defect";
    return options->faults != NULL ? "--fault" : NULL;
}

char *options_default_out(void)
{
    return g_build_filename(g_get_user_data_dir(), "bms-station", "results", NULL);
}

/* An empty lot, such as a script's unset variable gives, is none. */
static bool complete_lot(Options *options, GError **error)
{
    if (options->lot != NULL && g_strstrip(options->lot)[0] == '\0')
        g_clear_pointer(&options->lot, g_free);
    if (options->lot == NULL ||
        (g_utf8_validate(options->lot, -1, NULL) && g_regex_match_simple("^\\P{Cc}{1,64}$", options->lot, 0, 0)))
        return true;
    return bms_fail(error, BMS_ERROR_USAGE, "a lot is up to 64 characters of UTF-8 text, on one line");
}

static bool has_empty(GStrv commands)
{
    while (commands != NULL && *commands != NULL && g_strstrip(*commands)[0] != '\0')
        commands++;
    return commands != NULL && *commands != NULL;
}

/* The shell takes an empty command for one that succeeded, which would let every board through. */
static bool complete_commands(Options *options, GError **error)
{
    if (has_empty(options->before))
        return bms_fail(error, BMS_ERROR_USAGE, "--before is empty");
    if (has_empty(options->after))
        return bms_fail(error, BMS_ERROR_USAGE, "--after is empty");
    return options->command_timeout_text == NULL ||
           options_parse_whole("--command-timeout", options->command_timeout_text, 1, 3600, &options->command_timeout_s,
                               error);
}

bool options_complete(Options *options, GError **error)
{
    const char *served_bench = g_getenv("BMS_BENCH");

    if (!options->is_virtual && option_for_virtual_only(options) != NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "%s needs --virtual", option_for_virtual_only(options));
    if (options->seed_text != NULL &&
        !options_parse_whole("--seed", options->seed_text, 0, UINT32_MAX, &options->seed, error))
        return false;
    if (options->bench == NULL && served_bench != NULL && served_bench[0] != '\0')
        options->bench = g_strdup(served_bench);
    if (options->bench == NULL && !options->is_virtual)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "give --bench with your bench file, or --virtual for a simulated bench");
    if (options->bench == NULL)
        options->bench = g_strdup("line");
    if (options->out == NULL)
        options->out = options_default_out();
    if (options->out[0] == '\0')
        return bms_fail(error, BMS_ERROR_USAGE, "--out is empty");
    if (options->operator_name == NULL)
        options->operator_name = g_utf8_make_valid(g_get_user_name(), -1);
    if (!g_utf8_validate(options->operator_name, -1, NULL))
        return bms_fail(error, BMS_ERROR_USAGE, "--operator is not UTF-8 text");
    return complete_lot(options, error) && complete_commands(options, error);
}
