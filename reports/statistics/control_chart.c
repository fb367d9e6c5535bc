#include "reports/statistics/control_chart.h"

#include <math.h>

void control_chart_add(ControlChart *chart, double value, bool failed, GRefString *label, gint64 wall_s)
{
    ControlPoint *point = &chart->ring[chart->total % CONTROL_CHART_POINTS];

    if (!failed) {
        moments_add(&chart->passed, value);
        within_add(&chart->within, value);
    }
    moments_add(&chart->subgroup, value);
    if (chart->subgroup.count < chart->within.size)
        return;
    g_clear_pointer(&point->label, g_ref_string_release);
    *point = (ControlPoint){chart->subgroup.mean, g_ref_string_acquire(label), wall_s, 0};
    chart->subgroup = (Moments){0};
    chart->total++;
}

void control_chart_clear(ControlChart *chart)
{
    for (unsigned i = 0; i < CONTROL_CHART_POINTS; i++)
        g_clear_pointer(&chart->ring[i].label, g_ref_string_release);
}

unsigned control_chart_length(const ControlChart *chart)
{
    return (unsigned)MIN(chart->total, CONTROL_CHART_POINTS);
}

static unsigned slot(const ControlChart *chart, unsigned index)
{
    return (unsigned)((chart->total - control_chart_length(chart) + index) % CONTROL_CHART_POINTS);
}

const ControlPoint *control_chart_point(const ControlChart *chart, unsigned index)
{
    return &chart->ring[slot(chart, index)];
}

/* The point at `last`, and `needed` in all of the `span` that end with it, lie beyond `sigmas` on one side. */
static bool lie_beyond(const double *scores, unsigned last, unsigned needed, unsigned span, double sigmas)
{
    double side = copysign(1, scores[last]);
    unsigned count = 0;

    for (unsigned back = 0; back < span && back <= last; back++)
        count += side * scores[last - back] > sigmas;
    return fabs(scores[last]) > sigmas && count >= needed;
}

static bool trend(const double *scores, unsigned last, unsigned span)
{
    int direction = 0;

    for (unsigned back = 1; back < span && back <= last; back++)
        direction += (scores[last - back + 1] > scores[last - back]) - (scores[last - back + 1] < scores[last - back]);
    return (unsigned)ABS(direction) == span - 1;
}

static unsigned rules_broken(const double *scores, unsigned last)
{
    return (lie_beyond(scores, last, 1, 1, 3) ? RULE_BEYOND_3_SIGMA : 0U) |
           (lie_beyond(scores, last, 9, 9, 0) ? RULE_9_ON_ONE_SIDE : 0U) |
           (trend(scores, last, 6) ? RULE_6_RISING_OR_FALLING : 0U) |
           (lie_beyond(scores, last, 2, 3, 2) ? RULE_2_OF_3_BEYOND_2_SIGMA : 0U) |
           (lie_beyond(scores, last, 4, 5, 1) ? RULE_4_OF_5_BEYOND_1_SIGMA : 0U);
}

void control_chart_finish(ControlChart *chart, double least_change)
{
    unsigned length = control_chart_length(chart);
    double scores[CONTROL_CHART_POINTS] = {0};

    chart->centre = moments_mean(&chart->passed);
    chart->sigma = within_sd(&chart->within) / sqrt(chart->within.size);
    for (unsigned i = 0; chart->sigma > 0 && i < length; i++) {
        ControlPoint *point = &chart->ring[slot(chart, i)];

        scores[i] = (point->value - chart->centre) / chart->sigma;
        if (fmax(2 * within_sd(&chart->within), fabs(point->value - chart->centre)) > least_change)
            point->rules = rules_broken(scores, i);
        chart->signals += point->rules != 0;
        chart->rules |= point->rules;
    }
}

char *control_rule_numbers(unsigned rules)
{
    GString *text = g_string_new(NULL);

    for (int rule = -1; (rule = g_bit_nth_lsf(rules, rule)) >= 0;)
        g_string_append_printf(text, "%s%d", text->len > 0 ? " " : "", rule);
    return g_string_free(text, FALSE);
}
