/* Commands and queries, kept in step. `commands` are separated by `|`, and may be NULL. */
#pragma once

#include "drivers/instruments/wire.h"

/* Commands, and a query after them. If the reply is late or `accept` refuses it, the instrument is brought back in
 * step and the exchange is made once more; if that fails too, the instrument is asked why. A link that breaks is not
 * tried again: the instrument may have lost its settings. */
typedef struct {
    const char *commands;
    bool commands_once; /* a second attempt sends the query alone */
    double lag_s;       /* between the commands and the query, for a setting that lags its command */
    const char *query;  /* or several, separated by `|`: `accept` then gets their replies, separated by commas */
    bool reads_log;     /* it is the query for errors */
    double extra_s;     /* the time that it needs beyond WIRE_TIMEOUT_S */
    size_t extra_bytes; /* the length of a long reply */
    /* Called with `context` once a single query has gone, to set off what it waits for. May be NULL. */
    bool (*meanwhile)(void *context, GError **error);
    void *context;
    /* One of these two. */
    bool (*accept)(const char *reply, void *result);
    GBytes **block;
    void *result;
    const char *expected; /* for messages: "a number" */
} Exchange;

bool conversation_exchange(Instrument *instrument, const Exchange *exchange, GError **error);

bool conversation_ask_number(Instrument *instrument, const char *commands, const char *query, double *value,
                             GError **error);
/* As reply_code(). */
bool conversation_ask_code(Instrument *instrument, const char *commands, const char *query, int *code, GError **error);

/* Fails unless the reply is `count` numbers, each within `tolerance` of its value in `expected`. */
bool conversation_confirm(Instrument *instrument, const char *commands, const char *query, const double *expected,
                          unsigned count, double tolerance, GError **error);

/* Sends the commands, and waits for nothing. */
bool conversation_send(Instrument *instrument, const char *commands, GError **error);
/* Fails if the instrument has logged an error, by these commands or before. */
bool conversation_command(Instrument *instrument, const char *commands, GError **error);

/* Gets in step, checks the model, takes remote control, and drops old errors. */
bool conversation_start(Instrument *instrument, GError **error);

typedef bool (*ConversationStep)(Instrument *instrument, GError **error);

/* Sends the commands, whatever state the link is in. With some patience, it then runs `confirm`, which has to get in
 * step first. A stop does not end it. */
bool conversation_shut_down(Instrument *instrument, const char *commands, ConversationStep confirm, double patience_s,
                            GError **error);
/* The start of such a `confirm`. It makes no device clear, which could drop commands that have yet to be carried out.
 */
bool conversation_catch_up(Instrument *instrument, GError **error);
