#include "tests/support/testing.h"

#include "common/uncertainty.h"
#include "station/steps/methods/balance_patterns.h"
#include "station/steps/methods/edges.h"
#include "station/steps/methods/threshold_search.h"
#include "station/steps/methods/trims.h"

static void fit_reproduces_nist_norris(void **state)
{
    g_autofree char *path = testing_published_data("statistics/nist_norris.csv");
    FitPoint points[36];
    LineFit fit;

    if (path == NULL) {
        skip();
        return;
    }

    g_autofree char *text = testing_read(path);
    g_auto(GStrv) lines = g_strsplit_set(g_strstrip(text), "\n", -1);
    assert_true(g_strv_length(lines) == G_N_ELEMENTS(points) + 1);
    for (size_t i = 0; i < G_N_ELEMENTS(points); i++) {
        char *comma = NULL;

        points[i].x = g_ascii_strtod(lines[i + 1], &comma);
        points[i].y = g_ascii_strtod(comma + 1, NULL);
        points[i].uncertainty = 0.884796396144373;
    }
    assert_true(line_fit(points, G_N_ELEMENTS(points), &fit));
    assert_near(fit.intercept.value, -0.262323073774029, 1e-11);
    assert_near(fit.slope.value, 1.00211681802045, 1e-13);
    assert_near(fit.residual_sd, 0.884796396144373, 1e-11);
    /* With the residual SD as each point's own, these are NIST's certified standard deviations of the estimates. */
    assert_near(fit.intercept.uncertainty, 0.232818234301152, 1e-11);
    assert_near(fit.slope.uncertainty, 0.429796848199937e-3, 1e-14);
}

static void fit_of_three_points_is_that_of_the_normal_equations(void **state)
{
    const FitPoint points[] = {{0, 1, 0}, {1, 6, 0}, {2, 5, 0}};
    LineFit fit;

    assert_true(line_fit(points, 3, &fit));
    assert_near(fit.slope.value, 2, 1e-12);
    assert_near(fit.intercept.value, 2, 1e-12);
    assert_near(fit.worst_residual.value, 2, 1e-12);
}

static void stuck_reading_gives_no_line(void **state)
{
    const FitPoint points[] = {{0.1, 2.7, 0}, {0.1, 3.4, 0}, {0.1, 4.1, 0}};
    LineFit fit;

    assert_false(line_fit(points, 3, &fit));
}

static void stored_trim_stays_within_a_fifth_of_a_millivolt_of_the_line(void **state)
{
    for (int permille = -60; permille <= 60; permille += 7) {
        LineFit fit = {.slope = {1 + permille * 1e-3, 0}, .intercept = {0.01234, 0}, .mean_x = 3.4};
        CalibrationTrim trim;

        assert_true(trims_quantise(&fit, 1e-4, &trim));
        for (int raw = 25000; raw <= 42000; raw += 1000)
            assert_near(calibration_trim_cell(trim, raw), raw * fit.slope.value + 123.4, 2);
    }
}

static void trim_too_large_for_the_record_is_refused(void **state)
{
    CalibrationTrim trim;

    assert_false(trims_quantise(&(LineFit){.slope = {1.07, 0}}, 1e-4, &trim));
    assert_false(trims_quantise(&(LineFit){.slope = {1, 0}, .intercept = {-0.21, 0}}, 1e-4, &trim));
    assert_false(trims_quantise(&(LineFit){.slope = {NAN, 0}}, 1e-4, &trim));
}

static bool trips_above(void *threshold, double level, bool *tripped, Reading *actual, GError **error)
{
    /* The source is 0.5 out, which only the meter knows. */
    *actual = (Reading){level + 0.5, 0};
    *tripped = actual->value > *(double *)threshold;
    return true;
}

static Threshold search_for(double true_level)
{
    ThresholdSearch search = {.lowest = 1,
                              .highest = 100,
                              .guess = 56,
                              .first_step = 2,
                              .resolution = 0.1,
                              .probe = trips_above,
                              .context = &true_level};
    Threshold found = {0};

    assert_true(threshold_search(&search, &found, NULL));
    return found;
}

static void search_finds_the_metered_threshold_within_its_uncertainty(void **state)
{
    for (int tenths = 17; tenths < 1004; tenths += 13) {
        Threshold found = search_for(tenths / 10.0);

        assert_int_equal(found.outcome, THRESHOLD_FOUND);
        assert_near(found.level.value, tenths / 10.0, found.level.uncertainty);
        assert_true(found.level.uncertainty < 0.06);
    }
}

static void search_tells_a_threshold_beyond_its_ends(void **state)
{
    assert_int_equal(search_for(0.2).outcome, THRESHOLD_BELOW);
    assert_int_equal(search_for(200).outcome, THRESHOLD_ABOVE);
}

static void edge_is_timed_between_samples_and_not_at_a_spike(void **state)
{
    g_autoptr(Waveform) ramp = waveform_new(100);
    Reading time_s;

    ramp->start_s = -10;
    ramp->interval_s = 1;
    for (size_t i = 0; i < ramp->count; i++)
        ramp->volts[i] = CLAMP(2 * ((double)i - 40), 0, 50);
    ramp->volts[20] = 50;
    edges_smooth(ramp);
    assert_true(edges_find(ramp, (Reading){25, 0}, true, &time_s));
    assert_near(time_s.value, 42.5, 1e-9);
    assert_false(edges_find(ramp, (Reading){49, 2}, true, &time_s));
    assert_false(edges_find(ramp, (Reading){25, 0}, false, &time_s));
}

static void balance_patterns_part_every_two_cells_and_join_no_neighbours(void **state)
{
    for (unsigned cells = 3; cells <= BOARD_MAX_CELLS; cells++) {
        uint32_t patterns[BOARD_MAX_CELLS];
        unsigned count = balance_patterns(cells, BALANCE_EVERY_PAIR, patterns);

        for (unsigned cell = 0; cell < cells; cell++) {
            uint32_t always_with_it = UINT32_MAX;

            for (unsigned i = 0; i < count; i++) {
                assert_int_equal(patterns[i] & (patterns[i] >> 1), 0);
                if ((patterns[i] & (1u << cell)) != 0)
                    always_with_it &= patterns[i];
            }
            assert_int_equal(always_with_it, 1u << cell);
        }
    }
}

static void five_sets_tell_any_two_cells_apart_and_join_no_neighbours(void **state)
{
    for (unsigned cells = 3; cells <= BOARD_MAX_CELLS; cells++) {
        uint32_t patterns[BOARD_MAX_CELLS];
        unsigned count = balance_patterns(cells, BALANCE_BY_CODE, patterns);

        assert_in_range(count, 2, 5);
        for (unsigned cell = 0; cell < cells; cell++) {
            uint32_t alike = (1u << cells) - 1;
            bool bleeds = false;

            for (unsigned i = 0; i < count; i++) {
                assert_int_equal(patterns[i] & (patterns[i] >> 1), 0);
                alike &= patterns[i] >> cell & 1 ? patterns[i] : ~patterns[i];
                bleeds |= patterns[i] >> cell & 1;
            }
            assert_true(bleeds && alike == 1u << cell);
        }
    }
}

static void scatter_widens_the_uncertainty_of_a_mean(void **state)
{
    static const double VALUES[] = {1, 3, 1, 3};

    assert_near(reading_of_mean(VALUES, 4, 0).uncertainty, sqrt(4.0 / 3), 1e-12);
    assert_near(reading_of_mean(VALUES, 4, 5).uncertainty, 5, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fit_reproduces_nist_norris),
        cmocka_unit_test(fit_of_three_points_is_that_of_the_normal_equations),
        cmocka_unit_test(stuck_reading_gives_no_line),
        cmocka_unit_test(stored_trim_stays_within_a_fifth_of_a_millivolt_of_the_line),
        cmocka_unit_test(trim_too_large_for_the_record_is_refused),
        cmocka_unit_test(search_finds_the_metered_threshold_within_its_uncertainty),
        cmocka_unit_test(search_tells_a_threshold_beyond_its_ends),
        cmocka_unit_test(edge_is_timed_between_samples_and_not_at_a_spike),
        cmocka_unit_test(balance_patterns_part_every_two_cells_and_join_no_neighbours),
        cmocka_unit_test(five_sets_tell_any_two_cells_apart_and_join_no_neighbours),
        cmocka_unit_test(scatter_widens_the_uncertainty_of_a_mean),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
