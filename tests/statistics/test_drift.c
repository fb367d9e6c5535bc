/* How often drift is found, in series whose truth is known. */
#include "tests/statistics/line.h"

#include <math.h>

/* As many as a board of 17 cells has whose scatter the bench can tell. */
#define MEASUREMENTS 150

typedef double (*Noise)(GRand *random);
/* In SD, at that share of the series. */
typedef double (*Change)(double share);

static double skewed(GRand *random)
{
    return exp(random_normal(random));
}

static double with_outliers(GRand *random)
{
    return random_normal(random) * (g_rand_double(random) < 0.02 ? 20 : 1);
}

static double coarse(GRand *random)
{
    return round(0.8 * random_normal(random));
}

static double nearly_constant(GRand *random)
{
    return g_rand_double(random) < 0.01;
}

static double steady(double share)
{
    return 0 * share;
}

static double step_at_half(double share)
{
    return share >= 0.5;
}

static double step_in_the_last_quarter(double share)
{
    return share >= 0.75;
}

static double slope_of_one(double share)
{
    return share;
}

static double slope_of_two(double share)
{
    return 2 * share;
}

static Drift drift_of(GRand *random, unsigned length, Noise noise, Change change, double uncertainty)
{
    g_autofree Series *series = g_new0(Series, 1);

    for (unsigned i = 0; i < length; i++)
        series_add(series, 100 + noise(random) + change((double)i / length), uncertainty, i);
    return drift_find(series, MEASUREMENTS);
}

static unsigned count_found(unsigned rounds, unsigned length, Noise noise, Change change, double uncertainty)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    unsigned found = 0;

    for (unsigned round = 0; round < rounds; round++)
        found += drift_of(random, length, noise, change, uncertainty).found;
    print_message("%u of %u\n", found, rounds);
    return found;
}

/* One false alarm in 20 reports is 2 in these 40. Five or fewer come with a chance of 98 %. */
static void steady_process_raises_about_no_alarm_whatever_its_distribution(void **state)
{
    static const Noise NOISES[] = {random_normal, skewed, with_outliers, coarse, nearly_constant};

    for (size_t i = 0; i < G_N_ELEMENTS(NOISES); i++)
        assert_in_range(count_found(40 * MEASUREMENTS, 200, NOISES[i], steady, 0), 0, 5);
    assert_in_range(count_found(40 * MEASUREMENTS, 20, random_normal, steady, 0), 0, 5);
    assert_in_range(count_found(40 * MEASUREMENTS, 600, random_normal, steady, 0), 0, 5);
}

static void change_of_one_sigma_is_found_in_200_boards(void **state)
{
    assert_in_range(count_found(1000, 200, random_normal, step_at_half, 0.5), 980, 1000);
    assert_in_range(count_found(1000, 200, random_normal, step_in_the_last_quarter, 0.5), 880, 1000);
    assert_in_range(count_found(1000, 200, with_outliers, step_at_half, 0.5), 900, 1000);
    assert_in_range(count_found(1000, 200, random_normal, slope_of_two, 0.5), 995, 1000);
    /* It is only four standard errors of the slope, where the bar stands at 3.8. */
    assert_in_range(count_found(1000, 200, random_normal, slope_of_one, 0.5), 500, 1000);
    assert_in_range(count_found(1000, 500, random_normal, slope_of_one, 0.5), 970, 1000);
}

static void step_is_given_its_size_and_place(void **state)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    Drift drift = drift_of(random, 5000, random_normal, step_in_the_last_quarter, 0);

    assert_true(drift.found && !drift.steady);
    assert_near(drift.from.value, 100, 0.1);
    assert_near(drift.to.value, 101, 0.1);
    assert_near((double)drift.since_wall_s, 3750, 64);
}

static double slight(GRand *random)
{
    return 0.01 * random_normal(random);
}

static double step_of_a_fifth(double share)
{
    return 0.2 * step_at_half(share);
}

static double late_step_of_three(double share)
{
    return share >= 0.9996 ? 3 : 0;
}

static void change_below_u_or_the_resolution_is_no_drift(void **state)
{
    g_autofree Series *flickering = g_new0(Series, 1);

    assert_int_equal(count_found(20, 200, slight, step_at_half, 1.2), 0);
    assert_int_equal(count_found(20, 200, slight, step_at_half, 0.8), 20);
    /* A reading that stands between two codes, and shows the upper one ever more often. */
    for (unsigned i = 0; i < 200; i++)
        series_add(flickering, i % 10 < (i < 100 ? 1U : 9U) ? 3.301 : 3.300, 0, i);
    assert_false(drift_find(flickering, 1).found);
}

static void long_series_shows_this_mornings_change_but_none_too_small_to_matter(void **state)
{
    assert_int_equal(count_found(5, 50000, random_normal, step_of_a_fifth, 0), 0);
    assert_int_equal(count_found(5, 50000, random_normal, late_step_of_three, 0), 5);
}

static void failed_boards_are_no_drift(void **state)
{
    g_autoptr(Line) line = line_new();
    g_autoptr(GRand) random = g_rand_new_with_seed(4);

    for (unsigned i = 0; i < 60; i++)
        line_test_next(line, i >= 45 ? 3000 : random_normal(random));

    g_autoptr(Statistics) statistics = line_statistics(line, (StatisticsRequest){0});
    assert_int_equal(statistics->drifting, 0);
}

static void drift_of_one_station_is_laid_at_its_door(void **state)
{
    g_autoptr(Line) line = line_new();
    g_autoptr(GRand) random = g_rand_new_with_seed(5);

    for (unsigned i = 0; i < 120; i++) {
        Record *record = record_new(number_text(i).text, "board", "bench", "op", false);

        record_set_fact(record, RECORD_FACT_STATION, i % 2 == 0 ? "S1" : "S2");
        line_store(line, record, random_normal(random) + (i % 2 == 1 && i > 60 ? 2 : 0), VERDICT_PASS);
    }

    g_autoptr(Statistics) statistics = line_statistics(line, (StatisticsRequest){0});
    assert_non_null(X_OF(statistics)->drifting);
    assert_string_equal(X_OF(statistics)->drifting->station, "S2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steady_process_raises_about_no_alarm_whatever_its_distribution),
        cmocka_unit_test(change_of_one_sigma_is_found_in_200_boards),
        cmocka_unit_test(step_is_given_its_size_and_place),
        cmocka_unit_test(change_below_u_or_the_resolution_is_no_drift),
        cmocka_unit_test(long_series_shows_this_mornings_change_but_none_too_small_to_matter),
        cmocka_unit_test(failed_boards_are_no_drift),
        cmocka_unit_test(drift_of_one_station_is_laid_at_its_door),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
