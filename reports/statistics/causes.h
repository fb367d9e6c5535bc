/* Runs that went wrong, gathered by their cause: failures by the diagnosis, and bench errors by what they name. */
#pragma once

#include "reports/statistics/production.h"

/* A run. Its strings are the Causes'. */
typedef struct {
    gint64 key;
    gint64 wall_s;
    const Slice *slice;
    const char *serial;
    const char *run_id;
    const char *report;
    const char *first_failure;
    Verdict final_verdict; /* of its board */
    bool repeated;         /* the board failed again later, for the same cause */
    const char *findings;  /* the rows that failed, a line each; NULL unless causes_read_findings() got to it */
} Incident;

typedef struct {
    const char *board;  /* "" for a bench error */
    const char *title;  /* "tap 5 open" */
    const char *detail; /* of the latest run: "tap05, RC05" */
    unsigned count;     /* of failed boards; of bench errors, the runs */
    GArray *incidents;  /* in the order of testing */
    GHashTable *latest; /* a serial -> the number of its latest incident, from 1 */
} Cause;

typedef struct {
    GPtrArray *ranked; /* of Cause; the most frequent first, once causes_rank() was called */
    unsigned count;    /* the sum of theirs */
    GHashTable *by_title;
    GStringChunk *texts;
} Causes;

Causes *causes_new(void);
void causes_free(Causes *causes);

void causes_add_failure(Causes *causes, const ArchivedRun *run, const Slice *slice, gint64 wall_s);
/* This and the last fail as the archive does. */
bool causes_add_bench_error(Causes *causes, Archive *archive, const ArchivedRun *run, const Slice *slice, gint64 wall_s,
                            GError **error);
void causes_rank(Causes *causes);
/* Of each cause's latest boards, and of a few hundred in all. */
bool causes_read_findings(Causes *causes, Archive *archive, GError **error);
