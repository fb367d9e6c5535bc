#include "reports/statistics/drift.h"

#include <math.h>
#include <stdlib.h>

#define MIN_POINTS 12
#define MIN_SIDE_POINTS 5
/* Among thousands of boards, a change that is far too small to matter is still beyond chance. */
#define MIN_CHANGE_SD 0.5

typedef struct {
    const SeriesPoint *points;
    unsigned length;
    double scores[SERIES_POINTS]; /* their sum is 0 */
    double squares;
} Ranked;

typedef struct {
    double value;
    unsigned index;
} Entry;

static int compare_entries(const void *first, const void *second)
{
    const Entry *a = first;
    const Entry *b = second;

    return (a->value > b->value) - (a->value < b->value);
}

/* Each value is replaced by the normal score of its rank, so that neither outliers nor a skew raise the risk. Tukey's
 * lambda distribution stands in for the normal one, and the scale does not matter. */
static void rank(Ranked *ranked)
{
    Entry sorted[SERIES_POINTS] = {{0}};
    double mean = 0;

    for (unsigned i = 0; i < ranked->length; i++)
        sorted[i] = (Entry){ranked->points[i].value, i};
    qsort(sorted, ranked->length, sizeof *sorted, compare_entries);
    for (unsigned first = 0, end = 0; first < ranked->length; first = end) {
        while (end < ranked->length && sorted[end].value == sorted[first].value)
            end++;
        end = MAX(end, first + 1);

        double share = (first + end + 1) / 2.0 / (ranked->length + 1);
        double score = pow(share, 0.14) - pow(1 - share, 0.14);
        for (unsigned i = first; i < end; i++)
            ranked->scores[sorted[i].index] = score;
        mean += score * (end - first) / ranked->length;
    }
    for (unsigned i = 0; i < ranked->length; i++) {
        ranked->scores[i] -= mean;
        ranked->squares += ranked->scores[i] * ranked->scores[i];
    }
}

/* The normal deviate that is as rare as a pattern which explains so much of the scores' squares. */
static double deviate(const Ranked *ranked, double explained)
{
    return sqrt(-(ranked->length - 2.5) * log1p(-fmin(explained / ranked->squares, 1 - 1e-12)));
}

static double mean_value(const SeriesPoint *points, unsigned count)
{
    double sum = 0;

    for (unsigned i = 0; i < count; i++)
        sum += points[i].value;
    return sum / count;
}

static Drift find_slope(const Ranked *ranked)
{
    const SeriesPoint *points = ranked->points;
    double middle = (ranked->length - 1) / 2.0;
    double mean = mean_value(points, ranked->length);
    double spread = 0;
    double of_scores = 0;
    double of_values = 0;

    for (unsigned i = 0; i < ranked->length; i++) {
        spread += (i - middle) * (i - middle);
        of_scores += (i - middle) * ranked->scores[i];
        of_values += (i - middle) * (points[i].value - mean);
    }
    return (Drift){.chance = erfc(deviate(ranked, of_scores * of_scores / spread) / G_SQRT2),
                   .steady = true,
                   .from = {mean - middle * of_values / spread, points[0].wall_s},
                   .to = {mean + middle * of_values / spread, points[ranked->length - 1].wall_s},
                   .since_wall_s = points[0].wall_s};
}

/* The best of all places for a step. Its chance is by Miller and Siegmund's formula for maximally selected statistics.
 */
static Drift find_step(const Ranked *ranked)
{
    const SeriesPoint *points = ranked->points;
    unsigned length = ranked->length;
    unsigned side = MAX(MIN_SIDE_POINTS, length / 25);
    unsigned place = side;
    double most = 0;
    double sum = 0;

    for (unsigned before = 1; before + side <= length; before++) {
        sum += ranked->scores[before - 1];

        double explained = sum * sum * length / before / (length - before);
        if (before >= side && explained > most) {
            most = explained;
            place = before;
        }
    }

    double z = fmax(1, deviate(ranked, most));
    double density = exp(-z * z / 2) / sqrt(2 * G_PI);
    return (Drift){.chance = density * ((z - 1 / z) * 2 * log((double)(length - side) / side) + 4 / z),
                   .from = {mean_value(points, place), points[0].wall_s},
                   .to = {mean_value(points + place, length - place), points[length - 1].wall_s},
                   .since_wall_s = points[place].wall_s};
}

/* U is two standard deviations, so the scatter is taken as two as well. */
static bool scatter_is_real(const Series *series)
{
    return 2 * series_scatter(series) > series_least_change(series);
}

static bool matters(const Series *series, const Drift *drift)
{
    double change = fabs(drift->to.value - drift->from.value);

    if (series->doublings > 0 && change < MIN_CHANGE_SD * series_scatter(series))
        return false;
    /* A slope fitted to a step overstates it by half. The margin is for rounding. */
    return scatter_is_real(series) || change / (drift->steady ? 1.5 : 1) >= 0.999 * series_least_change(series);
}

static void look_at(const Series *series, const SeriesPoint *points, unsigned length, Drift *strongest)
{
    Ranked ranked = {.points = points, .length = length};

    rank(&ranked);
    if (ranked.squares < 1e-12)
        return;

    const Drift signs[] = {find_slope(&ranked), find_step(&ranked)};
    for (size_t i = 0; i < G_N_ELEMENTS(signs); i++) {
        if (signs[i].chance < strongest->chance && matters(series, &signs[i]))
            *strongest = signs[i];
    }
}

bool drift_could_be_false(const Series *series)
{
    return series->count >= MIN_POINTS && scatter_is_real(series);
}

Drift drift_find(const Series *series, unsigned risky)
{
    Drift drift = {.chance = 1};
    SeriesPoint latest[SERIES_LATEST];
    unsigned looks = 2;

    if (series->count < MIN_POINTS)
        return drift;
    look_at(series, series->points, series->length, &drift);
    /* In long blocks, this morning's change would be lost. */
    if (series->doublings > 0) {
        look_at(series, latest, series_latest(series, latest), &drift);
        looks += 2;
    }
    drift.found = drift.chance * looks * MAX(1, risky) < DRIFT_FALSE_ALARM_RISK;
    return drift;
}
