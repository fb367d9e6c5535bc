#include "station/gui/request.h"

#include "common/quantity.h"
#include "common/suggestion.h"

#define DEFAULT_PACE "4"
#define DEFAULT_ATTEMPTS "3"
#define FASTEST_PACE 1000

void request_clear(Request *request)
{
    options_clear(&request->options);
    g_free(request->attempts_text);
    g_free(request->pace_text);
    g_free(request->language);
}

bool request_parse(Request *request, int argc, char **argv, GError **error)
{
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionArg flag = G_OPTION_ARG_NONE;
    const GOptionEntry entries[] = {
        {"pace", 0, 0, text, &request->pace_text,
         "Run a virtual bench N times faster than life; 0 for no waits (default: " DEFAULT_PACE ")", "N"},
        {"max-attempts", 0, 0, text, &request->attempts_text,
         "Refuse a board that has been judged N times (default: " DEFAULT_ATTEMPTS ")", "N"},
        {"language", 0, 0, text, &request->language, "The language: one of en, zh_CN or ja (default: the desktop's)",
         "CODE"},
        {"fullscreen", 0, 0, flag, &request->window.fullscreen, "Fill the screen", NULL},
        {"set-pin", 0, 0, flag, &request->set_pin, "Read this user's engineer PIN from standard input, and exit", NULL},
        {"set-site-pin", 0, 0, flag, &request->set_site_pin, "Likewise for all users of this computer; needs root",
         NULL},
        {"version", 0, 0, flag, &request->version, "Show the version", NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_autoptr(GError) cause = NULL;

    g_option_context_set_summary(context, "The operator's station: scan a serial, and the board is tested");
    g_option_context_set_description(context, "Example:\n  bms-station-gui --board tida-010074 --virtual "
                                              "--operator Demo --out results\n");
    options_add(&request->options, OPTIONS_ALL, context);
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, &cause))
        return bms_fail(error, BMS_ERROR_USAGE, "%s; see bms-station-gui --help%s", cause->message,
                        suggest_option(context, (const char *const *)argv).text);
    return argc == 1 || bms_fail(error, BMS_ERROR_USAGE, "unexpected \"%s\"; see bms-station-gui --help", argv[1]);
}

static bool says_which_bench(const Options *options)
{
    const char *served_bench = g_getenv("BMS_BENCH");
    bool needs_virtual =
        options->seed_text != NULL || options->settings != NULL || options->defect != NULL || options->faults != NULL;

    return options->bench != NULL || options->is_virtual || needs_virtual ||
           (served_bench != NULL && served_bench[0] != '\0');
}

bool request_complete(Request *request, GError **error)
{
    Options *options = &request->options;
    const char *pace = request->pace_text != NULL ? request->pace_text : DEFAULT_PACE;

    if (request->pace_text != NULL && !options->is_virtual)
        return bms_fail(error, BMS_ERROR_USAGE, "--pace needs --virtual");
    if (!number_parse(pace, &options->pace) || (options->pace != 0 && options->pace < 0.1) ||
        options->pace > FASTEST_PACE)
        return bms_fail(error, BMS_ERROR_USAGE, "--pace takes 0, or a number from 0.1 to %d, not \"%s\"", FASTEST_PACE,
                        pace);
    request->window.ask_bench = !says_which_bench(options);
    request->window.ask_operator = options->operator_name == NULL;
    return options_parse_whole("--max-attempts",
                               request->attempts_text != NULL ? request->attempts_text : DEFAULT_ATTEMPTS, 1, 1000,
                               &request->max_attempts, error) &&
           (request->window.ask_bench || options_complete(options, error));
}
