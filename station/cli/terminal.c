#include "station/cli/terminal.h"

#include <poll.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

#include "reports/text/row_text.h"
#include "station/engine/station.h"

#define MOST_ROWS_SHOWN 8
#define ERASE_LINE "\r\033[K"

Terminal terminal_new(bool brief)
{
    bool is_terminal = isatty(STDOUT_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    const char *no_colour = g_getenv("NO_COLOR");

    return (Terminal){is_terminal, is_terminal && (no_colour == NULL || no_colour[0] == '\0'), brief, false,
                      g_string_new(NULL)};
}

void terminal_clear(Terminal *terminal)
{
    g_string_free(terminal->not_run, TRUE);
}

void terminal_show_word(const Terminal *terminal, Tone tone, const char *word, int width)
{
    static const char *const COLOURS[] = {[TONE_GOOD] = "32", [TONE_DOUBTFUL] = "1;33", [TONE_BAD] = "1;31"};

    if (terminal->colour)
        printf("\033[%sm%-*s\033[0m", COLOURS[tone], width, word);
    else
        printf("%-*s", width, word);
}

static void show_verdict_word(const Terminal *terminal, Verdict verdict, int width)
{
    Tone tone = verdict == VERDICT_FAIL ? TONE_BAD : TONE_DOUBTFUL;

    terminal_show_word(terminal, verdict == VERDICT_PASS ? TONE_GOOD : tone, verdict_name(verdict), width);
}

static void show_row(const RecordRow *row)
{
    RowText text = row_text(row);

    if (!row->has_unit) {
        fputs(row->note != NULL ? row->note : row->measurement, stdout);
        return;
    }
    fputs(row->measurement, stdout);
    if (!isnan(row->value) && row->unit == UNIT_COUNT)
        printf(" = %s", text.value.text);
    else if (!isnan(row->value))
        printf(" = %s +/- %s %s", text.value.text, text.uncertainty.text, text.unit);
    if (row->low == row->high)
        printf(", must be %s", text.low.text);
    else if (isfinite(row->low) && isfinite(row->high))
        printf(", limits %s to %s", text.low.text, text.high.text);
    else
        printf(", %s %s", isfinite(row->low) ? "at least" : "at most",
               isfinite(row->low) ? text.low.text : text.high.text);
    if (row->note != NULL)
        printf(": %s", row->note);
}

/* Of a step that passed, the measurement that used most of its tolerance; NULL if it has only counts. */
static const RecordRow *tightest_row(const RecordStep *step)
{
    const RecordRow *tightest = NULL;
    double most_used = -INFINITY;

    for (guint i = 0; i < step->rows->len; i++) {
        const RecordRow *row = &g_array_index(step->rows, RecordRow, i);

        if (row->verdict != VERDICT_PASS || row->unit == UNIT_COUNT)
            continue;

        double used = isfinite(row->low - row->high)
                          ? fabs(2 * row->value - row->low - row->high) / (row->high - row->low)
                          : (isfinite(row->high) ? row->value / row->high : row->low / row->value);
        if (used > most_used) {
            most_used = used;
            tightest = row;
        }
    }
    return tightest;
}

static void show_problems(const RecordStep *step)
{
    unsigned count = 0;

    for (guint i = 0; i < step->rows->len; i++) {
        const RecordRow *row = &g_array_index(step->rows, RecordRow, i);
        bool is_problem = row->verdict == VERDICT_FAIL || (row->verdict == VERDICT_ERROR && !row->has_unit);

        if (is_problem && (++count <= MOST_ROWS_SHOWN || !row->has_unit)) {
            printf("%10s", "");
            show_row(row);
            putchar('\n');
        }
    }
    if (count > MOST_ROWS_SHOWN)
        printf("%10s%u in all: see the report\n", "", count);
}

static void step_began(void *context, const PlannedStep *step)
{
    Terminal *terminal = context;

    if (!terminal->is_terminal)
        return;
    if (terminal->shows_running)
        printf(", and %s", step->name);
    else
        printf(ERASE_LINE "  ...     %-18s %s", step->name, step->type->title);
    terminal->shows_running = true;
    fflush(stdout);
}

static void step_ended(void *context, const PlannedStep *step, const RecordStep *result)
{
    Terminal *terminal = context;
    const RecordRow *tightest = result->verdict == VERDICT_PASS ? tightest_row(result) : NULL;

    terminal->shows_running = false;
    if (terminal->is_terminal)
        fputs(ERASE_LINE, stdout);
    if (result->verdict == VERDICT_SKIPPED)
        g_string_append_printf(terminal->not_run, "%s%s", terminal->not_run->len > 0 ? ", " : "", result->name);
    if (terminal->brief || result->verdict == VERDICT_SKIPPED || (step == NULL && result->verdict == VERDICT_PASS))
        return;

    /* The word PASS is kept for the board as a whole, and is printed only once that is on disk. */
    fputs("  ", stdout);
    if (result->verdict == VERDICT_PASS)
        terminal_show_word(terminal, TONE_GOOD, "ok", 8);
    else
        show_verdict_word(terminal, result->verdict, 8);
    printf("%-18s %5s s", result->name, number_text_fixed(result->duration_s, 1).text);
    if (tightest != NULL) {
        fputs("  ", stdout);
        show_row(tightest);
    }
    putchar('\n');
    show_problems(result);
    fflush(stdout);
}

static void ask(void *context, const char *question)
{
    const Terminal *terminal = context;

    if (question == NULL)
        return;
    /* What was typed before the question was not meant for it. */
    tcflush(STDIN_FILENO, TCIFLUSH);
    printf("%s  %s [y/n] ", terminal->is_terminal ? ERASE_LINE : "", question);
    fflush(stdout);
}

static Answer answer(void *context)
{
    struct pollfd input = {STDIN_FILENO, POLLIN, 0};
    char line[64] = {0};

    (void)context;
    if (poll(&input, 1, 0) <= 0 || read(STDIN_FILENO, line, sizeof line - 1) <= 0)
        return ANSWER_NONE;
    g_strstrip(line);
    if (g_ascii_strcasecmp(line, "y") == 0 || g_ascii_strcasecmp(line, "yes") == 0)
        return ANSWER_YES;
    if (g_ascii_strcasecmp(line, "n") == 0 || g_ascii_strcasecmp(line, "no") == 0)
        return ANSWER_NO;
    fputs("  Type y or n: ", stdout);
    fflush(stdout);
    return ANSWER_NONE;
}

RunListener terminal_listener(Terminal *terminal)
{
    return (RunListener){
        .step_began = step_began,
        .step_ended = step_ended,
        .ask = isatty(STDIN_FILENO) ? ask : NULL,
        .answer = answer,
        .context = terminal,
    };
}

static void tell_danger(void *context, const char *danger)
{
    struct pollfd output = {STDERR_FILENO, POLLOUT, 0};

    (void)context;
    /* A full pipe, or a terminal held by Ctrl-S, must not end the trying. */
    if (poll(&output, 1, 0) <= 0)
        return;
    if (isatty(STDERR_FILENO))
        fputs(ERASE_LINE, stderr);
    if (danger == NULL)
        fputs("Every output is now confirmed off.\n", stderr);
    else
        fprintf(stderr, "DANGER: %s\nDo not touch the board. Process %d keeps trying to switch off.\n", danger,
                getpid());
}

Alarm terminal_alarm(void)
{
    return (Alarm){.tell = tell_danger, .attended = isatty(STDIN_FILENO) && isatty(STDERR_FILENO)};
}

void terminal_show_heading(Terminal *terminal, const Setup *setup, const char *serial, bool simulated)
{
    printf("%s %s on bench %s%s\n", setup->board->name, serial, setup->bench->name, simulated ? " (SIMULATED)" : "");
    for (const PlannedStep *step = setup->plan->steps; step < setup->plan->steps + setup->plan->count; step++) {
        if (!step->drops_out && !(step->impossible != NULL && setup->plan->only_possible))
            continue;
        terminal_show_word(terminal, TONE_DOUBTFUL, "Note: ", 0);
        printf("this bench leaves out %s: %s\n", step->name, step->impossible);
    }
    if (setup->stand_ins != NULL) {
        terminal_show_word(terminal, TONE_DOUBTFUL, "Note: ", 0);
        puts(setup->stand_ins);
    }
    for (const char *line = setup->warnings->str; *line != '\0'; line = strchr(line, '\n') + 1) {
        terminal_show_word(terminal, TONE_DOUBTFUL, "Warning: ", 0);
        printf("%.*s\n", (int)strcspn(line, "\n"), line);
    }
    if (setup->limits_differ) {
        terminal_show_word(terminal, TONE_DOUBTFUL, "Note: ", 0);
        puts("these limits differ from the board's own");
    }
    fflush(stdout);
}

static void show_path(const char *label, const char *folder, const char *below)
{
    g_autofree char *path = folder != NULL && below != NULL ? g_build_filename(folder, below, NULL) : NULL;

    if (path != NULL)
        printf("%s: %s\n", label, path);
}

static void show_fact(const char *label, const Record *record, const char *key)
{
    if (record_fact(record, key) != NULL)
        printf("%s%s\n", label, record_fact(record, key));
}

void terminal_show_verdict(Terminal *terminal, const Record *record, const char *folder)
{
    const RecordRow *deciding = run_deciding_row(record);

    if (!terminal->brief && terminal->not_run->len > 0)
        printf("Not run: %s\n", terminal->not_run->str);
    g_string_truncate(terminal->not_run, 0);

    show_verdict_word(terminal, record->verdict, 0);
    printf("  %s in %s s%s", record->serial, number_text_fixed(record->duration_s, 1).text,
           record->simulated ? ", simulated" : "");
    if (deciding != NULL) {
        fputs(": ", stdout);
        show_row(deciding);
    }
    putchar('\n');
    if (!terminal->brief) {
        if (record->verdict == VERDICT_FAIL && record->diagnosis != NULL)
            printf("Likely cause: %s\n", record->diagnosis);
        if (record_fact(record, FACT_REFUSED) != NULL)
            puts("The board was not tested. An engineer can give it this serial, with --reassign.");
        else if (record->verdict == VERDICT_ERROR)
            puts("This is a fault of the bench, and says nothing about the board.");
        if (record->verdict == VERDICT_PASS)
            show_fact("It leaves with: ", record, FACT_FIRMWARE_LEFT);
        if (record->verdict == VERDICT_PASS || record->verdict == VERDICT_PARTIAL)
            show_fact("Unseen on this bench: ", record, FACT_UNSEEN);
        show_fact("Reassigned from: ", record, FACT_REASSIGNED);
        show_fact("Built-in limits, as the table has none: ", record, RECORD_FACT_BUILT_IN);
        show_path("Report", folder, record->report);
        show_path("Trace", folder, record_fact(record, STATION_FACT_TRACE));
    }
    fflush(stdout);
    if (record_fact(record, RUN_FACT_STILL_LIVE) != NULL)
        fprintf(stderr, "DANGER: %s\n", record_fact(record, RUN_FACT_STILL_LIVE));
}
