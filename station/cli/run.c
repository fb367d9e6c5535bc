/* bms-station run */
#include <glib/gstdio.h>
#include <stdio.h>
#include <string.h>

#include "common/overwrite.h"
#include "reports/exports/export.h"
#include "station/cli/commands.h"
#include "station/cli/terminal.h"
#include "station/cli/terminal_prompts.h"
#include "station/cli/timeline.h"
#include "station/coverage/drift.h"
#include "station/engine/hooks.h"
#include "station/engine/signals.h"
#include "station/engine/station.h"

#define MAX_COUNT 1000000

static const struct {
    const char *option;
    const char *help;
    bool (*write)(const GPtrArray *records, const char *path, GError **error);
} EXPORTS[] = {
    {"json", "Also write the results as JSON", export_json},
    {"junit", "Also write them as JUnit XML", export_junit},
    {"html", "Also write them as a certificate", export_html},
};

typedef struct {
    Options options;
    char *serial;
    char *count_text;
    uint32_t count;
    gboolean timeline;
    char *exports[G_N_ELEMENTS(EXPORTS)];
} Request;

static void request_clear(Request *request)
{
    options_clear(&request->options);
    g_free(request->serial);
    g_free(request->count_text);
    for (size_t i = 0; i < G_N_ELEMENTS(EXPORTS); i++)
        g_free(request->exports[i]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

/* Counts the serial's last digits up by `steps`; they grow longer where they must. NULL if it has none. */
static char *later_serial(const char *serial, uint32_t steps)
{
    g_autoptr(GString) later = g_string_new(serial);
    gssize at = (gssize)later->len;
    uint32_t carry = steps;

    while (at > 0 && !g_ascii_isdigit(later->str[at - 1]))
        at--;
    if (at == 0 && steps > 0)
        return NULL;
    for (; carry > 0; carry /= 10) {
        if (at == 0 || !g_ascii_isdigit(later->str[at - 1]))
            g_string_insert_c(later, at++, '0');
        carry += (uint32_t)g_ascii_digit_value(later->str[--at]);
        later->str[at] = (char)('0' + carry % 10);
    }
    return g_strdup(later->str);
}

static bool check_export(const Station *station, const Request *request, size_t export, GError **error)
{
    g_autofree char *option = g_strconcat("--", EXPORTS[export].option, NULL);
    const char *path = request->exports[export];
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *summary = g_build_filename(request->options.out, "summary.csv", NULL);
    const char *others[G_N_ELEMENTS(EXPORTS) + 1] = {summary};

    for (size_t i = 0, count = 1; i < export; i++) {
        if (request->exports[i] != NULL)
            others[count++] = request->exports[i];
    }
    if (path[0] == '\0' || g_file_test(path, G_FILE_TEST_IS_DIR))
        return bms_fail(error, BMS_ERROR_USAGE, "%s takes the name of a file, not \"%s\"", option, path);
    return setup_check_output(station_setup(station), option, path, error) &&
           overwrite_check(option, path, others, error) &&
           (g_mkdir_with_parents(folder, 0777) == 0 ||
            bms_fail(error, BMS_ERROR_USAGE, "%s: the folder %s cannot be made", option, folder));
}

/* Says whether any is wanted. A rig must not find the file of an earlier run and take it for this one's, so that goes.
 */
static bool prepare_exports(const Station *station, const Request *request, bool *any, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(EXPORTS); i++) {
        if (request->exports[i] != NULL && !check_export(station, request, i, error))
            return false;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(EXPORTS); i++) {
        const char *path = request->exports[i];

        *any |= path != NULL;
        if (path != NULL && g_file_test(path, G_FILE_TEST_IS_REGULAR) && !g_file_test(path, G_FILE_TEST_IS_SYMLINK))
            g_remove(path);
    }
    return true;
}

static bool parse(Invocation *invocation, Request *request, GError **error)
{
    const GOptionEntry entries[] = {
        {"serial", 0, 0, G_OPTION_ARG_FILENAME, &request->serial, "The board's serial number, or its label", "SN"},
        {"count", 0, 0, G_OPTION_ARG_FILENAME, &request->count_text,
         "Test N virtual boards, counting up the seed and the serial", "N"},
        {"reassign", 0, 0, G_OPTION_ARG_NONE, &request->options.reassign,
         "Test a board that holds another serial, and give it this one", NULL},
        {"timeline", 0, 0, G_OPTION_ARG_NONE, &request->timeline, "After the run, show where the time went", NULL},
        G_OPTION_ENTRY_NULL,
    };

    options_add(&request->options, OPTIONS_ALL, invocation->context);
    g_option_context_add_main_entries(invocation->context, entries, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(EXPORTS); i++) {
        const GOptionEntry export[] = {
            {EXPORTS[i].option, 0, 0, G_OPTION_ARG_FILENAME, &request->exports[i], EXPORTS[i].help, "FILE"},
            G_OPTION_ENTRY_NULL};

        g_option_context_add_main_entries(invocation->context, export, NULL);
    }
    if (!invocation_parse(invocation, NULL, NULL, error))
        return false;
    if (!invocation_require(invocation, "--board", request->options.board, error) ||
        !invocation_require(invocation, "--serial", request->serial, error))
        return false;
    if (request->count_text != NULL && !request->options.is_virtual)
        return bms_fail(error, BMS_ERROR_USAGE, "--count needs --virtual");
    return options_complete(&request->options, error) && drift_resolve_defect(&request->options, error) &&
           options_parse_whole("--count", request->count_text != NULL ? request->count_text : "1", 1, MAX_COUNT,
                               &request->count, error);
}

static bool check_serials(const Station *station, const Request *request, GError **error)
{
    g_autofree char *first = setup_read_serial(station_setup(station), request->serial, error);
    g_autofree char *last = later_serial(request->serial, request->count - 1);

    if (first == NULL || request->count == 1)
        return first != NULL;
    if (!g_str_equal(first, request->serial))
        return bms_fail(error, BMS_ERROR_USAGE, "--count needs a --serial, not a label");
    if (last == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "--count needs a --serial with digits to count up");
    return setup_check_serial(station_setup(station), last, error);
}

static void show_tally(const unsigned *tally, const char *folder)
{
    for (Verdict verdict = VERDICT_PASS; verdict <= VERDICT_PARTIAL; verdict++) {
        if (tally[verdict] > 0)
            printf("%u %s, ", tally[verdict], verdict_name(verdict));
    }
    printf("listed in %s/summary.csv\n", folder);
}

static ExitStatus show_warnings(const Record *record)
{
    const char *similar = record_fact(record, RECORD_FACT_SIMILAR_SERIAL);
    const char *failure = record_fact(record, HOOKS_FACT_FAILURE);

    if (similar != NULL)
        fprintf(stderr,
                "bms-station: warning: %s differs only in case from %s, which was tested before; they count as two "
                "boards\n",
                record->serial, similar);
    if (failure != NULL)
        fprintf(stderr, "bms-station: run %s is stored as %s, but --after failed: %s\n", record->run_id,
                verdict_name(record->verdict), failure);
    return failure != NULL ? EXIT_BENCH : EXIT_PASS;
}

/* `records` collects the runs if it is not NULL. */
static ExitStatus test_boards(Station *station, const Request *request, GPtrArray *records, GError **error)
{
    g_auto(Terminal) terminal = terminal_new(request->count > 1);
    RunListener listener = terminal_listener(&terminal);
    g_autoptr(GArray) port_times = g_array_new(FALSE, FALSE, sizeof(PortTimes));
    unsigned tally[VERDICT_PARTIAL + 1] = {0};
    g_autofree char *first = setup_read_serial(station_setup(station), request->serial, NULL);
    ExitStatus status = EXIT_PASS;

    listener.port_times = port_times;
    terminal_show_heading(&terminal, station_setup(station), first, station_is_simulated(station));
    for (uint32_t i = 0; i < request->count && status != EXIT_ABORTED; i++) {
        g_autofree char *serial = later_serial(request->serial, i);
        g_autoptr(Record) record = station_run(station, serial, request->options.seed + i, &listener, error);

        if (record == NULL)
            return status;
        terminal_show_verdict(&terminal, record, request->options.out);
        status = exit_status_worse(status, show_warnings(record));
        if (request->timeline) {
            g_autofree char *timeline = timeline_text(station_setup(station), record, port_times);

            fputs(timeline, stdout);
        }
        g_array_set_size(port_times, 0);
        status = exit_status_worse(status, exit_status_of_verdict(record->verdict, request->options.allow_partial));
        tally[record->verdict]++;
        if (records != NULL)
            g_ptr_array_add(records, g_steal_pointer(&record));
    }
    if (request->count > 1)
        show_tally(tally, request->options.out);
    return status;
}

ExitStatus cli_run(Invocation *invocation, GError **error)
{
    g_auto(Request) request = {0};
    g_autoptr(Station) station = NULL;
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    bool exporting = false;

    if (!parse(invocation, &request, error))
        return EXIT_USAGE;
    if (request.count == 1)
        terminal_prompts_offer(&request.options);
    signals_stop_runs(invocation->control);
    station = station_new(&request.options, invocation->control, error);
    if (station == NULL || !check_serials(station, &request, error) ||
        !prepare_exports(station, &request, &exporting, error))
        return EXIT_USAGE;

    ExitStatus status = test_boards(station, &request, exporting ? records : NULL, error);
    for (size_t i = 0; i < G_N_ELEMENTS(EXPORTS) && *error == NULL; i++) {
        if (request.exports[i] != NULL)
            EXPORTS[i].write(records, request.exports[i], error);
    }
    return status;
}
