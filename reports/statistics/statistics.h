/* Yield, failures and capability of stored runs. Knows no screen; its memory does not grow with the number of runs.
 * docs/statistics.md says which runs count for what. */
#pragma once

#include <stdatomic.h>

#include "reports/statistics/control_chart.h"
#include "reports/statistics/histogram.h"
#include "reports/store/archive.h"

typedef struct {
    RunFilter filter;
    const char *measurements; /* only those that match this pattern, in which * stands for any text; may be NULL */
    bool first_attempts;      /* measurements and failures come only from each board's first judged run */
    unsigned subgroup;        /* 0 or 1 for single values; at most SUBGROUP_MAX_SIZE */
    const atomic_bool *stop;  /* once set, the work ends with BMS_ERROR_ABORTED; may be NULL */
} StatisticsRequest;

typedef struct {
    char *board;
    char *name;
    char *unit; /* NULL for a step that failed as a whole */
    double low; /* the latest limits */
    double high;
    bool limits_changed;
    unsigned failures;
    unsigned first_failures; /* runs in which nothing failed before it */

    Moments values;
    Within within;
    Histogram histogram;
    unsigned far_out; /* values left out of the histogram, being beyond a limit by more than the limits' span */
    ControlChart chart;

    double cp; /* these are NAN where they have no meaning */
    double cpk;
    double ppk;
} MeasurementStatistics;

/* Of the boards whose first judged run the filter takes. */
typedef struct {
    unsigned boards;
    unsigned passed_first;
    unsigned passed_finally;
} Yield;

typedef struct {
    char *scope;    /* the filter, in words */
    bool simulated; /* some run was */
    unsigned runs;
    unsigned verdicts[VERDICT_PARTIAL + 1];
    unsigned reference_runs; /* counted nowhere else */
    char *first_utc;         /* NULL without runs */
    char *last_utc;
    unsigned failed_runs_read; /* those that the ranking comes from */
    unsigned board_kinds;
    Yield yield;
    GPtrArray *measurements; /* of MeasurementStatistics, in the order first met */
    GPtrArray *ranking;      /* those of them that failed, the most frequent first cause first */
} Statistics;

Statistics *statistics_gather(Archive *archive, const StatisticsRequest *request, GError **error);
void statistics_free(Statistics *statistics);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Statistics, statistics_free)

/* The measurements other than yes or no, in need of attention first: drifting, failing, then by Ppk. The caller frees
 * the array. */
GPtrArray *statistics_by_concern(const Statistics *statistics);

/* Its name, after its board's where there are several. The caller frees. */
char *statistics_name(const Statistics *statistics, const MeasurementStatistics *measurement);
