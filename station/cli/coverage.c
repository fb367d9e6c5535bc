/* bms-station coverage */
#include <stdio.h>
#include <unistd.h>

#include "station/cli/choice.h"
#include "station/cli/commands.h"
#include "station/coverage/study_report.h"

#define MAX_BOARDS 1000000
#define MAX_BOARDS_PER_DEFECT 1000
#define MAX_THREADS 1024

typedef enum {
    FORMAT_TEXT,
    FORMAT_CSV,
} Format;

static const char *const FORMATS[] = {[FORMAT_TEXT] = "text", [FORMAT_CSV] = "csv", NULL};

typedef struct {
    Options options;
    char *format;
    char *pattern;
    char *boards;
    char *good;
    char *marginal;
    char *jobs;
} Arguments;

static void arguments_clear(Arguments *arguments)
{
    options_clear(&arguments->options);
    g_free(arguments->format);
    g_free(arguments->pattern);
    g_free(arguments->boards);
    g_free(arguments->good);
    g_free(arguments->marginal);
    g_free(arguments->jobs);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Arguments, arguments_clear)

static bool parse(Invocation *invocation, Arguments *arguments, unsigned *format, GError **error)
{
    g_autofree char *format_help = choice_help("The form", FORMATS);
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionEntry entries[] = {
        {"format", 0, 0, text, &arguments->format, format_help, "FORMAT"},
        {"defects", 0, 0, text, &arguments->pattern, "Only these defects; * stands for any text", "PATTERN"},
        {"boards", 0, 0, text, &arguments->boards, "Drawn boards for each defect (default: 3)", "N"},
        {"good", 0, 0, text, &arguments->good, "Good boards (default: 500)", "N"},
        {"marginal", 0, 0, text, &arguments->marginal, "Boards close around the limits (default: 200)", "N"},
        {"seed", 0, 0, text, &arguments->options.seed_text, "Draw other boards (default: 0)", "N"},
        {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, (void *)&arguments->options.settings,
         "Fix a value of the virtual fixture; may be repeated", "fixture.NAME=VALUE"},
        {"jobs", 0, 0, text, &arguments->jobs, "Boards at a time (default: one for each core)", "N"},
        G_OPTION_ENTRY_NULL,
    };

    arguments->options.is_virtual = true;
    options_add(&arguments->options, OPTIONS_BOARD | OPTIONS_BENCH, invocation->context);
    g_option_context_add_main_entries(invocation->context, entries, NULL);
    return invocation_parse(invocation, NULL, NULL, error) &&
           invocation_require(invocation, "--board", arguments->options.board, error) &&
           choice_parse("--format", arguments->format, FORMATS, format, error) &&
           options_complete(&arguments->options, error);
}

static bool read_count(const char *option, const char *text, uint32_t min, uint32_t max, unsigned *count,
                       GError **error)
{
    return text == NULL || options_parse_whole(option, text, min, max, count, error);
}

static void show_progress(unsigned done, unsigned total)
{
    fprintf(stderr, "\r%u of %u boards\033[K", done, total);
}

ExitStatus cli_coverage(Invocation *invocation, GError **error)
{
    g_auto(Arguments) arguments = {0};
    bool on_terminal = isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    unsigned format;
    StudyRequest request = {.options = &arguments.options,
                            .boards_per_defect = 3,
                            .good_boards = 500,
                            .marginal_boards = 200,
                            .threads = g_get_num_processors(),
                            .progress = on_terminal ? show_progress : NULL};

    if (!parse(invocation, &arguments, &format, error) ||
        !read_count("--boards", arguments.boards, 1, MAX_BOARDS_PER_DEFECT, &request.boards_per_defect, error) ||
        !read_count("--good", arguments.good, 0, MAX_BOARDS, &request.good_boards, error) ||
        !read_count("--marginal", arguments.marginal, 0, MAX_BOARDS, &request.marginal_boards, error) ||
        !read_count("--jobs", arguments.jobs, 1, MAX_THREADS, &request.threads, error))
        return EXIT_USAGE;
    request.pattern = arguments.pattern;

    g_autoptr(Study) study = study_run(&request, error);
    g_autoptr(GString) output = g_string_new(NULL);
    g_autoptr(GString) remarks = g_string_new(request.progress != NULL ? "\r\033[K" : NULL);

    if (study == NULL)
        return EXIT_USAGE;
    if (format == FORMAT_CSV) {
        study_write_csv(study, output);
        study_write_summary(study, remarks);
    } else {
        study_write_text(study, output);
    }
    fputs(remarks->str, stderr);
    fputs(output->str, stdout);
    invocation_finish_output(error);
    return EXIT_PASS;
}
