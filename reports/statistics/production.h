/* Counts of runs and boards, by when, where and by whom they were tested. */
#pragma once

#include "reports/statistics/calendar.h"
#include "reports/store/archive.h"

/* Of the boards whose first judged run is among those counted. */
typedef struct {
    unsigned boards;
    unsigned passed_first;
    unsigned passed_finally;
} Yield;

typedef struct {
    Yield yield;
    unsigned runs;
    unsigned verdicts[VERDICT_PARTIAL + 1];
    unsigned reference_runs; /* counted nowhere else */
    bool simulated;          /* some run was */
    double passing_s;        /* the time that the runs which passed took in all */
} Tally;

void tally_count(Tally *tally, const ArchivedRun *run);
void tally_add(Tally *tally, const Tally *more);

typedef enum {
    SPLIT_DAY,
    SPLIT_SHIFT,
    SPLIT_STATION,
    SPLIT_OPERATOR,
    SPLIT_LOT,
    SPLIT_BOARD,
    SPLIT_COUNT,
} Split;

/* "day", "shift", ... and NULL. */
extern const char *const SPLIT_NAMES[SPLIT_COUNT + 1];

/* Runs that have these names in common. */
typedef struct {
    const char *names[SPLIT_COUNT]; /* "" where the runs have none; equal names are one pointer */
    unsigned shift;
    gint64 wall_s;  /* of the first run */
    unsigned hours; /* of the clock, in which any run began */
    Tally tally;
} Slice;

typedef struct {
    Calendar calendar;
    GPtrArray *slices; /* each lies within one hour of the clock */
    GHashTable *by_names;
    GStringChunk *texts;
} Production;

Production *production_new(const Calendar *calendar);
void production_free(Production *production);

/* Returns the slice that has the run, which lasts as long as the production. */
const Slice *production_count(Production *production, const ArchivedRun *run, gint64 wall_s);

/* Slices that differ only in the splits whose bits are set, with NULL for their other names. They are sorted by the
 * splits, in the order above. The caller frees the array. */
GPtrArray *production_split(const Production *production, unsigned splits);

/* The columns of a chart over time: hours for a day or two, then days, and then weeks or more. */
typedef struct {
    const Calendar *calendar;
    gint64 first_s; /* the first hour's start, or the first day's midnight */
    gint64 step_s;
    unsigned count; /* at least 1 */
} Timeline;

Timeline production_timeline(const Production *production);
unsigned timeline_index(const Timeline *timeline, gint64 wall_s);
/* "hour", "day", "week", "4 weeks" */
NumberText timeline_step_text(const Timeline *timeline);
NumberText timeline_column_text(const Timeline *timeline, unsigned index);
