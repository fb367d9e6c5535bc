/* Yield, failures and capability of stored runs. Knows no screen; its memory grows only with the runs that went wrong.
 * docs/statistics.md says which runs count for what. */
#pragma once

#include <stdatomic.h>

#include "reports/statistics/causes.h"
#include "reports/statistics/control_chart.h"
#include "reports/statistics/drift.h"
#include "reports/statistics/histogram.h"

typedef struct {
    RunFilter filter;
    const char *measurements; /* only those that match this pattern, in which * stands for any text; may be NULL */
    bool first_attempts;      /* measurements and failures come only from each board's first judged run */
    unsigned subgroup;        /* 0 or 1 for single values; at most SUBGROUP_MAX_SIZE */
    const atomic_bool *stop;  /* once set, the work ends with BMS_ERROR_ABORTED; may be NULL */
    const Calendar *calendar; /* NULL for the usual shifts */
    bool findings;            /* also read what failed in the latest failed runs, and what the bench errors were */
} StatisticsRequest;

/* The values of one measurement on one station, or on all. Those that failed are left out. */
typedef struct {
    const char *station; /* as in a Slice; NULL for all */
    Drift drift;
    Series series;
} Track;

typedef struct {
    char *board;
    char *name;
    char *unit; /* NULL for a step that failed as a whole */
    double low; /* the latest limits */
    double high;
    bool limits_changed;
    bool of_bench; /* its rows are INFO */
    unsigned failures;
    unsigned first_failures; /* runs in which nothing failed before it */

    Moments values;
    Within within;
    Histogram histogram;
    unsigned far_out; /* values left out of the histogram, being beyond a limit by more than the limits' span */
    ControlChart chart;
    Track all;
    GPtrArray *tracks;     /* one for each station */
    const Track *drifting; /* that with the clearest drift; NULL if none has any */

    double cp; /* these are NAN where they have no meaning */
    double cpk;
    double ppk;
} MeasurementStatistics;

typedef struct {
    char *scope;     /* the filter, in words */
    char *selection; /* the same without its times */
    Tally total;
    Production *production;
    Causes *failures;
    Causes *bench_errors; /* empty unless findings were asked for */
    char *first_utc;      /* NULL without runs */
    char *last_utc;
    unsigned failed_runs_read; /* those that the ranking comes from */
    unsigned board_kinds;
    unsigned drifting;       /* how many measurements are */
    GPtrArray *measurements; /* of MeasurementStatistics, in the order first met */
    GPtrArray *ranking;      /* those of them that failed, the most frequent first cause first */
} Statistics;

Statistics *statistics_gather(Archive *archive, const StatisticsRequest *request, GError **error);
void statistics_free(Statistics *statistics);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Statistics, statistics_free)

/* The measurements other than yes or no, in need of attention first: failing, drifting, then by Ppk. The caller frees
 * the array. */
GPtrArray *statistics_by_concern(const Statistics *statistics);

/* The resistance of a contact of the fixture. */
bool statistics_is_contact(const MeasurementStatistics *measurement);

/* Its name, after its board's where there are several. The caller frees. */
char *statistics_name(const Statistics *statistics, const MeasurementStatistics *measurement);
