/* A scripted instrument on the simulated clock. It answers `HEADER?` with what `HEADER value` last set, unless a rule
 * says otherwise; a query that it has no answer for gets none. */
#pragma once

#include "drivers/ports/port.h"

/* From the moment `command` arrives (NULL: from the start), `query` is answered with `reply`. */
typedef struct {
    const char *command;
    const char *query;
    const char *reply;
} Rule;

typedef enum {
    MISHAP_NONE,
    MISHAP_LATE, /* by `late_s`, holding up all later replies */
    MISHAP_LOST,
    MISHAP_EMPTY,   /* only its line end */
    MISHAP_GARBLED, /* its first byte is noise */
    MISHAP_UNENDED, /* only its first half, with no line end */
    MISHAP_REPEATED,
    MISHAP_UNPLUGGED, /* the link breaks instead, until it is cleared */
    MISHAP_COUNT,
} Mishap;

#define FAKE_MAX_REPLIES 256

typedef struct {
    Port port;

    const char *line_end;
    const char *prompt; /* if set, commands are echoed too */
    bool trickle;       /* a byte at a time */
    bool mute;
    bool unplugged;
    Mishap mishaps[FAKE_MAX_REPLIES]; /* by the reply's number, from 0 */
    double late_s;

    GString *sent; /* every byte, less those of failed writes */
    unsigned replies;
    unsigned readings; /* READ? gives 3 V and this many mV, unless a rule answers it */
    unsigned clears;

    GArray *rules;
    GHashTable *answers;
    GString *command;
    GQueue pending;
    Rule later;
    double later_s;
} FakePort;

FakePort *fake_port_new(Clock *clock, PortLink link);

/* `rules` end with an empty one. */
void fake_port_add_rules(FakePort *fake, const Rule *rules);
void fake_port_answer(FakePort *fake, const char *query, const char *reply);
/* As fake_port_answer(), once `delay_s` has passed. Only the last such change is kept. */
void fake_port_answer_later(FakePort *fake, const char *query, const char *reply, double delay_s);
void fake_port_answer_bytes(FakePort *fake, const char *query, const void *bytes, size_t count);
/* Bytes that arrive unasked, after `delay_s`. */
void fake_port_say(FakePort *fake, const char *text, double delay_s);
