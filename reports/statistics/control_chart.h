/* A Shewhart chart of single values, or of the means of subgroups. It keeps the latest points; its centre and limits
 * come from all values, less those that failed, whose cause is not the process's own scatter. */
#pragma once

#include <glib.h>

#include "reports/statistics/moments.h"

#define CONTROL_CHART_POINTS 200

/* By their numbers in Nelson's list: rule N is bit N. */
typedef enum {
    RULE_BEYOND_3_SIGMA = 1 << 1,
    RULE_9_ON_ONE_SIDE = 1 << 2,
    RULE_6_RISING_OR_FALLING = 1 << 3,
    RULE_2_OF_3_BEYOND_2_SIGMA = 1 << 5,
    RULE_4_OF_5_BEYOND_1_SIGMA = 1 << 6,
} ControlRule;

typedef struct {
    double value;
    GRefString *label; /* of its last value */
    gint64 wall_s;
    unsigned rules; /* the ControlRules that it breaks */
} ControlPoint;

/* Starts zeroed but for `within.size`. */
typedef struct {
    Within within;
    Moments passed;
    Moments subgroup;
    uint64_t total;                          /* of points, kept or not */
    ControlPoint ring[CONTROL_CHART_POINTS]; /* see control_chart_point() */

    /* Set by control_chart_finish(). */
    double centre;
    double sigma;     /* of a point; NAN or 0 where there is no scatter to judge by */
    unsigned signals; /* how many of the kept points break a rule */
    unsigned rules;   /* all that they break */
} ControlChart;

void control_chart_add(ControlChart *chart, double value, bool failed, GRefString *label, gint64 wall_s);
/* Where the scatter is below `least_change`, a point no further than that from the centre breaks no rule. */
void control_chart_finish(ControlChart *chart, double least_change);
void control_chart_clear(ControlChart *chart);

/* The kept points, oldest first. */
unsigned control_chart_length(const ControlChart *chart);
const ControlPoint *control_chart_point(const ControlChart *chart, unsigned index);

/* "1 2 5". The caller frees. */
char *control_rule_numbers(unsigned rules);
