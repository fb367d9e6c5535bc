#include "reports/statistics/gauge.h"

#include <math.h>

#include "reports/statistics/f_distribution.h"

GaugeStudy *gauge_study_new(const char *measurement, const char *unit)
{
    GaugeStudy *study = g_new(GaugeStudy, 1);

    *study = (GaugeStudy){g_strdup(measurement),
                          g_strdup(unit),
                          NAN,
                          g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                          g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                          g_array_new(FALSE, FALSE, sizeof(GaugeReading))};
    return study;
}

void gauge_study_free(GaugeStudy *study)
{
    g_free(study->measurement);
    g_free(study->unit);
    g_hash_table_unref(study->parts);
    g_hash_table_unref(study->appraisers);
    g_array_unref(study->readings);
    g_free(study);
}

static unsigned index_of(GHashTable *names, const char *name)
{
    if (!g_hash_table_contains(names, name))
        g_hash_table_insert(names, g_strdup(name), GUINT_TO_POINTER(g_hash_table_size(names) + 1));
    return GPOINTER_TO_UINT(g_hash_table_lookup(names, name)) - 1;
}

const char *gauge_name_at(GHashTable *names, unsigned index)
{
    GHashTableIter all;
    gpointer name = NULL;
    gpointer number;

    g_hash_table_iter_init(&all, names);
    while (g_hash_table_iter_next(&all, &name, &number) && GPOINTER_TO_UINT(number) != index + 1)
        continue;
    return name;
}

bool gauge_study_add(GaugeStudy *study, const char *part, const char *appraiser, double value, GError **error)
{
    GaugeReading reading = {index_of(study->parts, part), index_of(study->appraisers, appraiser), value};

    if (reading.part >= GAUGE_MAX_PARTS || reading.appraiser >= GAUGE_MAX_APPRAISERS)
        return bms_fail(error, BMS_ERROR_USAGE, "more than %d parts or %d appraisers; choose just the study's readings",
                        GAUGE_MAX_PARTS, GAUGE_MAX_APPRAISERS);
    g_array_append_val(study->readings, reading);
    return true;
}

Moments *gauge_study_cells(const GaugeStudy *study)
{
    gsize appraisers = g_hash_table_size(study->appraisers);
    Moments *cells = g_new0(Moments, g_hash_table_size(study->parts) * appraisers);

    for (guint i = 0; i < study->readings->len; i++) {
        const GaugeReading *reading = &g_array_index(study->readings, GaugeReading, i);

        moments_add(&cells[reading->part * appraisers + reading->appraiser], reading->value);
    }
    return cells;
}

static bool check_balance(const GaugeStudy *study, const Moments *cells, const GaugeResult *result, GError **error)
{
    for (unsigned i = 0; i < result->parts * result->appraisers; i++) {
        if (cells[i].count != cells[0].count)
            return bms_fail(error, BMS_ERROR_USAGE,
                            "part \"%s\" has %u readings by \"%s\", but part \"%s\" has %u by \"%s\"; every appraiser "
                            "must measure every part equally often",
                            gauge_name_at(study->parts, i / result->appraisers), (unsigned)cells[i].count,
                            gauge_name_at(study->appraisers, i % result->appraisers), gauge_name_at(study->parts, 0),
                            (unsigned)cells[0].count, gauge_name_at(study->appraisers, 0));
    }
    return cells[0].count >= 2 ||
           bms_fail(error, BMS_ERROR_USAGE, "each part was measured once by each appraiser; a study needs repeats");
}

static void sum_squares(const Moments *cells, GaugeResult *result)
{
    unsigned count = result->parts * result->appraisers;
    g_autofree Moments *parts = g_new0(Moments, result->parts);
    g_autofree Moments *appraisers = g_new0(Moments, result->appraisers);
    Moments all = {0};

    for (unsigned i = 0; i < count; i++) {
        moments_add(&parts[i / result->appraisers], cells[i].mean);
        moments_add(&appraisers[i % result->appraisers], cells[i].mean);
        moments_add(&all, cells[i].mean);
    }
    result->part = (AnovaRow){result->parts - 1, 0, NAN, NAN};
    result->appraiser = (AnovaRow){result->appraisers - 1, 0, NAN, NAN};
    result->interaction = (AnovaRow){result->part.freedom * result->appraiser.freedom, 0, NAN, NAN};
    result->error = (AnovaRow){count * (result->trials - 1), 0, NAN, NAN};
    for (unsigned i = 0; i < count; i++) {
        double part = parts[i / result->appraisers].mean - all.mean;
        double appraiser = appraisers[i % result->appraisers].mean - all.mean;

        result->part.squares += result->trials * pow(part, 2);
        result->appraiser.squares += result->trials * pow(appraiser, 2);
        result->interaction.squares += result->trials * pow(cells[i].mean - all.mean - part - appraiser, 2);
        result->error.squares += cells[i].squares;
    }
}

static double mean_square(const AnovaRow *row)
{
    return row->freedom > 0 ? row->squares / row->freedom : NAN;
}

static void test_against(AnovaRow *row, const AnovaRow *noise)
{
    row->f = mean_square(row) / mean_square(noise);
    row->p = f_distribution_tail(row->f, row->freedom, noise->freedom);
}

/* fmax() makes 0 both of a negative estimate and of the NAN of an effect without degrees of freedom. */
static double variance(const AnovaRow *row, const AnovaRow *noise, unsigned readings_per_level)
{
    return fmax(0, (mean_square(row) - mean_square(noise)) / readings_per_level);
}

static void estimate(GaugeResult *result)
{
    const AnovaRow pool = {result->interaction.freedom + result->error.freedom,
                           result->interaction.squares + result->error.squares, NAN, NAN};

    test_against(&result->interaction, &result->error);
    result->pooled = !(result->interaction.p <= GAUGE_POOLING_P);

    const AnovaRow *noise = result->pooled ? &pool : &result->interaction;
    double interaction = result->pooled ? 0 : variance(&result->interaction, &result->error, result->trials);
    test_against(&result->part, noise);
    test_against(&result->appraiser, noise);
    result->repeatability_sd = sqrt(mean_square(result->pooled ? &pool : &result->error));
    result->reproducibility_sd =
        sqrt(variance(&result->appraiser, noise, result->parts * result->trials) + interaction);
    result->part_sd = sqrt(variance(&result->part, noise, result->appraisers * result->trials));
    result->gauge_sd = hypot(result->repeatability_sd, result->reproducibility_sd);
    result->total_sd = hypot(result->gauge_sd, result->part_sd);
}

bool gauge_analyse(const GaugeStudy *study, GaugeResult *result, GError **error)
{
    *result =
        (GaugeResult){.parts = g_hash_table_size(study->parts), .appraisers = g_hash_table_size(study->appraisers)};
    if (result->parts < 2)
        return bms_fail(error, BMS_ERROR_USAGE, "a study needs two parts or more, and this has %u", result->parts);

    g_autofree Moments *cells = gauge_study_cells(study);
    if (!check_balance(study, cells, result, error))
        return false;
    result->trials = (unsigned)cells[0].count;
    sum_squares(cells, result);
    estimate(result);
    result->percent_of_total = 100 * result->gauge_sd / result->total_sd;
    result->percent_of_tolerance = 100 * 6 * result->gauge_sd / study->tolerance;
    result->categories = result->gauge_sd > 0 ? fmax(1, floor(1.41 * result->part_sd / result->gauge_sd)) : NAN;
    return true;
}
