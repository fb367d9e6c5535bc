#include "tests/reports/sample.h"

#include <glib/gstdio.h>
#include <locale.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "reports/text/row_text.h"

static void reports_have_the_published_columns(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autoptr(Store) store = sample_open(folder);
    g_autoptr(Record) record = sample_begin(store, "SN1");
    RecordStep *step = sample_add_step(record, "cells");
    g_autofree char *run = NULL;
    g_autofree char *summary = NULL;

    g_array_set_size(step->rows, 1);
    record_add_row(step, "cells", VERDICT_FAIL, "tap 3 is \"open\",\nor loose");
    record->duration_s = 24.56789;
    record->first_failure = g_strdup("cells");
    record->diagnosis = g_strdup("open tap");
    sample_finish(store, record, VERDICT_FAIL);
    run = g_strdup_printf(
        "run_id,serial,step,measurement,value,unit,low,high,uncertainty,verdict,note,guard,simulated\r\n"
        "%s,SN1,cells,cells.00,-1,mV,-10,10,0.25,PASS,,1,1\r\n"
        "%s,SN1,cells,cells,,,,,,FAIL,\"tap 3 is \"\"open\"\",\nor loose\",,1\r\n",
        record->run_id, record->run_id);
    summary = g_strdup_printf("run_id,started_utc,serial,board,bench,operator,verdict,attempt,duration_s,first_failure,"
                              "diagnosis,simulated,report,limits,limits_sha256,limits_differ,built_in_limits,firmware,"
                              "reassigned_from,not_tested,label,lot\r\n"
                              "%s,%s,SN1,tida-010074,line,op1,FAIL,1,24.568,cells,open tap,1,%s,,,,,,,,,\r\n",
                              record->run_id, record->started_utc, record->report);
    assert_text(folder_read(folder, record->report), run);
    assert_text(folder_read(folder, "summary.csv"), summary);
}

static void assert_printed(double value, double uncertainty, double high, const char *expected)
{
    RowText text =
        row_text(&(RecordRow){.value = value, .uncertainty = uncertainty, .low = -INFINITY, .high = high, .guard = 1});

    assert_text(g_strconcat(text.value.text, " ", text.uncertainty.text, NULL), expected);
}

static void digits_follow_the_uncertainty(void **state)
{
    assert_printed(4199.87654321, 0.153456, INFINITY, "4199.877 0.153");
    assert_printed(-0.41234567, 0.153456, INFINITY, "-0.4123 0.153");
    assert_printed(0.1 + 0.2, 0, INFINITY, "0.3 0");
    assert_printed(123456.7, 9999.7, INFINITY, "123457 10000");
    assert_printed(4294967295, 0, INFINITY, "4294967295 0");
    assert_printed(-0.0, 0, INFINITY, "0 0");
    assert_printed(NAN, 1, INFINITY, " ");
}

static void printed_numbers_lead_to_the_same_decision(void **state)
{
    assert_printed(9.0000004, 1, 10, "9.0000004 1");
    assert_printed(9, 1.00002, 10, "9 1.00002");
    assert_printed(10.00003, 1, 10, "10.00003 1");
    assert_printed(8.9999996, 1, 10, "9 1");
}

static void decimal_comma_locale_changes_no_number(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autofree char *locale = g_build_filename(folder, "de_DE", NULL);
    const char *const localedef[] = {"localedef", "-i", "de_DE", "-f", "ISO-8859-1", locale, NULL};
    g_autoptr(Store) store = sample_open(folder);
    g_autoptr(Record) record = sample_begin(store, "SN1");
    g_autofree char *text = NULL;

    g_spawn_sync(NULL, (GStrv)localedef, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, NULL, NULL);
    g_setenv("LOCPATH", folder, TRUE);
    assert_non_null(setlocale(LC_NUMERIC, "de_DE"));
    assert_text(g_strdup_printf("%.1f", 0.5), "0,5");
    record->duration_s = 1.5;
    sample_add_step(record, "cells");
    sample_finish(store, record, VERDICT_PASS);
    setlocale(LC_NUMERIC, "C");
    text = folder_read(folder, record->report);
    assert_contains(text, ",cells.01,-0.875,mV,-10,10,0.25,PASS,");
    assert_text(folder_column(folder, "summary.csv", "duration_s"), "1.500");
}

static void text_never_becomes_a_formula_or_a_path(void **state)
{
    static const char *const CASES[][2] = {
        {"=1+1", "'=1+1"},
        {"+A1", "'+A1"},
        {"-2+3", "'-2+3"},
        {"@SUM(A1)", "'@SUM(A1)"},
        {"\t=1", "'\t=1"},
        {"＝1", "'＝1"},
        {"-12.5", "-12.5"},
        {"../../x", "../../x"},
        {"a\r\n\"b\",c", "a\r\n\"b\",c"},
        {"x'); DROP TABLE runs;--", "x'); DROP TABLE runs;--"},
        {"<b>&%s%n 板", "<b>&%s%n 板"},
        {"bad\xFF", "bad\uFFFD"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Scratch) folder = scratch_new();
        g_autoptr(Store) store = sample_open(folder);
        g_autoptr(Record) record = record_new(CASES[i][0], "board", "bench", CASES[i][0], false);
        g_autoptr(GPtrArray) history = NULL;

        assert_true(store_begin_run(store, record, NULL));
        record_add_row(record_add_step(record, "step", 0), "step", VERDICT_INFO, CASES[i][0]);
        sample_finish(store, record, VERDICT_PARTIAL);
        assert_true(g_regex_match_simple("^runs/[0-9][A-Za-z0-9_-]+\\.csv$", record->report, 0, 0));
        assert_text(folder_column(folder, "summary.csv", "serial"), CASES[i][1]);
        assert_text(folder_column(folder, "summary.csv", "operator"), CASES[i][1]);
        assert_text(folder_column(folder, record->report, "note"), CASES[i][1]);
        history = store_history(store, CASES[i][0], NULL);
        assert_int_equal(history->len, 1);
    }
}

static void serial_longer_than_a_file_name_is_stored(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autoptr(Store) store = sample_open(folder);
    g_autofree char *serial = g_strnfill(1000, 'S');

    sample_store(store, serial);
    assert_text(folder_column(folder, "summary.csv", "serial"), serial);
    assert_reports_match_store(folder);
}

static void summary_is_added_to_and_not_rewritten(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autoptr(Store) store = sample_open(folder);
    g_autofree char *text = NULL;

    sample_store(store, "SN1");
    sample_store(store, "SN2");
    text = folder_read(folder, "summary.csv");
    strstr(text, "SN1")[2] = '9';
    g_free(scratch_write(folder, "summary.csv", text));
    sample_store(store, "SN3");
    assert_text(folder_column(folder, "summary.csv", "serial"), "SN9|SN2|SN3");
}

static void summary_cut_at_any_byte_or_deleted_is_restored(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autoptr(Store) store = sample_open(folder);
    g_autofree char *path = g_build_filename(folder, "summary.csv", NULL);
    g_autofree char *aside = g_strconcat(path, ".edited-1", NULL);
    g_autofree char *whole = NULL;

    sample_store(store, "SN1");
    sample_store(store, "two\r\nlines");
    whole = testing_read(path);
    for (off_t size = -1; size < (off_t)strlen(whole); size++) {
        assert_int_equal(size < 0 ? g_remove(path) : truncate(path, size), 0);
        store_free(sample_open(folder));
        assert_text(testing_read(path), whole);
    }
    assert_false(g_file_test(aside, G_FILE_TEST_EXISTS));
}

static void row_written_just_before_a_crash_is_not_repeated(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autoptr(Store) store = sample_open(folder);
    g_autofree char *rewind = NULL;

    sample_store(store, "SN1");
    rewind =
        folder_sql(folder, "SELECT printf('UPDATE cursors SET ended = %d, bytes = %d', ended, bytes) FROM cursors");
    sample_store(store, "SN2");
    g_free(folder_sql(folder, rewind));
    sample_store(store, "SN3");
    assert_text(folder_column(folder, "summary.csv", "serial"), "SN1|SN2|SN3");
}

static void summary_that_someone_edited_is_kept_aside(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autoptr(Store) store = sample_open(folder);
    g_autofree char *text = NULL;
    g_autofree char *longer = NULL;
    g_autofree char *path = g_build_filename(folder, "summary.csv", NULL);

    sample_store(store, "SN1");
    assert_true(g_file_set_contents(path, "run_id;my notes\n", -1, NULL));
    sample_store(store, "SN2");
    text = folder_read(folder, "summary.csv");
    longer = g_strconcat(text, "total,2\r\n", NULL);
    g_free(scratch_write(folder, "summary.csv", longer));
    sample_store(store, "SN3");
    assert_text(folder_read(folder, "summary.csv.edited-1"), "run_id;my notes\n");
    assert_text(folder_read(folder, "summary.csv.edited-2"), longer);
    assert_reports_match_store(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reports_have_the_published_columns),
        cmocka_unit_test(digits_follow_the_uncertainty),
        cmocka_unit_test(printed_numbers_lead_to_the_same_decision),
        cmocka_unit_test(decimal_comma_locale_changes_no_number),
        cmocka_unit_test(text_never_becomes_a_formula_or_a_path),
        cmocka_unit_test(serial_longer_than_a_file_name_is_stored),
        cmocka_unit_test(summary_is_added_to_and_not_rewritten),
        cmocka_unit_test(summary_cut_at_any_byte_or_deleted_is_restored),
        cmocka_unit_test(row_written_just_before_a_crash_is_not_repeated),
        cmocka_unit_test(summary_that_someone_edited_is_kept_aside),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
