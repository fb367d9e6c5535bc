#include "tests/reports/sample.h"

#include <math.h>

static void restore_version_1(const char *folder)
{
    g_autofree char *sql = testing_read(TEST_SOURCE_DIR "/tests/reports/store_version_1.sql");

    g_free(folder_sql(folder, sql));
}

static char *digest(const char *folder)
{
    g_autofree char *path = g_build_filename(folder, "results.sqlite", NULL);
    g_autofree char *bytes = NULL;
    gsize length;

    assert_true(g_file_get_contents(path, &bytes, &length, NULL));
    return g_compute_checksum_for_data(G_CHECKSUM_SHA256, (guchar *)bytes, length);
}

static void assert_refused_untouched(const char *folder, const char *message)
{
    g_autofree char *before = digest(folder);
    g_autoptr(GError) error = NULL;
    g_autoptr(GDir) files = NULL;

    assert_null(store_open(folder, &error));
    assert_error(error, BMS_ERROR_STORE, message);
    assert_text(digest(folder), before);
    files = g_dir_open(folder, 0, NULL);
    assert_string_equal(g_dir_read_name(files), "results.sqlite");
    assert_null(g_dir_read_name(files));
}

static void store_of_version_1_is_read_and_added_to(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autoptr(Store) store = NULL;
    g_autoptr(GPtrArray) history = NULL;
    const Record *first;
    const RecordRow *row;
    const RecordCurve *curve;

    restore_version_1(folder);
    store = sample_open(folder);
    sample_store(store, "SN1");
    assert_text(folder_column(folder, "summary.csv", "verdict"), "FAIL|INTERRUPTED|PASS");
    assert_text(folder_column(folder, "summary.csv", "attempt"), "1|2|3");
    history = store_history(store, "SN1", NULL);
    first = history->pdata[0];
    assert_string_equal(first->diagnosis, "leakage");
    assert_contains(record_fact(first, "limits"), "cell_error.*.4200,-10,10,mV\n");
    row = record_find_row(first, "ship.current");
    assert_true(row->value == 9.25 && row->uncertainty == 0.125 && row->unit == UNIT_MICROAMPERE);
    assert_true(row->low == -INFINITY && row->high == 7.5 && row->verdict == VERDICT_FAIL);
    curve = &g_array_index(((RecordStep *)first->steps->pdata[0])->curves, RecordCurve, 0);
    assert_near(g_array_index(curve->values, float, 1), 9.5, 0);
}

static void store_of_version_1_ends_up_with_the_tables_of_a_new_one(void **state)
{
    static const char TABLES[] = "PRAGMA user_version; SELECT sql FROM sqlite_schema ORDER BY name";
    g_autoptr(Scratch) old = scratch_new();
    g_autoptr(Scratch) fresh = scratch_new();
    g_autofree char *expected = NULL;

    restore_version_1(old);
    store_free(sample_open(old));
    store_free(sample_open(fresh));
    expected = folder_sql(fresh, TABLES);
    assert_text(folder_sql(old, TABLES), expected);
}

static void store_from_a_newer_release_is_refused_untouched(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();

    restore_version_1(folder);
    g_free(folder_sql(folder, "PRAGMA user_version = 999"));
    assert_refused_untouched(folder, "written by a newer bms-station (format 999");
    g_free(folder_sql(folder, "PRAGMA journal_mode = WAL"));
    assert_refused_untouched(folder, "written by a newer bms-station (format 999");
}

static void store_upgraded_under_a_station_takes_no_further_run(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autoptr(Store) store = sample_open(folder);
    g_autoptr(Record) record = sample_record("SN1");
    g_autoptr(GError) error = NULL;

    g_free(folder_sql(folder, "PRAGMA user_version = 999"));
    assert_false(store_begin_run(store, record, &error));
    assert_error(error, BMS_ERROR_STORE, "written by a newer bms-station");
}

static void file_that_is_no_store_is_refused_untouched(void **state)
{
    g_autoptr(Scratch) other = scratch_new();
    g_autoptr(Scratch) damaged = scratch_new();

    g_free(folder_sql(other, "CREATE TABLE parts (name)"));
    assert_refused_untouched(other, "not a results store of bms-station");
    g_free(scratch_write(damaged, "results.sqlite", "serial,verdict\nSN1,PASS\nSN2,PASS\n"));
    assert_refused_untouched(damaged, "store salvage");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(store_of_version_1_is_read_and_added_to),
        cmocka_unit_test(store_of_version_1_ends_up_with_the_tables_of_a_new_one),
        cmocka_unit_test(store_from_a_newer_release_is_refused_untouched),
        cmocka_unit_test(store_upgraded_under_a_station_takes_no_further_run),
        cmocka_unit_test(file_that_is_no_store_is_refused_untouched),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
