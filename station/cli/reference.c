/* bms-station reference */
#include <stdio.h>
#include <string.h>

#include "station/cli/choice.h"
#include "station/cli/commands.h"
#include "station/cli/terminal_prompts.h"
#include "station/engine/reference_registration.h"
#include "station/engine/signals.h"

#define MAX_RUNS 100

typedef enum {
    VERB_REGISTER,
    VERB_CHECK,
    VERB_STATUS,
    VERB_BANDS,
    VERB_REMOVE,
} Verb;

static const char *const VERBS[] = {"register", "check", "status", "bands", "remove", NULL};

typedef struct {
    unsigned verb;
    Options options;
    char *serial;
    char *every;
    char *runs;
    char *band_percent;
    char *bands_file;
} Request;

static void request_clear(Request *request)
{
    options_clear(&request->options);
    g_free(request->serial);
    g_free(request->every);
    g_free(request->runs);
    g_free(request->band_percent);
    g_free(request->bands_file);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

static bool parse_interval(const char *text, double *interval_s, GError **error)
{
    static const struct {
        const char *suffix;
        double seconds;
    } UNITS[] = {{"s", 1}, {"min", 60}, {"h", 3600}, {"d", 86400}};

    for (size_t i = 0; i < G_N_ELEMENTS(UNITS); i++) {
        g_autofree char *number =
            g_str_has_suffix(text, UNITS[i].suffix) ? g_strndup(text, strlen(text) - strlen(UNITS[i].suffix)) : NULL;

        if (number != NULL && number_parse(number, interval_s) && *interval_s > 0) {
            *interval_s *= UNITS[i].seconds;
            return true;
        }
    }
    return bms_fail(error, BMS_ERROR_USAGE, "--every takes a time with s, min, h or d, such as 8h; not \"%s\"", text);
}

static bool add(Station *station, const Request *request, GError **error)
{
    Registration registration = {.serial = request->serial, .seed = request->options.seed};
    g_autoptr(GPtrArray) outside = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(Limits) deviations = NULL;
    uint32_t percent;

    if (request->serial == NULL || request->every == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "reference register needs --serial and --every");
    if (!parse_interval(request->every, &registration.interval_s, error) ||
        !options_parse_whole("--runs", request->runs != NULL ? request->runs : "3", 1, MAX_RUNS, &registration.runs,
                             error) ||
        !options_parse_whole("--band", request->band_percent != NULL ? request->band_percent : "25", 1, 100, &percent,
                             error))
        return false;
    registration.band_share = percent / 100.0;
    registration.deviations = deviations = request->bands_file != NULL ? limits_load(request->bands_file, error) : NULL;
    if ((request->bands_file != NULL && deviations == NULL) ||
        !reference_board_register(station, &registration, outside, error))
        return false;
    if (outside->len > 0)
        printf("Warning: %u of its readings, from %s on, are outside the product's limits. Is the bench sound, and has "
               "the board passed a test?\n",
               outside->len, (const char *)outside->pdata[0]);
    printf("%s is now this station's reference board. Test it at least every %s.\n", request->serial, request->every);
    return true;
}

static bool show_status(const Reference *reference, GError **error)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();

    printf("Reference board %s, required every %s h; last checked at %s\n", reference->serial,
           number_text(reference->interval_s / 3600).text, reference->checked_utc);
    if (!reference_board_allows_production(reference, now, error))
        return false;
    puts("In band: production may run.");
    return true;
}

static bool check(Station *station, const Request *request, const Reference *reference, GError **error)
{
    g_autoptr(Record) record = NULL;

    if (request->serial != NULL && strcmp(request->serial, reference->serial) != 0)
        return bms_fail(error, BMS_ERROR_USAGE, "this station's reference board is %s, not %s", reference->serial,
                        request->serial);
    record = station_run(station, reference->serial, request->options.seed, NULL, error);
    if (record == NULL)
        return false;
    if (record->verdict != VERDICT_PARTIAL)
        return bms_fail(error, record->verdict == VERDICT_ABORTED ? BMS_ERROR_ABORTED : BMS_ERROR_BENCH,
                        "%s; production is stopped until a check passes", record->diagnosis);
    printf("%s is within its bands: production may run.\n", reference->serial);
    return true;
}

static bool act_on_registered(Station *station, const Request *request, GError **error)
{
    const ReferencePlace place = reference_board_place(station_setup(station), station_is_simulated(station));
    g_autoptr(Reference) reference = NULL;

    if (!references_find(station_store(station), &place, &reference, error))
        return false;
    if (reference == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "%s: station %s of the bench %s has no reference board for %s",
                        request->options.out, place.station, place.bench, place.board);
    if (request->verb == VERB_CHECK)
        return check(station, request, reference, error);
    if (request->verb == VERB_STATUS)
        return show_status(reference, error);
    if (request->verb == VERB_BANDS) {
        fputs(reference->bands, stdout);
        return invocation_finish_output(error);
    }
    if (!references_remove(station_store(station), reference, error))
        return false;
    printf("%s is no longer this station's reference board.\n", reference->serial);
    return true;
}

static bool parse(Invocation *invocation, Request *request, GError **error)
{
    const char *verb = NULL;
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionEntry entries[] = {
        {"serial", 0, 0, text, &request->serial, "To register: the board's serial number", "SN"},
        {"every", 0, 0, text, &request->every, "To register: the longest time between checks, such as 8h", "TIME"},
        {"runs", 0, 0, text, &request->runs, "To register: how often to measure it (default: 3)", "N"},
        {"band", 0, 0, text, &request->band_percent, "To register: the band, in % of each tolerance (default: 25)",
         "PERCENT"},
        {"bands", 0, 0, text, &request->bands_file, "To register: a limits table of bands around 0, which win", "FILE"},
        G_OPTION_ENTRY_NULL,
    };

    g_option_context_add_main_entries(invocation->context, entries, NULL);
    options_add(&request->options, OPTIONS_ALL, invocation->context);
    if (!invocation_parse(invocation, "verb: register, check, status, bands or remove", &verb, error) ||
        !choice_parse("reference", verb, VERBS, &request->verb, error))
        return false;
    if (request->verb != VERB_REGISTER && (request->every != NULL || request->runs != NULL ||
                                           request->band_percent != NULL || request->bands_file != NULL))
        return bms_fail(error, BMS_ERROR_USAGE, "--every, --runs, --band and --bands are for reference register");
    return invocation_require(invocation, "--board", request->options.board, error) &&
           options_complete(&request->options, error);
}

ExitStatus cli_reference(Invocation *invocation, GError **error)
{
    g_auto(Request) request = {0};
    g_autoptr(Station) station = NULL;

    if (!parse(invocation, &request, error))
        return EXIT_USAGE;
    terminal_prompts_offer(&request.options);
    signals_stop_runs(invocation->control);
    station = station_new(&request.options, invocation->control, error);
    if (station == NULL)
        return EXIT_USAGE;
    if (request.serial != NULL) {
        g_autofree char *scanned = request.serial;

        request.serial = setup_read_serial(station_setup(station), scanned, error);
        if (request.serial == NULL)
            return EXIT_USAGE;
    }
    if (request.verb == VERB_REGISTER)
        add(station, &request, error);
    else
        act_on_registered(station, &request, error);
    return EXIT_PASS;
}
