#include "tests/support/testing.h"

#include "common/suggestion.h"

static const char *const NAMES[] = {"run",         "report",     "replay",       "stats",
                                    "tida-010074", "tida-00449", "raw_accuracy", NULL};

static void slip_leads_to_the_name_that_was_meant(void **state)
{
    static const char *const CASES[][2] = {
        {"rnu", "run"},
        {"RUN", "run"},
        {"ｒｕｎ", "run"},
        {"reprot", "report"},
        {"repaly", "replay"},
        {"stat", "stats"},
        {"tida-10074", "tida-010074"},
        {"tida00449", "tida-00449"},
        {"00449", "tida-00449"},
        {"raw-accuracy", "raw_accuracy"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        assert_string_equal(suggest(CASES[i][0], NAMES).text, suggest(CASES[i][1], NAMES).text);
    assert_string_equal(suggest("rnu", NAMES).text, ". Did you mean \"run\"?");
}

static void word_that_is_like_none_or_like_several_gets_no_suggestion(void **state)
{
    g_autofree char *endless = g_strnfill(5000, 'x');
    const char *const cases[] = {"", "x", "frobnicate", "tida", "rep", "\xFF\xFE", endless};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_string_equal(suggest(cases[i], NAMES).text, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slip_leads_to_the_name_that_was_meant),
        cmocka_unit_test(word_that_is_like_none_or_like_several_gets_no_suggestion),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
