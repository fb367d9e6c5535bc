/* What the operator is told, in large type, of the console's state. */
#pragma once

#include "station/console/console.h"
#include "station/gui/parts/wording.h"

#define MESSAGE_LINES 3

/* Any string may be NULL. */
typedef struct {
    Look look;
    const char *serial;
    char *retest;
    char *lead;                 /* the one thing to know or do */
    char *lines[MESSAGE_LINES]; /* failed measurements */
    char *detail;               /* a diagnosis, or what to check */
} Message;

/* The word is PASS only for a stored record with that verdict. */
Message message_of(const Console *console);
void message_clear(Message *message);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Message, message_clear)
