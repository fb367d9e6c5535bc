#include "tests/limits/table.h"

#include "limits/sheet.h"

#define CLEAN "measurement,low,high,unit,guard,source\r\ncell.*,-10,10.5,mV,1,\r\nship.current,,7.5,uA,1,\r\n"

typedef struct {
    const char *text;
    const char *message;
} Refusal;

static void assert_reads_as(const char *text, const char *expected)
{
    g_autoptr(Limits) limits = table_new(text);
    g_autofree char *csv = limits_to_csv(limits);

    assert_string_equal(csv, expected);
}

static void assert_refused(const char *text, const char *message)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Limits) limits = table_load(text, &error);

    assert_error(error, BMS_ERROR_USAGE, message);
    assert_null(limits);
}

static void files_as_people_save_them_read_like_the_clean_one(void **state)
{
    static const char *const FORMS[] = {
        CLEAN,
        "Ｍｅａｓｕｒｅｍｅｎｔ,low,high,unit\nｃｅｌｌ．＊,-10,10.5,ｍＶ\nship.current,,7.5,uA\n",
        /* Shift-JIS. */
        "Limits (\x83\xCA"
        "A)\n" HEADER "cell.*,\x81\x7C"
        "10,10.5,mV\nship.current,,7.5,\x83\xCA"
        "A\n",
        HEADER "cell.*,-10,10.5,mV\nship.current,,7.5,uA",
        "\xEF\xBB\xBF" HEADER "cell.*,-10,10.5,mV\nship.current,,7.5,\u03BCA\n",
        HEADER "cell.*,\x96"
               "10,10.5,mV\rship.current,,7.5,\xB5"
               "A\r",
        "measurement;low;high;unit\ncell.*;-10;10,5;mV\nship.current;;7,500;uA\n",
        "measurement;low;high;unit\ncell.*;-10;10.5;mV\nship.current;;7.500;uA\n",
        HEADER "cell.*,-10,\"10,5\",mV\nship.current,,\"7,5\",uA\n",
        HEADER "cell.*,-10.000,10.500,mV\nship.current,,7.500,uA\n",
        "measurement\tlow\thigh\tunit\ncell.*\t-10\t10.5\tmV\nship.current\t\t7.5\tuA\n",
        "sep=:\nmeasurement:low:high:unit\ncell.*:-10:10.5:mV\nship.current::7.5:uA\n",
        "sep=;\nmeasurement;low;high;unit\ncell.*;-1,0E+01;1,05e1;mV\nship.current;;75e-1;uA\n",
        "Limits; rev. B, \"draft\n,,,\nUnit,17S\n\n" HEADER ",,,\ncell.*,-10,10.5,mV\n \nship.current,,7.5,uA\n,,,\n",
        "# was,1,2,mV\n" HEADER
        "# see,\"this\n\"# a, b\",,,\n; c\n// d\ncell.*,-10,10.5,mV,# e\nship.current,,7.5,uA\n",
        "Units,USL,LSL,MEASUREMENT\nmV,10.5,-10,cell.*\n#mV,1,2,old\n,,,# note\nuA,7.5,,ship.current\n",
        "#,Name,Measurement,Min.,Max.,Unit,Notes\n1,Cells,cell.*,-10,10.5,mV,\"two\nlines\"\n2,Ship,ship.current,,7.5,"
        "uA,5\" "
        "lead\n",
        " measurement , Lower Limit , upper_limit , unit \n cell.*\u00A0, \u221210 , +10.5 , mV \n\"ship.current\", , "
        "\"7.5\" ,\u00B5A\n",
        HEADER "cell.*,-10,10.5,mV\n" HEADER "ship.current,,7.5,uA\ncell.*,-0.01,0.0105,V\n",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(FORMS); i++)
        assert_reads_as(FORMS[i], CLEAN);
}

static void grouped_digits_are_read_where_they_can_mean_only_one_thing(void **state)
{
    static const struct {
        const char *cell;
        double value;
    } CASES[] = {
        {"4,200.5", 4200.5},   {"4.200,5", 4200.5},    {"4 200", 4200},     {"4\u202F200,125", 4200.125},
        {"4'200.5", 4200.5},   {"1,234,567", 1234567}, {"0,125", 0.125},    {"4,2000", 4.2},
        {"-4.200,0", -4200},   {"4200,125", 4200.125}, {"4,200E+03", 4200}, {",5", 0.5},
        {"－１０．５", -10.5},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *text = g_strdup_printf("measurement;low;high;unit\nov;;%s;mV\n", CASES[i].cell);
        g_autoptr(Limits) limits = table_new(text);

        assert_near(table_find(limits, "ov", UNIT_MILLIVOLT).high, CASES[i].value, 0);
    }
}

static void number_that_could_be_a_thousand_times_another_is_refused(void **state)
{
    static const char *const FORMS[] = {
        HEADER "ov,,\"4,200\",mV\n",
        HEADER "ov,,\"4,200\",mV\nuv,2.5,,V\n",
        "measurement;low;high;unit\nov;;4,200;mV\n",
        "measurement;low;high;unit\nov;;4.200;mV\n",
        "measurement;low;high;unit\nov;;4.200;mV\nuv;2,5;;V\n",
        "measurement;low;high;unit\nov;;4,200;mV\nuv;2,5;2.6;V\n",
        "measurement\tlow\thigh\tunit\nov\t-4,200\t\tmV\n",
    };

    for (size_t i = 0; i < G_N_ELEMENTS(FORMS); i++) {
        assert_refused(FORMS[i], "limits.csv, line 2: ");
        assert_refused(FORMS[i], "is ambiguous");
    }
}

static void cell_that_is_not_plainly_a_number_is_refused(void **state)
{
    static const char *const CELLS[] = {"nan",     "inf",      "-",     "n/a", "0x10",      "1O",       "±5",
                                        "(5)",     "<5",       "5 V",   "1 2", "1e",        "1.2.3",    "1,23,45",
                                        "=1+1",    "1,234,56", "1e999", "--1", "1-2",       "5%",       "#N/A",
                                        "1.234.5", "1,2.5",    "12 34", "10³", "0,123,456", "1.234 567"};

    for (size_t i = 0; i < G_N_ELEMENTS(CELLS); i++) {
        g_autofree char *text = g_strdup_printf("measurement;low;high;unit\nov;;%s;mV\n", CELLS[i]);
        g_autofree char *message = g_strdup_printf("line 2: high \"%s\" is not a number", CELLS[i]);

        assert_refused(text, message);
    }
}

static void mistake_is_named_with_its_line_and_cause(void **state)
{
    static const Refusal CASES[] = {
        {"", "line 1: no header row"},
        {"a,1,2,mV\n", "line 1: no header row"},
        {"\nmeasurement,floor,high,unit\na,1,2,mV\n", "line 2: the header has no \"low\" column"},
        {"measurement,low,min,high,unit\na,1,1,2,mV\n", "line 1: two columns could be \"low\""},
        {HEADER "# none\n", "line 1: no limits follow"},
        {"a.b,1,2,mV\n" HEADER "a.*,0,9,mV\n", "line 1: a limit stands above the header"},
        {HEADER "\r\n\r\na,3,2,mV\n", "line 4: a has its low limit 3 above its high limit 2"},
        {HEADER "a,,,mV\n", "line 2: a has neither a low nor a high limit"},
        {HEADER ",1,2,mV\n", "line 2: the row names no measurement"},
        {HEADER "#REF!,1,2,mV\n", "line 2: \"#REF!\" is not a measurement's name"},
        {HEADER "a,1,2,MV\n", "line 2: unknown unit \"MV\""},
        {HEADER "a,1,2.5,\n", "line 2: a has no unit"},
        {HEADER "a,1,1e300,V\n", "line 2: high \"1e300\" is too large"},
        {HEADER "a,1,5,2,5,mV\n", "line 2: 6 cells, but the header has 4"},
        {HEADER "a;1;2;mV\n", "line 2: the row ends before its limits"},
        {"measurement,unit,low,high\na,mV,1", "line 2: the row ends before its limits"},
        {HEADER "a,1,2,mV\nb,1,2,mV\na,1,2,V\n", "line 4: a conflicts with its row on line 2"},
        {"measurement,low,high,unit,guard\na,1,2,mV,-1\n", "line 2: guard is -1"},
        {"measurement,low,high,unit,guard\na,1,2,mV,maybe\n", "line 2: guard \"maybe\" is not a number"},
        {"measurement,low,high,unit,source\na,1,2,mV,\"open\nb,1,2,mV,\"shut\"\n", "line 2: a quote is not closed"},
        {"measurement,low,high,unit,source\na,1,2,mV,\"x\ny\"\nb,2,1,mV,\n", "line 4: b has its low limit"},
        {"id,measurement,low,high,unit\n#1,a,1,2,mV\n", "line 2: \"#1\" may or may not make this row a comment"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        assert_refused(CASES[i].text, CASES[i].message);
}

static void guard_is_a_multiple_or_yes_or_no(void **state)
{
    g_autoptr(Limits) limits =
        table_new("measurement,low,high,unit,guard\na,1,2,V,\nb,1,2,V,YES\nc,1,2,V,no\nd,1,2,V,0\ne,1,2,V,1.5\n");

    assert_near(table_find(limits, "a", UNIT_VOLT).guard, 1, 0);
    assert_near(table_find(limits, "b", UNIT_VOLT).guard, 1, 0);
    assert_near(table_find(limits, "c", UNIT_VOLT).guard, 0, 0);
    assert_near(table_find(limits, "d", UNIT_VOLT).guard, 0, 0);
    assert_near(table_find(limits, "e", UNIT_VOLT).guard, 1.5, 0);
}

static void guard_column_is_understood_with_its_unit_or_refused(void **state)
{
    static const char *const UNDERSTOOD[] = {"Guard (xU)",       "Guard band [× U]",  "guard x U",
                                             "Guard (k)",        "Ｇｕａｒｄ（×Ｕ）", "Guardband (multiples of U)",
                                             "Guard multiplier", "ガードバンド"};
    static const char *const REFUSED[] = {"Guard (mV)", "Guard %", "gaurd", "GB", "Lower guard"};

    for (size_t i = 0; i < G_N_ELEMENTS(UNDERSTOOD); i++) {
        g_autofree char *text = g_strdup_printf("measurement,low,high,unit,%s\na,1,2,V,3\n", UNDERSTOOD[i]);
        g_autoptr(Limits) limits = table_new(text);

        assert_near(table_find(limits, "a", UNIT_VOLT).guard, 3, 0);
        assert_string_equal(limits_warnings(limits), "");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(REFUSED); i++) {
        g_autofree char *text = g_strdup_printf("measurement,low,high,unit,%s\na,1,2,V,3\n", REFUSED[i]);
        g_autofree char *message = g_strdup_printf("line 1: the column \"%s\" is not understood", REFUSED[i]);

        assert_refused(text, message);
    }
}

static void every_other_column_that_holds_something_is_named(void **state)
{
    g_autoptr(Limits) limits =
        table_new("Name,measurement,low,high,unit,Margin,Empty,,Guard notes\nCells,a,1,2,V,3,,x,none\n");

    assert_contains(limits_warnings(limits),
                    "line 1: not read: \"Name\", \"Margin\", column 8, which has no heading, \"Guard notes\";");
}

static void ditto_marks_hide_no_limit(void **state)
{
    static const Refusal CASES[] = {
        {"measurement,low,high,unit,source\na.*,-10,10,mV,\"\na.1,-5,5,mV,\"\n",
         "line 2: a quote opens here and closes on line 3"},
        {"measurement;low;high;unit;source\na.*;-10;10;mV;\"\nb;1;2;V;x\nc;1;2;V;5\"\n", "closes on line 4"},
        {"source,measurement,low,high,unit\n\",a.1,-5,5,mV\n\",a.*,-10,10,mV\n", "closes on line 3"},
        {"measurement,low,high,unit,source\na,\"1,5\",2,mV,\"\nb,\"\"1,2,mV,\nc,1,2,mV,\"\n", "closes on line 4"},
        {"measurement,low,high,unit,source\nb,1,2,V,\n\"# old\na,1,2,mV,\"\n", "line 3: a quote opens here"},
        {"measurement,low,high,unit,source,guard,notes\na,1,2,mV,\",3,\"\n", "line 2: two quotes join several cells"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        assert_refused(CASES[i].text, CASES[i].message);
    assert_reads_as("notes,measurement,low,high,unit\n\"two\nlines\",cell.*,-10,10.5,mV\n,ship.current,,7.5,uA\n",
                    CLEAN);
}

static void table_as_understood_reads_back_the_same(void **state)
{
    static const char TEXT[] = "measurement,low,high,unit,guard,source\r\n"
                               "a,-1.23456789012345,1e-09,V,0,\"Table 7, \"\"±1 %\"\"\"\r\n"
                               "b,1,1,,1,'=B2*2\r\n";
    g_autoptr(Limits) limits = table_new(TEXT);

    assert_string_equal(table_find(limits, "a", UNIT_VOLT).source, "Table 7, \"±1 %\"");
    assert_string_equal(table_find(limits, "b", UNIT_COUNT).source, "=B2*2");
    assert_reads_as(TEXT, TEXT);
}

static void file_beyond_the_size_limits_is_refused(void **state)
{
    g_autoptr(GString) text = g_string_new(HEADER);
    g_autofree char *filler = g_strnfill(SHEET_MAX_ROW_BYTES, 'a');
    g_autofree char *long_row = g_strconcat(HEADER, filler, ",1,2,V\n", NULL);
    g_autofree char *long_name = g_strdup_printf(HEADER "%.129s,1,2,V\n", filler);

    for (unsigned i = 0; i < SHEET_MAX_ROWS; i++)
        g_string_append_printf(text, "m%u,1,2,V\n", i);
    limits_free(table_new(text->str));
    assert_refused(g_string_append(text, "last,1,2,V\n")->str, "line 10002: more than 10000 limits");
    assert_refused(long_row, "line 2: longer than 64 KiB");
    assert_refused(long_name, "line 2: the measurement's name is longer than 128");
}

static void damaged_file_is_refused_by_name_or_reads_back_the_same(void **state)
{
    static const char DAMAGE[] = ",;\t\"\n\r#*.-+e0159 '=\xB5\xE2";
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    unsigned accepted = 0;

    for (unsigned i = 0; i < 1000; i++) {
        char text[] = CLEAN "ov,\"4,200.5\",4.3e3,mV,0.5,\"a, b\"\r\n";
        g_autoptr(GError) error = NULL;
        g_autoptr(Limits) limits = NULL;
        g_autofree char *csv = NULL;

        for (unsigned j = 0; j <= i % 3; j++)
            text[g_rand_int_range(random, 0, sizeof text - 1)] = DAMAGE[g_rand_int_range(random, 0, sizeof DAMAGE - 1)];
        limits = table_load(text, &error);
        if (limits == NULL) {
            assert_error(error, BMS_ERROR_USAGE, "limits.csv");
            continue;
        }
        csv = limits_to_csv(limits);
        assert_reads_as(csv, csv);
        accepted++;
    }
    assert_in_range(accepted, 50, 950);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_as_people_save_them_read_like_the_clean_one),
        cmocka_unit_test(grouped_digits_are_read_where_they_can_mean_only_one_thing),
        cmocka_unit_test(number_that_could_be_a_thousand_times_another_is_refused),
        cmocka_unit_test(cell_that_is_not_plainly_a_number_is_refused),
        cmocka_unit_test(mistake_is_named_with_its_line_and_cause),
        cmocka_unit_test(guard_is_a_multiple_or_yes_or_no),
        cmocka_unit_test(guard_column_is_understood_with_its_unit_or_refused),
        cmocka_unit_test(every_other_column_that_holds_something_is_named),
        cmocka_unit_test(ditto_marks_hide_no_limit),
        cmocka_unit_test(table_as_understood_reads_back_the_same),
        cmocka_unit_test(file_beyond_the_size_limits_is_refused),
        cmocka_unit_test(damaged_file_is_refused_by_name_or_reads_back_the_same),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
