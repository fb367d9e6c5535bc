/* Control-chart rules and the histogram. */
#include "tests/support/testing.h"

#include <math.h>

#include "reports/statistics/control_chart.h"
#include "reports/statistics/histogram.h"
#include "tests/statistics/line.h"

static void add(ControlChart *chart, double value, bool failed)
{
    g_autoptr(GRefString) label = g_ref_string_new("");

    control_chart_add(chart, value, failed, label, 0);
}

/* The rules that the last of `values` breaks, after a long steady stretch of mean 0 and sigma 1. */
static unsigned rules_after(const double *values, size_t count)
{
    ControlChart chart = {.within.size = 1};
    unsigned rules;

    for (unsigned i = 0; i < 10000; i++)
        add(&chart, i % 2 == 0 ? 0.564 : -0.564, false);
    for (size_t i = 0; i < count; i++)
        add(&chart, values[i], false);
    control_chart_finish(&chart, 0);
    rules = control_chart_point(&chart, CONTROL_CHART_POINTS - 1)->rules;
    control_chart_clear(&chart);
    return rules;
}

#define RULES_AFTER(...) rules_after((const double[]){__VA_ARGS__}, G_N_ELEMENTS(((const double[]){__VA_ARGS__})))

static void each_rule_fires_on_its_pattern_and_not_just_short_of_it(void **state)
{
    assert_int_equal(RULES_AFTER(-3.1), RULE_BEYOND_3_SIGMA);
    assert_int_equal(RULES_AFTER(-2.9), 0);
    assert_int_equal(RULES_AFTER(.2, .2, .2, .2, .2, .2, .2, .2, .2), RULE_9_ON_ONE_SIDE);
    assert_int_equal(RULES_AFTER(.2, .2, .2, .2, .2, .2, .2, .2), 0);
    assert_int_equal(RULES_AFTER(.5, .3, .1, -.1, -.3, -.5), RULE_6_RISING_OR_FALLING);
    assert_int_equal(RULES_AFTER(.3, .1, -.1, -.3, -.5), 0);
    assert_int_equal(RULES_AFTER(2.1, 0, 2.1), RULE_2_OF_3_BEYOND_2_SIGMA);
    assert_int_equal(RULES_AFTER(-2.1, 0, 2.1), 0);
    assert_int_equal(RULES_AFTER(2.1, 0, 0, 2.1), 0);
    assert_int_equal(RULES_AFTER(1.1, 1.1, 0, 1.1, 1.1), RULE_4_OF_5_BEYOND_1_SIGMA);
    assert_int_equal(RULES_AFTER(1.1, .9, 0, 1.1, 1.1), 0);
}

static void scatter_that_the_bench_cannot_tell_breaks_no_rule(void **state)
{
    ControlChart chart = {.within.size = 1};

    for (unsigned i = 0; i < 100; i++)
        add(&chart, i < 50 ? 5 : 5.001, false);
    control_chart_finish(&chart, 0.01);
    assert_int_equal(chart.signals, 0);
    control_chart_clear(&chart);
}

static void histogram_has_every_value_in_its_bin_whatever_their_order_and_size(void **state)
{
    static const double FIRST[] = {0, -1e-300, 1e7, -3, 1e300};
    g_autoptr(GRand) random = g_rand_new_with_seed(2);

    for (size_t round = 0; round < G_N_ELEMENTS(FIRST); round++) {
        Histogram histogram = {0};
        double values[500] = {FIRST[round]};
        unsigned total = 0;

        for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
            histogram_add(&histogram, values[i] += i > 0 ? random_normal(random) * (double)i : 0);
        for (int64_t bin = histogram.first; bin <= histogram.last; bin++) {
            unsigned count = 0;

            for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
                count += values[i] >= (double)bin * histogram.width && values[i] < (double)(bin + 1) * histogram.width;
            assert_int_equal(histogram_count(&histogram, bin), count);
            total += count;
        }
        assert_int_equal(total, G_N_ELEMENTS(values));
        assert_in_range(histogram.last - histogram.first, HISTOGRAM_BINS / 2 - 1, HISTOGRAM_BINS - 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_rule_fires_on_its_pattern_and_not_just_short_of_it),
        cmocka_unit_test(scatter_that_the_bench_cannot_tell_breaks_no_rule),
        cmocka_unit_test(histogram_has_every_value_in_its_bin_whatever_their_order_and_size),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
