/* What the station asks of the person who plays a role, and the line that carries it over the operator's port:
 *
 *     fit-bypass wake plug-in
 *     meter-on-cell cell=5 again=reversed
 *
 * The reply is one line too: the number for a reading, and anything for the rest. */
#pragma once

#include "drivers/ports/port.h"

/* In the order in which they are done. */
typedef enum {
    CHORE_SUPPLY_OFF,
    CHORE_UNPLUG,
    CHORE_FIT_BYPASS,
    CHORE_PULL_BYPASS,
    CHORE_WAKE,
    CHORE_PLUG_IN,
    CHORE_METER_ON_CELL,
    CHORE_METER_ON_MICROAMPS,
    CHORE_METER_ON_LOOP,
    CHORE_SUPPLY_ON,
    CHORE_READ,
    CHORE_READ_AGAIN,
    CHORE_COUNT,
} Chore;

#define CHORE_BIT(chore) (1u << (chore))
#define CHORES_MOVING_METER                                                                                            \
    (CHORE_BIT(CHORE_METER_ON_CELL) | CHORE_BIT(CHORE_METER_ON_MICROAMPS) | CHORE_BIT(CHORE_METER_ON_LOOP))
#define CHORES_READING (CHORE_BIT(CHORE_READ) | CHORE_BIT(CHORE_READ_AGAIN))

/* Why a prompt comes again. */
typedef enum {
    DOUBT_NONE,
    DOUBT_REVERSED,
    DOUBT_NO_CONTACT,
    DOUBT_WRONG_PLACE,
    DOUBT_NO_CURRENT,
    DOUBT_BYPASS_OUT,
    DOUBT_SILENT,
    DOUBT_ASLEEP,
    DOUBT_STILL_PLUGGED,
    DOUBT_STILL_LIVE,
    DOUBT_NO_VOLTAGE,
    DOUBT_MISTYPED,
    DOUBT_MISFIT,
    DOUBT_COUNT,
} Doubt;

typedef struct {
    unsigned chores;
    unsigned cell; /* from 1, for CHORE_METER_ON_CELL */
    Doubt doubt;
} OperatorPrompt;

/* How often the same thing is asked before the run is given up. */
#define OPERATOR_TRIES 3
#define OPERATOR_PATIENCE_S 600.0

/* Sends the prompt, and returns the reply without its line end. Fails with BMS_ERROR_TIMEOUT if none comes. The caller
 * frees. */
char *operator_ask(Port *port, const OperatorPrompt *prompt, double patience_s, GError **error);

/* False if the line is no prompt. */
bool operator_prompt_parse(const char *line, OperatorPrompt *prompt);

/* One chore of the prompt as a sentence. `translate` may be NULL. The caller frees. */
char *operator_chore_text(const OperatorPrompt *prompt, Chore chore, const char *(*translate)(const char *text));
/* All its chores, in English. The caller frees. */
char *operator_prompt_text(const OperatorPrompt *prompt);
/* A sentence in English; NULL for DOUBT_NONE. */
const char *operator_doubt_text(Doubt doubt);
