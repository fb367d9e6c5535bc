#include "station/cli/source.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "common/overwrite.h"
#include "fixtures/files/data_files.h"
#include "reports/factory/postgres.h"
#include "reports/output.h"
#include "station/cli/choice.h"
#include "station/engine/options.h"

#define MAX_NAMES_SHOWN 12

void source_clear(Source *source)
{
    g_free(source->out);
    g_free(source->database);
    g_free(source->board);
    g_free(source->bench);
    g_free(source->station);
    g_free(source->lot);
    g_free(source->operator_name);
    g_free(source->verdicts);
    g_free(source->since);
    g_free(source->until);
    g_free(source->format);
    g_free(source->output);
}

bool source_check_arguments(const Invocation *invocation, GError **error)
{
    for (GStrv argument = invocation->arguments; *argument != NULL; argument++) {
        if (!postgres_check_no_password(*argument, error))
            return false;
    }
    return true;
}

/* Rewrites a date or a time in the form that runs are stored with. A whole date is moved on by `days`. */
static bool settle_time(char **text, const char *option, int days, GError **error)
{
    if (*text == NULL)
        return true;

    bool whole_day = strlen(*text) == strlen("2027-03-04");
    g_autofree char *full = g_strconcat(*text, whole_day ? "T00:00:00" : "", NULL);
    g_autoptr(GTimeZone) zone = g_time_zone_new_utc();
    g_autoptr(GDateTime) given = g_date_time_new_from_iso8601(full, zone);
    g_autoptr(GDateTime) moved = given != NULL ? g_date_time_add_days(given, whole_day ? days : 0) : NULL;
    g_autoptr(GDateTime) utc = moved != NULL ? g_date_time_to_utc(moved) : NULL;
    if (utc == NULL)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "%s takes a date such as 2027-03-04, or a time such as 2027-03-04T06:00:00+08:00, not \"%s\"",
                        option, *text);
    g_free(*text);
    *text = g_date_time_format(utc, "%0C%y-%m-%dT%H:%M:%S.%f");
    /* Milliseconds, as stored. */
    g_strlcpy(*text + strlen(*text) - 3, "Z", 2);
    return true;
}

/* A run is stored with its file's name, and `run` also takes the file's path. */
static void settle_name(char **name)
{
    g_autofree char *given = *name;

    *name = given != NULL && (strchr(given, '/') != NULL || g_str_has_suffix(given, ".ini")) ? data_file_name(given)
                                                                                             : g_strdup(given);
}

static bool settle_verdicts(char **list, GError **error)
{
    g_autofree char *given = *list;

    *list = given != NULL ? g_ascii_strup(given, -1) : NULL;
    if (given == NULL ||
        g_regex_match_simple("^( *(PASS|FAIL|ERROR|ABORTED|INTERRUPTED|PARTIAL) *(,|$))+$", *list, G_REGEX_RAW, 0))
        return true;
    return bms_fail(
        error, BMS_ERROR_USAGE,
        "--verdict takes PASS, FAIL, ERROR, ABORTED, INTERRUPTED or PARTIAL, or several with commas, not \"%s\"",
        given);
}

/* NULL if the name's ending is that of none of the formats. */
static char *format_of_name(const char *path, const char *const *formats)
{
    const char *dot = path != NULL ? strrchr(path, '.') : NULL;
    g_autofree char *ending = g_ascii_strdown(dot != NULL ? dot + 1 : "", -1);
    const char *format = g_str_equal(ending, "htm") ? "html" : g_str_equal(ending, "xml") ? "junit" : ending;

    if (path != NULL && g_str_has_suffix(path, ".wsjf.json") && g_strv_contains(formats, "wsjf"))
        format = "wsjf";
    return g_strv_contains(formats, format) ? g_strdup(format) : NULL;
}

/* The command's own options that take a FILE name its inputs. */
static bool check_output(const Source *source, const GOptionEntry *entries, GError **error)
{
    g_autofree char *summary = source->out != NULL ? g_build_filename(source->out, "summary.csv", NULL) : NULL;
    g_autoptr(GPtrArray) inputs = g_ptr_array_new_null_terminated(2, NULL, TRUE);

    for (const GOptionEntry *entry = entries; entry->long_name != NULL; entry++) {
        if (g_strcmp0(entry->arg_description, "FILE") == 0 && *(char **)entry->arg_data != NULL)
            g_ptr_array_add(inputs, *(char **)entry->arg_data);
    }
    if (summary != NULL)
        g_ptr_array_add(inputs, summary);
    return overwrite_check("--output", source->output, (const char *const *)inputs->pdata, error);
}

bool source_parse(Source *source, Invocation *invocation, const GOptionEntry *entries, const char *const *formats,
                  unsigned *format, GError **error)
{
    g_autofree char *format_help = choice_help("The form", formats);
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionEntry shared[] = {
        {"out", 0, 0, text, &source->out, "The results folder to read (default: that of run)", "DIR"},
        {"database", 0, 0, text, &source->database, "Read the factory's PostgreSQL database instead", "SETTINGS"},
        {"board", 0, 0, text, &source->board, "Only runs of this kind of board", "BOARD"},
        {"bench", 0, 0, text, &source->bench, "Only runs on this bench", "BENCH"},
        {"station", 0, 0, text, &source->station, "Only runs on the station that its bench file names so", "NAME"},
        {"lot", 0, 0, text, &source->lot, "Only runs of this lot", "LOT"},
        {"operator", 0, 0, text, &source->operator_name, "Only runs by this operator", "NAME"},
        {"verdict", 0, 0, text, &source->verdicts, "Only runs that ended so, such as FAIL,ERROR", "VERDICT,..."},
        {"since", 0, 0, text, &source->since, "Only runs from this day (UTC) or time on", "DATE"},
        {"until", 0, 0, text, &source->until, "Only runs up to the end of this day, or before this time", "DATE"},
        {"format", 0, 0, text, &source->format, format_help, "FORMAT"},
        {"output", 0, 0, text, &source->output, "Write to this file, not to standard output", "FILE"},
        G_OPTION_ENTRY_NULL,
    };

    g_option_context_add_main_entries(invocation->context, shared, NULL);
    g_option_context_add_main_entries(invocation->context, entries, NULL);
    if (!source_check_arguments(invocation, error) || !invocation_parse(invocation, NULL, NULL, error))
        return false;
    if (source->out != NULL && source->database != NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "give --out or --database, not both; a file to write is --output");
    if (!check_output(source, entries, error))
        return false;
    /* A file size limit is then an error that leaves no draft behind. */
    signal(SIGXFSZ, SIG_IGN);
    settle_name(&source->board);
    settle_name(&source->bench);
    if (source->format == NULL)
        source->format = format_of_name(source->output, formats);
    return choice_parse("--format", source->format, formats, format, error) &&
           settle_verdicts(&source->verdicts, error) && settle_time(&source->since, "--since", 0, error) &&
           settle_time(&source->until, "--until", 1, error);
}

RunFilter source_filter(const Source *source)
{
    return (RunFilter){.board = source->board,
                       .bench = source->bench,
                       .station = source->station,
                       .lot = source->lot,
                       .operator_name = source->operator_name,
                       .verdicts = source->verdicts,
                       .since_utc = source->since,
                       .before_utc = source->until};
}

Archive *source_open(const Source *source, GError **error)
{
    g_autofree char *usual = options_default_out();

    if (source->database != NULL)
        return archive_open_server(source->database, error);
    return archive_open_folder(source->out != NULL ? source->out : usual, error);
}

typedef struct {
    const char *option;
    const char *given;
    GPtrArray *stored;
} Names;

static void note_name(Names *names, const char *name)
{
    if (names->given != NULL && name != NULL && name[0] != '\0' &&
        !g_ptr_array_find_with_equal_func(names->stored, name, g_str_equal, NULL))
        g_ptr_array_add(names->stored, g_strdup(name));
}

static bool note_run(void *context, const ArchivedRun *run, GError **error G_GNUC_UNUSED)
{
    Names *names = context;

    note_name(&names[0], run->summary->board);
    note_name(&names[1], run->summary->bench);
    note_name(&names[2], record_fact(run->summary, RECORD_FACT_STATION));
    note_name(&names[3], record_fact(run->summary, RECORD_FACT_LOT));
    note_name(&names[4], run->summary->operator_name);
    return true;
}

static void tell_if_unknown(const Names *names)
{
    if (names->given == NULL || g_ptr_array_find_with_equal_func(names->stored, names->given, g_str_equal, NULL))
        return;

    guint left_out = names->stored->len - MIN(names->stored->len, MAX_NAMES_SHOWN);
    g_autofree char *list =
        names->stored->len > 0 ? g_strjoinv(", ", (GStrv)names->stored->pdata + left_out) : g_strdup("none");
    fprintf(stderr, "bms-station: %s %s: no stored run has that name; they have %s%s\n", names->option, names->given,
            list, left_out > 0 ? ", and older ones" : "");
}

void source_tell_unknown_names(const Source *source, Archive *archive)
{
    Names names[] = {{"--board", source->board, NULL},
                     {"--bench", source->bench, NULL},
                     {"--station", source->station, NULL},
                     {"--lot", source->lot, NULL},
                     {"--operator", source->operator_name, NULL}};
    g_autoptr(GError) trouble = NULL;

    if (source->board == NULL && source->bench == NULL && source->station == NULL && source->lot == NULL &&
        source->operator_name == NULL)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        names[i].stored = g_ptr_array_new_null_terminated(0, g_free, TRUE);

    bool scanned = archive_scan(archive, &(RunFilter){0}, note_run, names, &trouble);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        if (scanned)
            tell_if_unknown(&names[i]);
        g_ptr_array_unref(names[i].stored);
    }
}

bool source_write(const Source *source, const GString *text, GError **error)
{
    g_autoptr(Output) output = output_new(source->output);

    g_string_append(output_text(output), text->str);
    return output_finish(output, error);
}
