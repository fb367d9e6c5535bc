/* What a station is asked to do: the options that the command line and the GUI share. */
#pragma once

#include <stdint.h>

#include "common/error.h"
#include "station/engine/operator_port.h"

/* Starts zeroed. Strings and lists are owned, and NULL where not given. */
typedef struct {
    char *board;
    char *bench;
    char *limits;
    char *out;
    char *operator_name;
    char *lot;
    GStrv only; /* each may hold several names, separated by commas */
    GStrv skip;
    GStrv answers; /* to the plan's prompts: NAME=yes, NAME=no */
    GStrv before;  /* commands for the shell: hooks.h */
    GStrv after;
    char *command_timeout_text;
    uint32_t command_timeout_s; /* set by options_complete(); 0 for the default */
    gboolean possible;          /* only the steps that the bench can do */
    gboolean keep_going;
    gboolean reassign; /* a board that holds another serial is tested, and gets this run's */
    gboolean allow_partial;
    gboolean keep_traces; /* also of runs that pass */

    gboolean is_virtual;
    char *seed_text;
    uint32_t seed; /* set by options_complete() */
    GStrv settings;
    char *defect;
    GStrv faults;
    double pace;           /* how many times faster than real time a virtual bench runs; 0 for as fast as it can */
    OperatorScreen screen; /* for the prompts of manual roles; zeroed where there is none */
} Options;

void options_clear(Options *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

typedef enum {
    OPTIONS_BENCH = 1 << 0,
    OPTIONS_BOARD = 1 << 1, /* with its limits and the choice of steps */
    OPTIONS_VIRTUAL = 1 << 2,
    OPTIONS_RUN = 1 << 3,
    OPTIONS_ALL = (1 << 4) - 1,
    OPTIONS_NAMES = 1 << 4, /* of those above, only the board and the results folder */
    OPTIONS_SERVICE = OPTIONS_NAMES | OPTIONS_BENCH | OPTIONS_VIRTUAL,
} OptionSet;

/* Has `context` parse these sets of options into `options`. */
void options_add(Options *options, OptionSet sets, GOptionContext *context);

/* The results folder where --out is not given. The caller frees. */
char *options_default_out(void);

/* Checks the options against each other, and fills in the defaults. Fails with BMS_ERROR_USAGE. */
bool options_complete(Options *options, GError **error);

/* Reads an option's value as a whole number. Fails with BMS_ERROR_USAGE. */
bool options_parse_whole(const char *option, const char *text, uint32_t min, uint32_t max, uint32_t *value,
                         GError **error);
