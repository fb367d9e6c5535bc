/* What the operator reads of a failure. */
#include "tests/support/testing.h"

#include <locale.h>

#include "fixtures/files/data_files.h"
#include "station/engine/setup.h"
#include "station/gui/parts/failure_wording.h"
#include "station/gui/parts/measurement_words.h"
#include "station/gui/window/language.h"

static RecordRow row_of(const char *measurement, double value, Unit unit, double low, double high)
{
    return (RecordRow){
        .measurement = (char *)measurement, .value = value, .has_unit = true, .unit = unit, .low = low, .high = high};
}

static RecordRow with_symptom(RecordRow row, SymptomKind kind, unsigned cell, const char *note)
{
    row.symptom = (Symptom){.kind = kind, .cell = cell};
    row.note = (char *)note;
    return row;
}

static void assert_says(RecordRow row, bool users_own, const char *expected)
{
    g_autofree char *sentence = describe_failure(&row, users_own);

    assert_string_equal(sentence, expected);
}

static void each_kind_of_failure_is_one_plain_sentence(void **state)
{
    const RecordRow no = row_of("wake.button", 0, UNIT_COUNT, 1, 1);
    const RecordRow ended = {.measurement = "power_up", .value = NAN};

    assert_says(row_of("cell_raw_error.16.2700", -2431.7, UNIT_MILLIVOLT, -50, 50), false, "Cell 16 reads 2.4 V low");
    assert_says(row_of("cell_error.03.4200", 10.43, UNIT_MILLIVOLT, -10, 10), false, "Cell 3 reads 10.4 mV high");
    assert_says(row_of("cell_error.03.4200", -9.6, UNIT_MILLIVOLT, -10, 10), false,
                "Cell 3 is off by -9.6 mV, too near the limit of -10 mV to be sure");
    assert_says(row_of("ship.current", 1502, UNIT_MICROAMPERE, -INFINITY, 7.5), false,
                "The current in ship mode is 1.5 mA, above the limit of 7.5 µA");
    assert_says(row_of("ov.threshold", 4247, UNIT_MILLIVOLT, 4250, 4350), false,
                "The over-voltage trip level is 4.247 V, below the limit of 4.25 V");
    assert_says(no, false, "The button does not wake the board");
    assert_says(with_symptom(no, SYMPTOM_MCU_RUNS_IN_SHIP, 0, "x"), false, "The MCU kept running in ship mode");
    assert_says(with_symptom(row_of("thermistor.2", NAN, UNIT_CELSIUS, 0, 50), SYMPTOM_SENSOR_SHORTED, 0, "x"), false,
                "The temperature of thermistor 2: shorted");
    assert_says(with_symptom(row_of("ocd.current", 15, UNIT_AMPERE, 9, 16), SYMPTOM_NO_CURRENT_TRIP, 0, "x"), false,
                "The over-current trip level: no trip even at this current (15 A)");
    assert_says(with_symptom(ended, SYMPTOM_CELL_PULLED_DOWN, 7, "x"), false, "The board pulls cell 7 down");
    assert_says(with_symptom(ended, SYMPTOM_NONE, 0, "it smokes"), false,
                "The board could not finish the step: it smokes");
}

static void measurement_of_a_user_goes_by_its_name(void **state)
{
    assert_says(row_of("led.5", 3.3, UNIT_VOLT, 1.8, 2.2), true, "led.5 is 3.3 V, above the limit of 2.2 V");
    assert_says(row_of("prompt.label", 0, UNIT_COUNT, 1, 1), true, "prompt.label is not as it should be");
    assert_says(row_of("retries", 4, UNIT_COUNT, 0, 3), false, "retries is 4, above the limit of 3");
    assert_says(with_symptom(row_of("buzzer", NAN, UNIT_VOLT, 1, 2), SYMPTOM_OTHER, 0, "silent"), false,
                "buzzer: silent");
}

static unsigned assert_plan_has_words(const char *board, const char *bench)
{
    g_autoptr(Setup) setup =
        setup_load(&(Options){.board = (char *)board, .bench = (char *)bench, .is_virtual = true}, NULL);
    unsigned count = 0;

    for (unsigned i = 0; setup != NULL && i < setup->plan->count; i++) {
        const GArray *measurements = setup->plan->steps[i].measurements;

        for (guint j = 0; j < measurements->len; j++, count++) {
            const Declared *declared = &g_array_index(measurements, Declared, j);
            const MeasurementWords *words = measurement_words(declared->name);

            /* One that the bench cannot make never fails. */
            if (declared->unseen == NULL &&
                (words == NULL || (words->form == WORDS_OF_NO) != (declared->unit == UNIT_COUNT)))
                fail_msg("%s has no words that suit it in measurement_words.c", declared->name);
        }
    }
    return count;
}

static void no_shipped_measurement_lacks_its_words(void **state)
{
    g_auto(GStrv) boards = data_file_names(DATA_BOARD);
    g_auto(GStrv) benches = data_file_names(DATA_BENCH);
    g_autoptr(Scratch) scratch = scratch_new();
    g_autoptr(BoardFile) small = data_board_load("bq76925-6s", NULL);
    g_autoptr(GString) text = g_string_new(ini_source(small->ini));

    assert_true(g_strv_length(boards) >= 4);
    for (GStrv board = boards; *board != NULL; board++) {
        unsigned count = 0;

        for (GStrv bench = benches; *bench != NULL; bench++)
            count += assert_plan_has_words(*board, *bench);
        assert_true(count > 0);
    }
    /* No shipped plan loads firmware. */
    g_string_replace(text, "steps = power_up,", "steps = flash_testmode, power_up,", 1);
    g_string_replace(text, "retention\n", "retention, flash_application\n", 1);

    g_autofree char *flashing = scratch_write(scratch, "flashing.ini", text->str);
    assert_true(assert_plan_has_words(flashing, "line") >= assert_plan_has_words("bq76925-6s", "line") + 4);
}

static void cause_has_designators_only_from_the_board_file(void **state)
{
    const LikelyCause wake = {
        CAUSE_WAKE, 0, 0, {{PART_WAKE, 0, 0}, {PART_WAKE_RESISTOR, 0, 0}, {PART_THERMISTOR, 1, 0}}};
    g_autoptr(BoardFile) shipped = data_board_load("tida-00449", NULL);
    g_autofree char *named = describe_cause(&wake, shipped);
    g_autofree char *plain = describe_cause(&wake, &(BoardFile){0});

    assert_string_equal(named, "wake circuit: wake line, R27, RT1");
    assert_string_equal(plain, "wake circuit: wake line, wake resistor, thermistor 1");
}

static void failure_and_cause_are_in_the_operators_language(void **state)
{
    const LikelyCause open_tap = {CAUSE_TAP_OPEN, 7, 0, {{PART_TAP, 7, 0}, {PART_INPUT_RESISTOR, 7, 0}}};
    g_autoptr(BoardFile) board = data_board_load("tida-010074", NULL);
    static const char *const CASES[][3] = {
        {"ja", "セル 16の読み値が 2.4 V 低すぎます", "タップ 7 の断線：タップ 7 の配線、RC07"},
        {"zh_CN", "单体 16读数偏低 2.4 V", "抽头 7 开路：抽头 7 的连线、RC07"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        /* A change of locale has gettext forget what it has looked up. */
        setlocale(LC_ALL, "C");
        assert_true(language_choose(CASES[i][0], NULL));

        g_autofree char *cause = describe_cause(&open_tap, board);
        assert_says(row_of("cell_raw_error.16.2700", -2431.7, UNIT_MILLIVOLT, -50, 50), false, CASES[i][1]);
        assert_string_equal(cause, CASES[i][2]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_failure_is_one_plain_sentence),
        cmocka_unit_test(measurement_of_a_user_goes_by_its_name),
        cmocka_unit_test(no_shipped_measurement_lacks_its_words),
        cmocka_unit_test(cause_has_designators_only_from_the_board_file),
        cmocka_unit_test(failure_and_cause_are_in_the_operators_language),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
