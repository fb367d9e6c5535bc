/* Models by name, and from data files. The files are the examples of the manual. */
#include <math.h>
#include <string.h>

#include "tests/instruments/rig.h"

#define MANUAL TEST_SOURCE_DIR "/docs/instruments.md"

/* The manual's example of that kind, with `from` replaced by `to`. */
static InstrumentModel *load_example(const char *kind, const char *from, const char *to, GError **error)
{
    g_autoptr(Scratch) folder = scratch_new();
    g_autofree char *manual = testing_read(MANUAL);
    g_autofree char *opening = g_strconcat("[instrument]\nformat = 1\nkind = ", kind, NULL);
    const char *start = strstr(manual, opening);

    assert_non_null(start);
    g_autoptr(GString) text = g_string_new_len(start, strstr(start, "```") - start);
    assert_true(from == NULL || g_string_replace(text, from, to, 1) == 1);
    g_autofree char *path = scratch_write(folder, "My-1.0.ini", text->str);
    return instrument_model_load(path, error);
}

static void names_ignore_case_spaces_and_hyphens(void **state)
{
    (void)state;
    g_autoptr(InstrumentModel) model = instrument_model_new_builtin("wave-surfer 424");

    assert_non_null(model);
    assert_string_equal(instrument_model_name(model), "WaveSurfer424");
    assert_null(instrument_model_new_builtin("34410A"));
}

static void the_manual_names_every_model(void **state)
{
    (void)state;
    g_autofree char *manual = testing_read(MANUAL);

    for (InstrumentKind kind = INSTRUMENT_CELL_SOURCE; kind <= INSTRUMENT_SCOPE; kind++) {
        g_auto(GStrv) names = instrument_model_builtin_names(kind);

        assert_non_null(names[0]);
        for (char **name = names; *name != NULL; name++) {
            g_autofree char *row = g_strdup_printf("`%s`", *name);

            assert_contains(manual, row);
        }
    }
}

static void the_dl3021_file_sets_its_range_before_its_level(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("DL3021");

    rig_ok(rig, load_prepare(rig->instrument, 30, 1e6, 1, &rig->error));
    assert_contains(rig->fake->sent->str, ":SOUR:CURR:RANG 40\r\n:SOUR:CURR:LEV:IMM 0\r\n:SOUR:CURR:SLEW 1\r\n");
    assert_string_equal(instrument_model_name(rig->model), "DL3021");
    assert_near(load_ratings(rig->model).max_a, 40, 0);
}

static void the_example_supply_works_and_its_commands_are_no_printf_formats(void **state)
{
    (void)state;
    GError *error = NULL;
    InstrumentModel *model = load_example("supply", "on = :OUTP ON", "on = DISP %s%n | :OUTP ON", &error);

    assert_ok(model, error);
    g_autoptr(Rig) rig = rig_new_with_model("DP832", model);
    rig_ok(rig,
           instrument_start(rig->instrument, &rig->error) && supply_protect(rig->instrument, 14, 0.6, &rig->error) &&
               supply_set(rig->instrument, 12, 0.5, &rig->error) &&
               supply_set_output(rig->instrument, true, &rig->error) && instrument_check(rig->instrument, &rig->error));
    assert_contains(rig->fake->sent->str, ":INST:NSEL 2\n:OUTP:OVP:VAL 7\n:OUTP:OVP:VAL?\n");
    assert_contains(rig->fake->sent->str, ":INST:NSEL 2\nDISP %s%n\n:OUTP ON\n:OUTP?\n");
    assert_string_equal(instrument_model_name(model), "My-1.0");
}

static void the_example_meter_reads_and_has_the_published_accuracy(void **state)
{
    (void)state;
    GError *error = NULL;
    InstrumentModel *model = load_example("meter", NULL, NULL, &error);
    MeterSetup setup = {10, 10, true};
    double volts = 0;

    assert_ok(model, error);
    g_autoptr(Rig) rig = rig_new_with_model("34401A", model);
    rig_ok(rig, instrument_start(rig->instrument, &rig->error) &&
                    meter_configure(rig->instrument, &setup, &rig->error) &&
                    meter_read(rig->instrument, &volts, 1, &rig->error));
    assert_near(volts, 3.001, 1e-9);
    assert_near(meter_uncertainty(model, &setup, 10, 1), 2 * 400e-6 / sqrt(3), 1e-12);
}

static void a_mistake_in_a_file_is_named_with_its_line(void **state)
{
    (void)state;
    static const char *const MISTAKES[][4] = {
        {"supply", "format = 1", "format = 2", "line 2: this file's format is newer"},
        {"supply", "kind = supply", "kind = scope", "line 3"},
        {"supply", "identity = DP832", "identity = 832", "line 4: identity must hold more than a number"},
        {"supply", ":SOUR:VOLT {value}", ":SOUR:VOLT %f", "volts must hold {value}"},
        {"supply", ":SOUR:VOLT {value}", ":SOUR:VOLT {volts}", "braces"},
        {"supply", "off = :OUTP OFF", "", "off"},
        {"supply", "off = :OUTP OFF", "off = :OUTP OFF;*OPC?", "must not hold a query"},
        {"supply", "off = :OUTP OFF", "off = :OUTP OFF |", "empty command"},
        {"supply", "state_query = :OUTP?", "state_query = :OUTP", "must be one query"},
        {"supply", "protect_a_query = :OUTP:OCP:VAL?", "", "protect_a_query"},
        {"supply", "select = :INST:NSEL {channel}", "", "several channels need {channel}"},
        {"supply", "rise_s", "colour = red\nrise_s", "colour"},
        {"meter", "ranges_v = 0.1, 1,", "ranges_v = 1, 0.1,", "must rise"},
        {"meter", "range_pct = 0.0035, ", "range_pct = ", "range_pct needs 4 values"},
        {"meter", "+d.ddddddddE+dd", "%e", "reading_form must look like"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(MISTAKES); i++) {
        GError *error = NULL;

        assert_null(load_example(MISTAKES[i][0], MISTAKES[i][1], MISTAKES[i][2], &error));
        assert_contains(error->message, "My-1.0.ini");
        assert_error(error, BMS_ERROR_USAGE, MISTAKES[i][3]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_ignore_case_spaces_and_hyphens),
        cmocka_unit_test(the_manual_names_every_model),
        cmocka_unit_test(the_dl3021_file_sets_its_range_before_its_level),
        cmocka_unit_test(the_example_supply_works_and_its_commands_are_no_printf_formats),
        cmocka_unit_test(the_example_meter_reads_and_has_the_published_accuracy),
        cmocka_unit_test(a_mistake_in_a_file_is_named_with_its_line),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
