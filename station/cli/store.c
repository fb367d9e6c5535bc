/* bms-station store */
#include <stdio.h>

#include "common/overwrite.h"
#include "common/quantity.h"
#include "reports/store/salvage.h"
#include "reports/store/store.h"
#include "reports/store/upkeep.h"
#include "station/cli/choice.h"
#include "station/cli/commands.h"
#include "station/engine/options.h"

#define MAX_DAYS 36500

typedef enum {
    VERIFY,
    BACKUP,
    SALVAGE,
    PRUNE,
    ACCEPT_CLOCK,
} Action;

static const char *const ACTIONS[] = {"verify", "backup", "salvage", "prune", "accept-clock", NULL};

typedef struct {
    char *out;
    char *output;
    char *from;
    char *board;
    char *days;
} Request;

static void request_clear(Request *request)
{
    g_free(request->out);
    g_free(request->output);
    g_free(request->from);
    g_free(request->board);
    g_free(request->days);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, request_clear)

static void verify(const Request *request, GError **error)
{
    Verification found;

    if (!upkeep_verify(request->out, &found, error))
        return;
    printf("The store is sound. Runs in it: %u\n", found.runs);
    if (found.reports_missing + found.reports_changed > 0)
        printf("Of their CSVs, %u are missing and %u differ from it; bms-station report --into makes them again.\n",
               found.reports_missing, found.reports_changed);
}

static void back_up(const Request *request, GError **error)
{
    const char *path = request->output;
    unsigned runs = 0;

    if (path == NULL || path[0] == '\0' ||
        (g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_REGULAR)))
        bms_set_error(error, BMS_ERROR_USAGE, "store backup needs --output, with the name of a file");
    else if ((working_file_kind(path) == WORKING_FILE_BACKUP || overwrite_check("--output", path, NULL, error)) &&
             upkeep_back_up(request->out, path, &runs, error))
        printf("%s is a sound copy of the store. Runs in it: %u\n", path, runs);
}

static void salvage(const Request *request, GError **error)
{
    g_auto(Salvage) done = {0};
    g_autoptr(GError) trouble = NULL;
    Verification found;

    if (upkeep_verify(request->out, &found, &trouble) && request->from == NULL) {
        puts("The store is sound, and was left as it is.");
        return;
    }
    if (trouble != NULL && bms_error_is(trouble, BMS_ERROR_USAGE) && request->from == NULL) {
        g_propagate_error(error, g_steal_pointer(&trouble));
        return;
    }
    if (!salvage_folder(request->out, request->from, request->board, &done, error))
        return;
    printf("The store was made again. Runs recovered whole: %u; in part: %u\n", done.whole, done.partly);
    if (done.partly > 0)
        puts("A run that comes from its CSV has its verdict and values, but may lack its waveforms and calibration "
             "record.\n"
             "In report --format json, the fact \"salvaged\" marks each such run.");
    for (guint i = 0; i < done.unreadable->len; i++)
        printf("Could not be read, and was renamed: %s\n", (const char *)done.unreadable->pdata[i]);
    for (guint i = 0; i < done.doubtful->len; i++)
        printf("Only the clock says that its PASS came after its FAIL: %s\n", (const char *)done.doubtful->pdata[i]);
    if (done.references_lost)
        puts("If a reference board was registered, register it again: until then, nothing asks for it.");
    if (done.old_store != NULL)
        printf("The old store is now %s\n", done.old_store);
}

static void prune(const Request *request, GError **error)
{
    uint32_t days;
    unsigned count = 0;
    guint64 bytes = 0;

    if (request->days == NULL)
        bms_set_error(error, BMS_ERROR_USAGE, "store prune needs --keep-days");
    else if (options_parse_whole("--keep-days", request->days, 1, MAX_DAYS, &days, error) &&
             upkeep_prune_traces(request->out, days, &count, &bytes, error))
        printf("Traces deleted: %u, of %s MB\n", count, number_text_fixed((double)bytes * 1e-6, 1).text);
}

static void accept_clock(const Request *request, GError **error)
{
    if (store_accept_clock(request->out, error))
        puts("The dates of the runs so far no longer count against this computer's clock.");
}

static bool check_options(const Request *request, Action action, GError **error)
{
    const struct {
        const char *name;
        const char *value;
        Action action;
    } owned[] = {{"--output", request->output, BACKUP},
                 {"--from", request->from, SALVAGE},
                 {"--board", request->board, SALVAGE},
                 {"--keep-days", request->days, PRUNE}};

    for (size_t i = 0; i < G_N_ELEMENTS(owned); i++) {
        if (owned[i].value != NULL && owned[i].action != action)
            return bms_fail(error, BMS_ERROR_USAGE, "%s is for store %s", owned[i].name, ACTIONS[owned[i].action]);
    }
    return true;
}

ExitStatus cli_store(Invocation *invocation, GError **error)
{
    static void (*const PERFORM[])(const Request *, GError **) = {verify, back_up, salvage, prune, accept_clock};
    g_auto(Request) request = {0};
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionEntry entries[] = {
        {"out", 0, 0, text, &request.out, "The results folder (default: that of run)", "DIR"},
        {"output", 0, 0, text, &request.output, "To back up: the copy to make", "FILE"},
        {"from", 0, 0, text, &request.from, "To salvage: also take runs from this backup", "FILE"},
        {"board", 0, 0, text, &request.board, "To salvage: the board's name, for runs that summary.csv lacks too",
         "BOARD"},
        {"keep-days", 0, 0, text, &request.days, "To prune: delete the traces that are older than this", "N"},
        G_OPTION_ENTRY_NULL,
    };
    const char *name = NULL;
    unsigned action;

    g_option_context_add_main_entries(invocation->context, entries, NULL);
    if (!invocation_parse(invocation, "task: verify, backup, salvage, prune or accept-clock", &name, error) ||
        !choice_parse("store", name, ACTIONS, &action, error) || !check_options(&request, action, error))
        return EXIT_USAGE;
    if (request.out == NULL)
        request.out = options_default_out();
    PERFORM[action](&request, error);
    return EXIT_PASS;
}
