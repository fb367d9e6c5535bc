#include "tests/support/testing.h"

#include "common/ini.h"

static Ini *load(const char *text, GError **error)
{
    g_autoptr(Scratch) scratch = scratch_new();
    g_autofree char *path = scratch_write(scratch, "file.ini", text);

    return ini_load(path, error);
}

/* A file that has `value` as [s] k, on line 2. */
static Ini *with_value(const char *value)
{
    g_autofree char *text = g_strdup_printf("[s]\nk = %s\n", value);
    Ini *ini = load(text, NULL);

    assert_non_null(ini);
    return ini;
}

static void assert_problem(const Ini *ini, const char *message)
{
    g_autoptr(GError) error = NULL;

    assert_false(ini_finish(ini, &error));
    assert_error(error, BMS_ERROR_USAGE, message);
}

static void file_as_notepad_saves_it_gives_the_plain_values(void **state)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Ini) ini = load("\xEF\xBB\xBF; note\r\n [ Shunt ] # note\r\n\tOHM\u00A0=\u00A0\u22122.5E-3 ; note\r\n"
                              "name=a#1\r\ntitle = \" x ; y \"\r\nfitted = YES\r\nside = Low\r\nempty =",
                              &error);

    assert_ok(ini, error);
    assert_near(ini_number(ini, "shunt", "ohm", -1, 1, INI_REQUIRED), -0.0025, 0);
    assert_string_equal(ini_text(ini, "shunt", "name", NULL), "a#1");
    assert_string_equal(ini_text(ini, "shunt", "title", NULL), " x ; y ");
    assert_true(ini_flag(ini, "shunt", "fitted", false));
    assert_int_equal(ini_choice(ini, "shunt", "side", (const char *[]){"high", "low", NULL}, -1), 1);
    assert_int_equal(ini_whole(ini, "shunt", "empty", 0, 9, 7), 7);
    assert_false(ini_has(ini, "shunt", "absent"));
    assert_ok(ini_finish(ini, &error), error);
}

static void line_from_a_word_processor_or_an_eastern_keyboard_gives_the_plain_values(void **state)
{
    static const char *const NUMBERS[] = {"–20",   "—20",   "‐20",       "－２０",    "ー２０．０",      "“-20”",
                                          "‘−20’", "'-20'", "„-20“ # c", "-20\u200B", "-20\u3000＃寒い", "\"-20” ; c"};
    g_autoptr(GError) error = NULL;
    g_autoptr(Ini) ini = load("＃ 注\n；注\n［ｓ］\nｔｉｔｌｅ\u3000＝\u3000“a # b” # c\npath = 限界（１）–a.csv\n"
                              "list = １、２、 5…7\nfitted = ＹＥＳ\ndue = ２０２７–０３–０４\ncommand = FUNC “VOLT”\n"
                              "name = ‘LINE 1’\n",
                              &error);
    unsigned list[8];

    for (size_t i = 0; i < G_N_ELEMENTS(NUMBERS); i++) {
        g_autoptr(Ini) number = with_value(NUMBERS[i]);

        assert_near(ini_number(number, "s", "k", -50, 50, 0), -20, 0);
    }
    assert_ok(ini, error);
    assert_string_equal(ini_text(ini, "s", "title", NULL), "a # b");
    assert_string_equal(ini_text(ini, "s", "name", NULL), "LINE 1");
    assert_string_equal(ini_text(ini, "s", "path", NULL), "限界（１）–a.csv");
    assert_string_equal(ini_plain(ini, "s", "command", NULL), "FUNC \"VOLT\"");
    assert_int_equal(ini_wholes(ini, "s", "list", 1, 9, NULL, list, 8), 5);
    assert_memory_equal(list, ((unsigned[]){1, 2, 5, 6, 7}), 5 * sizeof list[0]);
    assert_true(ini_flag(ini, "s", "fitted", false));
    assert_int_equal(ini_date(ini, "s", "due").month, 3);
    assert_ok(ini_finish(ini, &error), error);
}

static void what_follows_a_comment_mark_in_a_label_is_kept_or_warned_of_unless_it_is_prose(void **state)
{
    static const struct {
        const char *typed;
        const char *label;
        bool warned;
    } CASES[] = {
        {"LINE #1", "LINE #1", false},
        {"LINE #2B # by the door", "LINE #2B", false},
        {"#3", "#3", false},
        {"Is LED #3 lit?", "Is LED #3 lit?", false},
        {"LINE # by the door", "LINE", false},
        {"LINE ; 窓の横", "LINE", false},
        {"\"LINE\" #1", "LINE", false},
        {"ライン ＃１", "ライン ＃１", false},
        {"LINE #A", "LINE", true},
        {"LINE # 1", "LINE", true},
        {"LINE ;2", "LINE", true},
        {"A #1st floor", "A", true},
        {"FAR TOO LONG A NAME #1", "FAR TOO LONG A NAME", true},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Ini) ini = with_value(CASES[i].typed);

        assert_string_equal(ini_label(ini, "s", "k", 20, NULL), CASES[i].label);
        assert_int_equal(strstr(ini_warnings(ini), "line 2: k is") != NULL, CASES[i].warned);
    }
}

static void list_or_command_that_is_cut_at_a_semicolon_is_warned_of(void **state)
{
    g_autoptr(Ini) number = with_value("10 #10 cells");
    g_autoptr(Ini) list = with_value("2900 ; 4200");
    g_autoptr(Ini) command = with_value("OUTP ON ;*WAI");

    assert_int_equal(ini_whole(number, "s", "k", 1, 20, 1), 10);
    assert_string_equal(ini_warnings(number), "");
    g_strfreev(ini_words(list, "s", "k", NULL));
    assert_contains(ini_warnings(list), "\"; 4200\" is taken as a comment");
    assert_string_equal(ini_plain(command, "s", "k", NULL), "OUTP ON");
    assert_contains(ini_warnings(command), "\";*WAI\" is taken as a comment");
}

static void malformed_line_is_named(void **state)
{
    static const char *const CASES[][2] = {
        {"[s\n", "file.ini, line 1: a section's name must end in ]"},
        {"\nk = 1\n", "line 2: a key stands before the first [section]"},
        {"[s]\nk: 1\n", "line 2: expected [section] or key = value"},
        {"[s]\n= 1\n", "line 2: expected [section] or key = value"},
        {"[s]\nk = 1\nK = 2\n", "line 3: K is already given on line 2"},
        {"[s]\n[t]\n[s]\n", "line 3: s is already given on line 1"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;

        assert_null(load(CASES[i][0], &error));
        assert_error(error, BMS_ERROR_USAGE, CASES[i][1]);
    }
}

static void bad_number_is_named_and_the_fallback_stands_in(void **state)
{
    static const char *const CASES[][2] = {
        {"4,2", "line 2: k must be a number with a decimal point, not \"4,2\""},
        {"4 V", "line 2: k must be a number, not \"4 V\""},
        {"nan", "line 2: k must be a number"},
        {"10", "line 2: k must be a whole number from 1 to 9, not 10"},
        {"2.5", "line 2: k must be a whole number from 1 to 9, not 2.5"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Ini) ini = with_value(CASES[i][0]);

        assert_int_equal(ini_whole(ini, "s", "k", 1, 9, 3), 3);
        assert_problem(ini, CASES[i][1]);
    }
}

static void typo_is_reported_rather_than_the_key_that_it_leaves_missing(void **state)
{
    g_autoptr(Ini) key = load("[s]\nohms = 1\n", NULL);
    g_autoptr(Ini) section = load("[z]\nohm = 1\n", NULL);
    g_autoptr(Ini) absent = load("\n[s]\n", NULL);

    ini_number(key, "s", "ohm", 0, 9, INI_REQUIRED);
    assert_problem(key, "line 2: unknown key ohms in [s]; its keys are ohm");
    ini_number(section, "s", "ohm", 0, 9, INI_REQUIRED);
    assert_problem(section, "line 1: unknown section [z]; the sections are s");
    ini_number(absent, "s", "ohm", 0, 9, INI_REQUIRED);
    assert_problem(absent, "line 2: [s] needs a value for ohm");
}

static void first_problem_is_the_one_kept(void **state)
{
    g_autoptr(Ini) ini = with_value("maybe");

    assert_true(ini_flag(ini, "s", "k", true));
    ini_reject(ini, "s", "k", "a later one");
    assert_problem(ini, "line 2: k must be one of no, yes");
}

static void date_is_taken_only_with_its_year_first(void **state)
{
    static const char *const GOOD[] = {"2027-03-04", "2027/03/04", "2027.03.04"};
    static const char *const BAD[] = {"04/03/2027", "04.03.2027", "3/4/2027", "2027-02-30", "4 Mar 2027"};

    for (size_t i = 0; i < G_N_ELEMENTS(GOOD); i++) {
        g_autoptr(Ini) ini = with_value(GOOD[i]);
        GDate date = ini_date(ini, "s", "k");

        assert_true(g_date_get_year(&date) == 2027 && g_date_get_month(&date) == 3 && g_date_get_day(&date) == 4);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(BAD); i++) {
        g_autoptr(Ini) ini = with_value(BAD[i]);
        GDate date = ini_date(ini, "s", "k");

        assert_false(g_date_valid(&date));
        assert_problem(ini, "line 2: k must be a date written as YYYY-MM-DD");
    }
}

static void lists_take_commas_spaces_and_ranges(void **state)
{
    g_autoptr(Ini) ini = load("[s]\nchannels = 101..103,7 9\nvolts = 2.5,3.3\nmv = 2500,3300,4200\n", NULL);
    g_auto(GStrv) words = ini_words(ini, "s", "absent", "a, b");
    unsigned wholes[5];
    double numbers[3];

    assert_int_equal(ini_wholes(ini, "s", "channels", 0, 999, NULL, wholes, 5), 5);
    assert_memory_equal(wholes, ((unsigned[]){101, 102, 103, 7, 9}), sizeof wholes);
    assert_int_equal(ini_numbers(ini, "s", "volts", 0, 5, NULL, numbers, 3), 2);
    assert_true(numbers[0] == 2.5 && numbers[1] == 3.3);
    assert_int_equal(ini_numbers(ini, "s", "mv", 0, 5000, NULL, numbers, 3), 3);
    assert_true(g_strv_equal((const char *const *)words, (const char *[]){"a", "b", NULL}));
    assert_true(ini_finish(ini, NULL));
}

static void list_pasted_from_a_document_may_hold_no_break_spaces(void **state)
{
    g_autoptr(Ini) ini = with_value("1,\u00A02\u202F3");
    unsigned values[3];

    assert_int_equal(ini_wholes(ini, "s", "k", 0, 9, NULL, values, 3), 3);
    assert_memory_equal(values, ((unsigned[]){1, 2, 3}), sizeof values);
}

static void list_whose_commas_may_be_decimal_is_refused(void **state)
{
    static const char *const LISTS[] = {"9,8 10,2", "9,8", "9,8, 10,2", "3,000,4,000", "9,8\u00A010,2"};

    for (size_t i = 0; i < G_N_ELEMENTS(LISTS); i++) {
        g_autoptr(Ini) ini = with_value(LISTS[i]);
        double values[8];

        assert_int_equal(ini_numbers(ini, "s", "k", 0, 99, NULL, values, 8), 0);
        assert_problem(ini, "is ambiguous");
    }
}

static void list_never_overruns_its_room(void **state)
{
    static const char *const LISTS[] = {"1..4", "1 2 3 4", "1..3 4", "3..1", "0..4000000000"};

    for (size_t i = 0; i < G_N_ELEMENTS(LISTS); i++) {
        g_autoptr(Ini) ini = with_value(LISTS[i]);
        unsigned values[3];

        assert_int_equal(ini_wholes(ini, "s", "k", 0, G_MAXUINT, NULL, values, 3), 0);
        assert_problem(ini, "line 2: k takes at most 3 values");
    }
}

static void file_with_thousands_of_keys_is_refused(void **state)
{
    g_autoptr(GString) text = g_string_new("[s]\n");
    g_autoptr(GError) error = NULL;

    for (unsigned i = 0; i < 3000; i++)
        g_string_append_printf(text, "k%u = 1\n", i);
    assert_null(load(text->str, &error));
    assert_error(error, BMS_ERROR_USAGE, "line 2001: too many keys");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(file_as_notepad_saves_it_gives_the_plain_values),
        cmocka_unit_test(line_from_a_word_processor_or_an_eastern_keyboard_gives_the_plain_values),
        cmocka_unit_test(what_follows_a_comment_mark_in_a_label_is_kept_or_warned_of_unless_it_is_prose),
        cmocka_unit_test(list_or_command_that_is_cut_at_a_semicolon_is_warned_of),
        cmocka_unit_test(malformed_line_is_named),
        cmocka_unit_test(bad_number_is_named_and_the_fallback_stands_in),
        cmocka_unit_test(typo_is_reported_rather_than_the_key_that_it_leaves_missing),
        cmocka_unit_test(first_problem_is_the_one_kept),
        cmocka_unit_test(date_is_taken_only_with_its_year_first),
        cmocka_unit_test(lists_take_commas_spaces_and_ranges),
        cmocka_unit_test(list_pasted_from_a_document_may_hold_no_break_spaces),
        cmocka_unit_test(list_whose_commas_may_be_decimal_is_refused),
        cmocka_unit_test(list_never_overruns_its_room),
        cmocka_unit_test(file_with_thousands_of_keys_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
