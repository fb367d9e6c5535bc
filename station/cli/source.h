/* The options that choose stored runs, which report, stats and grr share. */
#pragma once

#include "reports/store/archive.h"
#include "station/cli/commands.h"

/* Starts zeroed. Strings are owned, and NULL where not given. */
typedef struct {
    char *out;
    char *database;
    char *board;
    char *bench;
    char *station;
    char *lot;
    char *operator_name;
    char *verdicts;
    char *since;
    char *until;
    char *format;
    char *output;
} Source;

void source_clear(Source *source);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Source, source_clear)

/* Parses these options, the command's own `entries`, and `--format`, whose index among the NULL-terminated `formats` it
 * gives; without it, that of --output's ending, or else the first. */
bool source_parse(Source *source, Invocation *invocation, const GOptionEntry *entries, const char *const *formats,
                  unsigned *format, GError **error);

/* Its strings stay the source's. */
RunFilter source_filter(const Source *source);
Archive *source_open(const Source *source, GError **error);
/* For when no run matches: if none has the --board, --bench, --station, --lot or --operator at all, lists the stored
 * names on standard error. */
void source_tell_unknown_names(const Source *source, Archive *archive);
/* To --output, or else to standard output. */
bool source_write(const Source *source, const GString *text, GError **error);

/* Fails if an argument holds a password; call it before anything that could quote one. */
bool source_check_arguments(const Invocation *invocation, GError **error);
