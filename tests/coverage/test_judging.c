#include "tests/support/testing.h"

#include "station/coverage/culprit.h"
#include "station/coverage/outcome.h"

static Breach judge(const char *setting, const char *defect)
{
    GError *error = NULL;
    g_autoptr(Specification) specification =
        specification_load(&(Options){.board = "tida-010074", .bench = "line"}, &error);

    assert_ok(specification, error);

    g_autoptr(Specimen) specimen =
        specimen_new(NULL, specification_board(specification), (const char *[]){setting, NULL}, defect, &error);
    assert_ok(specimen, error);

    Breach breach = specification_judge(specification, specimen);
    breach.broken = g_intern_string(breach.broken);
    return breach;
}

static void a_specification_is_broken_just_outside_its_limit_and_not_just_inside(void **state)
{
    (void)state;
    assert_null(judge(NULL, NULL).broken);
    assert_null(judge("standby.current_ua=99.9", NULL).broken);
    assert_string_equal(judge("standby.current_ua=100.1", NULL).broken, "standby.current");
    assert_null(judge("cell03.offset_mv=39.9", NULL).broken);
    assert_contains(judge("cell03.offset_mv=40.1", NULL).broken, "cell_raw_error.03.");
    /* 4.2 V over 52.5 ohm is the 80 mA of the limit. */
    assert_null(judge("RB04=52.4", NULL).broken);
    assert_string_equal(judge("RB04=52.6", NULL).broken, "balance_current.04");
}

static void a_wrong_part_that_changes_nothing_specified_breaks_nothing(void **state)
{
    (void)state;
    assert_null(judge(NULL, "RC05.wrong").broken);
    assert_non_null(judge(NULL, "RC05.open").broken);
}

static void only_a_trip_that_comes_late_defeats_its_protection(void **state)
{
    Breach early = judge("ocd.current_a=8", NULL);

    (void)state;
    assert_string_equal(early.broken, "ocd.current");
    assert_false(early.defeats_protection);
    assert_true(judge("ocd.current_a=14", NULL).defeats_protection);
    assert_true(judge(NULL, "charge.short").defeats_protection);
}

static void a_breach_is_unseen_only_if_all_of_it_is(void **state)
{
    (void)state;
    assert_contains(judge(NULL, "RT2.wrong-b").unseen_because, "another temperature");
    assert_null(judge("ship.current_ua=9", "RT2.wrong-b").unseen_because);
    assert_null(judge("cell03.offset_mv=60", "RT2.wrong-b").unseen_because);
}

static void a_diagnosis_is_right_only_with_the_very_part_among_three(void **state)
{
    const LikelyCause divider = {
        CAUSE_DIVIDER, 16, 0, {{PART_UPPER_INPUT_RESISTOR, 16, 0}, {PART_UPPER_OUTPUT_RESISTOR, 16, 0}}};
    const LikelyCause noise = {CAUSE_CELL_NOISY, 5, 0, {{PART_CHANNEL, 5, 0}}};

    (void)state;
    assert_true(culprit_is_named("R6.x10", &divider));
    assert_false(culprit_is_named("R5.x10", &divider));
    assert_false(culprit_is_named("R65.x10", &divider));
    assert_true(culprit_is_named("cell05.noisy", &noise));
    assert_false(culprit_is_named("cell06.noisy", &noise));
    assert_false(culprit_is_named("shunt.open", &(LikelyCause){.kind = CAUSE_SHUNT_OPEN}));
    assert_false(culprit_is_named("shunt.open", &(LikelyCause){0}));
}

/* The binomial's limits as tabulated; for none of n, the upper one is 1 - 0.025^(1/n). */
static void the_confidence_interval_is_clopper_and_pearsons(void **state)
{
    (void)state;
    assert_near(share_interval(5, 20).low, 0.0866, 1e-4);
    assert_near(share_interval(5, 20).high, 0.4910, 1e-4);
    assert_near(share_interval(0, 5000).low, 0, 0);
    assert_near(share_interval(0, 5000).high, 7.375e-4, 1e-6);
    assert_near(share_interval(10, 10).low, 0.6915, 1e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_specification_is_broken_just_outside_its_limit_and_not_just_inside),
        cmocka_unit_test(a_wrong_part_that_changes_nothing_specified_breaks_nothing),
        cmocka_unit_test(only_a_trip_that_comes_late_defeats_its_protection),
        cmocka_unit_test(a_breach_is_unseen_only_if_all_of_it_is),
        cmocka_unit_test(a_diagnosis_is_right_only_with_the_very_part_among_three),
        cmocka_unit_test(the_confidence_interval_is_clopper_and_pearsons),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
