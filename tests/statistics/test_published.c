/* Published data, by the whole way from the store or the file to the figures. */
#include "tests/statistics/line.h"

#include <string.h>

#include "reports/statistics/gauge_sources.h"

static char *published(const char *name)
{
    char *path = testing_published_data(name);

    if (path == NULL)
        skip();
    return path;
}

/* Takes the column that follows `commas` commas, from the rows that end in `ending`. */
static Line *line_of(const char *name, unsigned commas, const char *ending, double low, double high)
{
    g_autofree char *path = published(name);
    g_autofree char *text = testing_read(path);
    g_auto(GStrv) rows = g_strsplit_set(text, "\r\n", -1);
    Line *line = line_new();

    line->low = low;
    line->high = high;
    for (GStrv row = rows + 1; *row != NULL; row++) {
        if (**row != '\0' && g_str_has_suffix(*row, ending))
            line_test_next(line, g_ascii_strtod(commas > 0 ? strchr(*row, ',') + 1 : *row, NULL));
    }
    return line;
}

static void piston_rings_have_montgomerys_capability(void **state)
{
    g_autoptr(Line) line = line_of("statistics/pistonrings.csv", 1, ",1", 73.95, 74.05);
    g_autoptr(Statistics) statistics = line_statistics(line, (StatisticsRequest){.subgroup = 5});
    const MeasurementStatistics *x = X_OF(statistics);

    assert_int_equal(x->values.count, 125);
    assert_near(x->values.mean, 74.00118, 5e-6);
    assert_near(within_sd(&x->within), 0.009785039, 5e-10);
    assert_near(x->cp, 1.703, 5e-4);
    assert_near(x->cpk, 1.663, 5e-4);
    assert_near(moments_sd(&x->values), 0.01006997, 5e-9);
    assert_near(x->ppk, 1.616, 5e-4);
    assert_int_equal(control_chart_length(&x->chart), 25);
    assert_null(x->drifting);
}

static void nist_numacc4_keeps_its_small_scatter_on_a_large_mean(void **state)
{
    g_autoptr(Line) line = line_of("statistics/nist_numacc4.csv", 0, "", 0, 2e7);
    g_autoptr(Statistics) statistics = line_statistics(line, (StatisticsRequest){0});

    assert_int_equal(X_OF(statistics)->values.count, 1001);
    assert_near(X_OF(statistics)->values.mean, 10000000.2, 1e-8);
    assert_near(moments_sd(&X_OF(statistics)->values), 0.1, 1e-8);
}

static void aiag_gauge_study_has_its_published_components(void **state)
{
    g_autofree char *path = published("statistics/aiag_grr.csv");
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) studies = gauge_read_file(path, &(GaugeFileOptions){0}, &error);
    GaugeResult result;

    assert_ok(studies, error);
    assert_ok(gauge_analyse(studies->pdata[0], &result, &error), error);
    assert_near(result.interaction.f, 0.434, 5e-4);
    assert_true(result.pooled);
    assert_near(result.repeatability_sd, 0.199933, 5e-7);
    assert_near(result.reproducibility_sd, 0.226838, 5e-7);
    assert_near(result.part_sd, 1.042327, 5e-7);
    assert_near(result.percent_of_total, 27.86, 5e-3);
    assert_near(result.categories, 4, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(piston_rings_have_montgomerys_capability),
        cmocka_unit_test(nist_numacc4_keeps_its_small_scatter_on_a_large_mean),
        cmocka_unit_test(aiag_gauge_study_has_its_published_components),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
