/* Gauge studies small enough to work out by hand. */
#include "tests/support/testing.h"

#include <math.h>
#include <string.h>

#include "reports/statistics/f_distribution.h"
#include "reports/statistics/gauge_sources.h"

static GPtrArray *read_table(const char *table, GaugeFileOptions options, GError **error)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autofree char *path = scratch_write(folder, "study.csv", table);

    return gauge_read_file(path, &options, error);
}

static bool analyse(const char *table, GaugeResult *result, GError **error)
{
    g_autoptr(GPtrArray) studies = read_table(table, (GaugeFileOptions){0}, error);

    return studies != NULL && gauge_analyse(studies->pdata[0], result, error);
}

static void f_distribution_has_the_tails_of_the_tables(void **state)
{
    assert_near(f_distribution_tail(4.965, 1, 10), 0.05, 1e-4);
    assert_near(f_distribution_tail(4.103, 5, 20), 0.01, 1e-4);
    assert_near(f_distribution_tail(1, 5000, 5000), 0.5, 1e-9);
    /* With 2 and 2 degrees of freedom it is 1 / (1 + f). */
    assert_near(f_distribution_tail(0.25, 2, 2), 0.8, 1e-12);
    assert_near(f_distribution_tail(0, 3, 7), 1, 0);
    assert_near(f_distribution_tail(INFINITY, 3, 7), 0, 0);
}

/* The cells' means are 0, 10, 30 and 20, each with repeats 2 apart. Mean squares: 800, 0, 200 and 2. */
static void interaction_that_is_real_counts_against_the_gauge(void **state)
{
    g_autoptr(GError) error = NULL;
    GaugeResult result;

    assert_ok(analyse("part,appraiser,value\n1,A,-1\n1,A,1\n1,B,9\n1,B,11\n2,A,29\n2,A,31\n2,B,19\n2,B,21\n", &result,
                      &error),
              error);
    assert_false(result.pooled);
    assert_near(result.interaction.f, 100, 1e-9);
    assert_near(result.repeatability_sd, sqrt(2), 1e-12);
    assert_near(result.reproducibility_sd, sqrt((200 - 2) / 2.0), 1e-12);
    assert_near(result.part_sd, sqrt((800 - 200) / 4.0), 1e-12);
}

/* The study above, below this heading. */
#define LONG(heading) heading "\n1,A,-1\n1,A,1\n1,B,9\n1,B,11\n2,A,29\n2,A,31\n2,B,19\n2,B,21\n"
#define BY_TRIAL(heading) heading "\n1,A,-1,1\n1,B,9,11\n2,A,29,31\n2,B,19,21\n"
#define BY_PART(heading) heading "\n1,-1,1,9,11\n2,29,31,19,21\n"

static void study_is_the_same_under_every_heading_and_layout(void **state)
{
    static const struct {
        const char *table;
        const char *unit;
        const char *note; /* part of the only one; NULL for none */
        const char *by;
    } CASES[] = {
        {LONG("Part,Inspector,Value"), "", NULL, NULL},
        {LONG("Part No.,Operator name,Measurement"), "", NULL, NULL},
        {LONG("Part #,TESTER,Value (mV)"), "mV", NULL, NULL},
        {LONG("S/N,Technician_ID,Measured value [uA]"), "uA", NULL, NULL},
        {LONG("Board,Measured by,reading_mV"), "mV", NULL, NULL},
        {LONG("Sample,Appraiser,\"Result\nin V\""), "V", NULL, NULL},
        {LONG("Part,Appraiser,Standby current (uA)"), "uA", NULL, NULL},
        {LONG("Part,Appraiser,Value\n,,[mV]"), "mV", NULL, NULL},
        {LONG("Part,Appraiser,Voltage"), "", NULL, NULL},
        {LONG("部品番号,測定者,測定値（ｍＶ）"), "mV", NULL, NULL},
        {LONG("零件,检验员,测量值"), "", NULL, NULL},
        {LONG("Part,Who,Value"), "", NULL, "who"},
        {BY_TRIAL("Part,Inspector,Trial 1,Trial 2"), "", NULL, NULL},
        {BY_TRIAL("Part,Inspector,Reading #1 (mV),Reading #2 (mV),Reading #3 (mV)"), "mV", NULL, NULL},
        {BY_TRIAL("Part,Inspector,Measurement1,Measurement2"), "", NULL, NULL},
        {BY_TRIAL("Part,Inspector,1st trial,2nd trial"), "", NULL, NULL},
        {BY_TRIAL("Part,Inspector,1,2"), "", NULL, NULL},
        {BY_TRIAL("部品,測定者,1回目,2回目"), "", NULL, NULL},
        {BY_PART("Part,Ann Trial 1,Ann Trial 2,Bo Trial 1,Bo Trial 2"), "", NULL, NULL},
        {BY_PART("Part,A1,A2,B1,B2"), "", NULL, NULL},
        {"Part,Trial,Operator A,Operator B\n1,1,-1,9\n1,2,1,11\n2,1,29,19\n2,2,31,21\n", "", NULL, NULL},
        {"Appraiser,Trial,Part 1,Part 2\nA,1,-1,29\nA,2,1,31\nA,Average,0,30\nB,1,9,19\nB,2,11,21\n", "", "averages",
         NULL},
        {"Appraiser,Trial,1,2\nA,1,-1,29\n,2,1,31\nB,1,9,19\n,2,11,21\n", "", "first in line 3", NULL},
        {"Part,Operator,Trial 1,Trial 2,Result\n#1,A,-1,1,ok\n#1,B,9,11,ok\n#2,A,29,31,ok\n#2,B,19,21,ok\n", "",
         "column 5, \"Result\", is not used", NULL},
        {"Part,Station,Operator,T1,T2\n1,A,x,-1,1\n1,B,x,9,11\n2,A,x,29,31\n2,B,x,19,21\n", "",
         "\"Operator\", is not used", "station"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(GPtrArray) notes = g_ptr_array_new_with_free_func(g_free);
        g_autoptr(GPtrArray) studies = read_table(CASES[i].table, (GaugeFileOptions){CASES[i].by, '\0', notes}, &error);
        GaugeResult result;

        assert_ok(studies, error);
        assert_ok(gauge_analyse(studies->pdata[0], &result, &error), error);
        assert_near(result.repeatability_sd, sqrt(2), 1e-12);
        assert_near(result.reproducibility_sd, sqrt(99), 1e-12);
        assert_near(result.part_sd, sqrt(150), 1e-12);
        assert_string_equal(((const GaugeStudy *)studies->pdata[0])->unit, CASES[i].unit);
        assert_int_equal(notes->len, CASES[i].note != NULL);
        assert_true(CASES[i].note == NULL || strstr(notes->pdata[0], CASES[i].note) != NULL);
    }
}

static void decimal_mark_is_that_which_the_file_shows_or_the_option_gives(void **state)
{
    static const struct {
        const char *table;
        char mark;
        double first; /* NAN: refused, with advice on the option */
    } CASES[] = {
        {"part\tvalue\n1\t3.301\n1\t3.302\n", '\0', 3.301}, {"part\tvalue\n1\t3.301\n1\t3.302\n", ',', 3301},
        {"part\tvalue\n1\t3,301\n1\t3,302\n", '\0', NAN},   {"part\tvalue\n1\t3,301\n1\t3,302\n", ',', 3.301},
        {"part\tvalue\n1\t3,301\n1\t3,302\n", '.', 3301},   {"part\tvalue\n1\t3,301\n1\t3,3\n", '\0', 3.301},
        {"part\tvalue\n1\t1.002\n1\t998\n", '\0', NAN},     {"part\tvalue\n1\t-1.002\n1\t998\n", ',', -1002},
        {"part;value\n1;3.301\n1;3.302\n", '\0', NAN},      {"part;value\n1;3.301\n1;3.302\n", '.', 3.301},
        {"part;value\n1;3.301\n1;3.3\n", ',', NAN},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(GPtrArray) studies =
            read_table(CASES[i].table, (GaugeFileOptions){.decimal_mark = CASES[i].mark}, &error);

        if (isnan(CASES[i].first)) {
            assert_error(error, BMS_ERROR_USAGE, "--decimal");
            continue;
        }
        assert_ok(studies, error);
        assert_near(g_array_index(((GaugeStudy *)studies->pdata[0])->readings, GaugeReading, 0).value, CASES[i].first,
                    0);
    }
}

static void single_appraiser_in_a_german_sheet_has_only_repeatability(void **state)
{
    g_autoptr(GError) error = NULL;
    GaugeResult result;

    assert_ok(analyse("\xEF\xBB\xBFsep=;\r\nStudie "
                      "7;;\r\nValue;Note;PART\r\n\u22120,5;;a\r\n1,500;x;a\r\n;;\r\n9,5;;b\r\n11,5;;b",
                      &result, &error),
              error);
    assert_near(result.repeatability_sd, sqrt(2), 1e-12);
    assert_near(result.reproducibility_sd, 0, 0);
    assert_near(result.part_sd, sqrt((100 - 2) / 2.0), 1e-12);
}

static void study_that_cannot_be_analysed_is_refused_with_the_cause(void **state)
{
    static const char *const CASES[][2] = {
        {"part,appraiser,value\n1,A,1\n1,A,2\n2,A,1\n", "part \"2\" has 1 readings by \"A\""},
        {"part,appraiser,value\n1,A,1\n1,A,2\n2,B,1\n2,B,2\n", "part \"1\" has 0 readings by \"B\""},
        {"part,value\n1,1\n2,2\n", "needs repeats"},
        {"part,value\n1,1\n1,2\n", "two parts or more"},
        {"part;value\n1;4,200\n", "line 2: \"4,200\" is ambiguous"},
        {"part,trial 1,trial 2,note\n1,1,2,new\n2,3,4,\"\n3,5,9,\"\n", "line 3: a quote opens here and hides the next"},
        {"part,value\n1,4,2\n", "line 2: 3 cells"},
        {"part,value\n1,1\n1,\n", "line 3: \"\" is not a reading"},
        {"part,value\n,1\n", "line 2: the row names no part"},
        {"part,value,unit\n1,1,V\n1,1,mV\n", "line 3: the unit is \"mV\""},
        {"part,serial,value\n1,1,1\n", "line 1: two columns could be \"part\""},
        {LONG("part,who,value"), "line 1: column 2, \"who\", looks like the appraisers"},
        {BY_TRIAL("part,who,trial 1,trial 2"), "looks like the appraisers"},
        {"part,operator,station,value\n1,A,S,1\n", "choose one with --by"},
        {"part,trial,value\n1,1,1\n1,1,2\n", "line 3: part \"1\" has its trial 1 twice"},
        {"part,trial 1 (V),trial 2 (mV)\n1,1,1\n", "line 2: the unit is \"mV\""},
        {"part,unit,value (mV)\n1,V,1\n", "line 2: the unit is \"mV\""},
        {"part,operator,cell 1,cell 2\n1,A,1,1\n", "no column is headed value"},
        {"x,y\n1,2\n", "no readings found"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GError) error = NULL;
        GaugeResult result;

        assert_false(analyse(CASES[i][0], &result, &error));
        assert_error(error, BMS_ERROR_USAGE, CASES[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(f_distribution_has_the_tails_of_the_tables),
        cmocka_unit_test(interaction_that_is_real_counts_against_the_gauge),
        cmocka_unit_test(study_is_the_same_under_every_heading_and_layout),
        cmocka_unit_test(decimal_mark_is_that_which_the_file_shows_or_the_option_gives),
        cmocka_unit_test(single_appraiser_in_a_german_sheet_has_only_repeatability),
        cmocka_unit_test(study_that_cannot_be_analysed_is_refused_with_the_cause),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
