/* Runs as a person at a terminal reads them. Colour and progress appear only on a terminal. */
#pragma once

#include "station/engine/run.h"

typedef struct {
    bool is_terminal;
    bool colour;
    bool brief;         /* one line a board */
    bool shows_running; /* the last line names the steps under way */
    GString *not_run;
} Terminal;

Terminal terminal_new(bool brief);
void terminal_clear(Terminal *terminal);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Terminal, terminal_clear)

/* Prints each step as it ends. */
RunListener terminal_listener(Terminal *terminal);

/* Shows DANGER on the standard error. */
Alarm terminal_alarm(void);

void terminal_show_heading(Terminal *terminal, const Setup *setup, const char *serial, bool simulated);
/* `folder` is that of the results; NULL if the run is not stored. */
void terminal_show_verdict(Terminal *terminal, const Record *record, const char *folder);

typedef enum {
    TONE_GOOD,
    TONE_DOUBTFUL,
    TONE_BAD,
} Tone;

/* Prints a word, padded to `width`. */
void terminal_show_word(const Terminal *terminal, Tone tone, const char *word, int width);
