/* The prompts of manual roles, between the worker and the screen. */
#include "station/console/console_private.h"

typedef struct {
    Console *console;
    OperatorPrompt prompt;
    char *display;
} News;

static void deliver(gpointer data)
{
    g_autofree News *news = data;
    Console *console = news->console;

    console_forget_prompt(console);
    console->prompt = news->prompt;
    console->display = news->display;
    console->asked_s = console_now_s();
    console_notify(console, CHANGED_STATE);
}

static char *take_reply(void *console)
{
    return atomic_exchange(&((Console *)console)->private->reply, NULL);
}

static void show(void *console, const OperatorPrompt *prompt, G_GNUC_UNUSED bool waits, const char *display)
{
    News news = {console, prompt != NULL ? *prompt : (OperatorPrompt){0}, g_strdup(display)};

    g_free(take_reply(console));
    console_post(deliver, g_memdup2(&news, sizeof news));
}

OperatorScreen console_screen(Console *console)
{
    return (OperatorScreen){show, take_reply, console};
}

void console_forget_prompt(Console *console)
{
    console->prompt = (OperatorPrompt){0};
    console->typed[0] = '\0';
    g_clear_pointer(&console->display, g_free);
    g_free(take_reply(console));
}

bool console_is_prompting(const Console *console)
{
    /* A stop leaves only the supply to be switched off. */
    return console->prompt.chores != 0 && (!console->stopping || console->prompt.chores == CHORE_BIT(CHORE_SUPPLY_OFF));
}

bool console_wants_reading(const Console *console)
{
    return console_is_prompting(console) && (console->prompt.chores & CHORES_READING) != 0;
}

bool console_takes_confirmation(const Console *console)
{
    if (console_wants_reading(console))
        return console->typed[0] != '\0';
    return console_is_prompting(console) && console_now_s() > console->asked_s + CONSOLE_READING_TIME_S;
}

void console_type(Console *console, char letter)
{
    size_t length = strlen(console->typed);

    if (!console_wants_reading(console))
        return;
    if (letter == '\b' && length > 0) {
        console->typed[length - 1] = '\0';
    } else if (g_ascii_isgraph(letter) && length + 1 < sizeof console->typed) {
        console->typed[length] = letter;
        console->typed[length + 1] = '\0';
    }
    console_notify(console, CHANGED_STATE);
}

void console_confirm(Console *console)
{
    if (!console_takes_confirmation(console))
        return;

    char *reply = g_strdup(console->typed);

    console_forget_prompt(console);
    atomic_store(&console->private->reply, reply);
    console_notify(console, CHANGED_STATE);
}
