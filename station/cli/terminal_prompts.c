#include "station/cli/terminal_prompts.h"

#include <poll.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

#define INDENT "          "

static void show(G_GNUC_UNUSED void *context, const OperatorPrompt *prompt, bool waits, const char *display)
{
    if (prompt == NULL)
        return;

    g_autofree char *text = operator_prompt_text(prompt);

    /* The line of the step under way gives way. */
    if (isatty(STDOUT_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0)
        fputs("\r\033[K", stdout);
    if (prompt->doubt != DOUBT_NONE)
        printf("  again   %s\n", operator_doubt_text(prompt->doubt));
    if (display != NULL)
        printf(INDENT "The simulated meter shows %s.\n", display);
    printf("  do      %s", text);
    if (waits) {
        /* What was typed before the prompt was not meant for it. */
        tcflush(STDIN_FILENO, TCIFLUSH);
        fputs((prompt->chores & CHORES_READING) != 0 ? " " : " [Enter] ", stdout);
    } else {
        putchar('\n');
    }
    fflush(stdout);
}

static char *reply(G_GNUC_UNUSED void *context)
{
    struct pollfd input = {STDIN_FILENO, POLLIN, 0};
    char line[64] = {0};

    if (poll(&input, 1, 0) <= 0 || read(STDIN_FILENO, line, sizeof line - 1) <= 0)
        return NULL;
    return g_strdup(g_strstrip(line));
}

void terminal_prompts_offer(Options *options)
{
    options->screen =
        (OperatorScreen){.show = show, .reply = isatty(STDIN_FILENO) && !options->is_virtual ? reply : NULL};
}
