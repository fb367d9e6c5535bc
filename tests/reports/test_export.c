#include "tests/reports/sample.h"

#include <fcntl.h>
#include <json-glib/json-glib.h>
#include <stdio.h>
#include <unistd.h>

#include "reports/exports/export.h"

#define AWKWARD_SERIAL "<b>&\"%s\\\x01\x1F\xFF"

typedef bool Export(const GPtrArray *records, const char *path, GError **error);

/* One run, of one passing step. */
static GPtrArray *runs_new(const char *serial, Verdict verdict)
{
    GPtrArray *records = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    Record *record = sample_record(serial);

    sample_add_step(record, "cells");
    record->verdict = verdict;
    g_ptr_array_add(records, record);
    return records;
}

static RecordRow *add_step(Record *record, const char *name, Verdict verdict)
{
    RecordStep *step = record_add_step(record, name, 0);

    step->verdict = verdict;
    return record_add_row(step, name, verdict, "why");
}

static char *exported(Export *export, const GPtrArray *records)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autofree char *path = g_build_filename(folder, "out", NULL);
    g_autoptr(GError) error = NULL;

    assert_ok(export(records, path, &error), error);
    return testing_read(path);
}

static void assert_json(const char *text, const char *path, const char *expected)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(JsonNode) root = json_from_string(text, &error);
    g_autoptr(JsonNode) found = NULL;

    assert_ok(root, error);
    found = json_path_query(path, root, &error);
    assert_text(json_to_string(found, FALSE), expected);
}

static void assert_well_formed(const char *xml)
{
    static const GMarkupParser PARSER = {0};
    g_autoptr(GMarkupParseContext) context = g_markup_parse_context_new(&PARSER, 0, NULL, NULL);
    g_autoptr(GError) error = NULL;

    assert_ok(g_markup_parse_context_parse(context, xml, -1, &error), error);
    assert_ok(g_markup_parse_context_end_parse(context, &error), error);
}

static void json_has_one_shape_for_one_run_or_many(void **state)
{
    g_autoptr(GPtrArray) records = runs_new("SN1", VERDICT_FAIL);
    Record *record = records->pdata[0];
    g_autofree char *one = NULL;
    g_autofree char *two = NULL;

    add_step(record, "ocd", VERDICT_FAIL);
    g_array_append_vals(record_add_curve(record->steps->pdata[1], "gate", UNIT_VOLT)->values, ((float[]){0.5F, -2}), 2);
    record_set_fact(record, "station", "LINE1");
    one = exported(export_json, records);
    assert_json(one, "$.version", "[1]");
    assert_json(one, "$.runs[*].verdict", "[\"FAIL\"]");
    assert_json(one, "$.runs[0].simulated", "[true]");
    assert_json(one, "$.runs[0].facts.station", "[\"LINE1\"]");
    assert_json(one, "$.runs[0].steps[1].curves[0].values", "[[0.5,-2]]");
    assert_contains(one, "{\"measurement\":\"cells.01\",\"value\":-0.875,\"unit\":\"mV\",\"low\":-10,\"high\":10,"
                         "\"uncertainty\":0.25,\"guard\":1,\"limit_source\":\"our choice\",\"verdict\":\"PASS\",");
    assert_contains(one, "{\"measurement\":\"ocd\",\"value\":null,\"unit\":null,\"low\":null,\"high\":null,");
    g_ptr_array_add(records, sample_record("SN2"));
    two = exported(export_json, records);
    assert_json(two, "$.runs[*].serial", "[\"SN1\",\"SN2\"]");
}

static void json_numbers_have_the_digits_of_the_other_reports(void **state)
{
    g_autoptr(GPtrArray) records = runs_new("\"0.10000000000000001", VERDICT_PASS);
    Record *record = records->pdata[0];
    RecordRow *row = add_step(record, "ship", VERDICT_PASS);
    g_autofree char *json = NULL;

    row->value = -1.0 / 3;
    row->uncertainty = 0.1 + 0.2;
    row->high = 1e-7;
    record->duration_s = 0.7 + 0.1;
    g_array_append_val(record_add_curve(record->steps->pdata[1], "gate", UNIT_VOLT)->values, (float){0.1F});
    json = exported(export_json, records);
    assert_contains(json, "\"value\":-0.3333,\"unit\":null,\"low\":null,\"high\":1e-07,\"uncertainty\":0.3,");
    assert_contains(json, "\"duration_s\":0.8,");
    assert_contains(json, "\"values\":[0.1]");
    assert_contains(json, "\"serial\":\"\\\"0.10000000000000001\"");
}

static void junit_tells_failures_errors_and_skips_apart(void **state)
{
    g_autoptr(GPtrArray) records = runs_new("SN1", VERDICT_ERROR);
    RecordRow *row = add_step(records->pdata[0], "ship", VERDICT_FAIL);
    g_autofree char *xml = NULL;

    row->value = 9;
    row->uncertainty = 0.1;
    row->high = 7.5;
    row->has_unit = true;
    row->unit = UNIT_MICROAMPERE;
    add_step(records->pdata[0], "ocd", VERDICT_ERROR);
    add_step(records->pdata[0], "scd", VERDICT_SKIPPED);
    xml = exported(export_junit, records);
    assert_well_formed(xml);
    assert_contains(xml, "<testsuites name=\"bms-station\" tests=\"4\" failures=\"1\" errors=\"1\" time=");
    assert_contains(xml, "<testsuite name=\"tida-010074 SN1 (simulated)\"");
    assert_contains(xml, "<failure message=\"FAIL ship = 9 uA, U 0.1, high 7.5: why\"");
    assert_contains(xml, "<error message=\"ERROR ocd: why\"");
    assert_contains(xml, "<skipped message=\"SKIPPED scd: why\"");
}

static void junit_is_all_green_only_for_a_pass(void **state)
{
    static const char *const TOTALS[] = {
        [VERDICT_RUNNING] = "failures=\"0\" errors=\"1\" skipped=\"0\"",
        [VERDICT_PASS] = "failures=\"0\" errors=\"0\" skipped=\"0\"",
        [VERDICT_FAIL] = "failures=\"1\" errors=\"0\" skipped=\"0\"",
        [VERDICT_ERROR] = "failures=\"0\" errors=\"1\" skipped=\"0\"",
        [VERDICT_ABORTED] = "failures=\"0\" errors=\"1\" skipped=\"0\"",
        [VERDICT_INTERRUPTED] = "failures=\"0\" errors=\"1\" skipped=\"0\"",
        [VERDICT_PARTIAL] = "failures=\"0\" errors=\"0\" skipped=\"1\"",
    };

    for (Verdict verdict = 0; verdict < G_N_ELEMENTS(TOTALS); verdict++) {
        g_autoptr(GPtrArray) records = runs_new("SN1", verdict);
        g_autofree char *xml = exported(export_junit, records);

        assert_contains(xml, TOTALS[verdict]);
    }
}

static void text_stays_text_in_both_formats(void **state)
{
    g_autoptr(GPtrArray) records = runs_new(AWKWARD_SERIAL, VERDICT_PASS);
    g_autofree char *json = exported(export_json, records);
    g_autofree char *xml = exported(export_junit, records);

    assert_contains(json, "\"serial\":\"<b>&\\\"%s\\\\\\u0001\\u001f\uFFFD\"");
    assert_contains(xml, "name=\"serial\" value=\"&lt;b&gt;&amp;&quot;%s\\\uFFFD\uFFFD\uFFFD\"");
    assert_well_formed(xml);
}

static void export_to_standard_output_keeps_what_is_already_there(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autofree char *path = scratch_write(folder, "log", "before\n");
    g_autoptr(GPtrArray) records = runs_new("SN1", VERDICT_PASS);
    g_autofree char *json = exported(export_json, records);
    g_autofree char *expected = g_strconcat("before\n", json, NULL);
    int original = dup(STDOUT_FILENO);
    int log = open(path, O_WRONLY | O_APPEND);
    bool written;

    fflush(stdout);
    dup2(log, STDOUT_FILENO);
    written = export_json(records, "/dev/stdout", NULL);
    dup2(original, STDOUT_FILENO);
    close(original);
    close(log);
    assert_true(written);
    assert_text(testing_read(path), expected);
}

static void export_goes_into_a_pipe_and_through_a_link(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autofree char *target = scratch_write(folder, "target", "old");
    g_autofree char *link = g_build_filename(folder, "link", NULL);
    g_autofree char *pipe_path = NULL;
    g_autoptr(GPtrArray) records = runs_new("SN1", VERDICT_PASS);
    g_autofree char *xml = exported(export_junit, records);
    char received[8192] = "";
    int ends[2];

    assert_true(pipe(ends) == 0 && symlink(target, link) == 0);
    pipe_path = g_strdup_printf("/dev/fd/%d", ends[1]);
    assert_true(export_junit(records, pipe_path, NULL));
    assert_true(read(ends[0], received, sizeof received - 1) > 0);
    assert_string_equal(received, xml);
    assert_true(export_junit(records, link, NULL));
    assert_text(testing_read(target), xml);
    close(ends[0]);
    close(ends[1]);
}

static void path_that_cannot_be_written_is_named(void **state)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autofree char *path = g_build_filename(folder, "missing", "out.json", NULL);
    g_autoptr(GPtrArray) records = runs_new("SN1", VERDICT_PASS);
    g_autoptr(GError) error = NULL;

    assert_false(export_json(records, path, &error));
    assert_error(error, BMS_ERROR_STORE, "missing/out.json: cannot be written");
    assert_false(export_junit(records, folder, &error));
    assert_error(error, BMS_ERROR_STORE, "cannot be written");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_has_one_shape_for_one_run_or_many),
        cmocka_unit_test(json_numbers_have_the_digits_of_the_other_reports),
        cmocka_unit_test(junit_tells_failures_errors_and_skips_apart),
        cmocka_unit_test(junit_is_all_green_only_for_a_pass),
        cmocka_unit_test(text_stays_text_in_both_formats),
        cmocka_unit_test(export_to_standard_output_keeps_what_is_already_there),
        cmocka_unit_test(export_goes_into_a_pipe_and_through_a_link),
        cmocka_unit_test(path_that_cannot_be_written_is_named),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
