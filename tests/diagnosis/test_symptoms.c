/* A diagnosis goes by a symptom's kind and numbers, whatever its message says. */
#include "tests/support/testing.h"

#include "fixtures/files/data_files.h"
#include "station/diagnosis/diagnosis.h"

static char *diagnose_error(const char *message, Symptom symptom)
{
    g_autoptr(BoardFile) board = data_board_load("tida-010074", NULL);
    g_autoptr(Record) record = record_new("SN1", "", "", "", true);
    RecordStep *step = record_add_step(record, "power_up", 0);
    g_autoptr(GError) error = NULL;

    bms_set_error(&error, BMS_ERROR_BOARD, "%s", message);
    bms_error_set_symptom(&error, symptom);
    g_prefix_error(&error, "on the way: ");

    g_autoptr(GError) copy = g_error_copy(error);
    step->verdict = VERDICT_FAIL;
    record_add_row(step, "power_up", VERDICT_FAIL, copy->message)->symptom = bms_error_symptom(copy);

    LikelyCause cause = diagnose(record, board);
    return cause_text(&cause, board);
}

static void reworded_error_keeps_its_diagnosis(void **state)
{
    g_autofree char *bridge = diagnose_error("?", (Symptom){SYMPTOM_CELL_PULLED_DOWN, 8, 3.6, 0.01});
    g_autofree char *bleed = diagnose_error("?", (Symptom){SYMPTOM_CELL_PULLED_DOWN, 8, 3.6, 3.0});
    g_autofree char *asleep = diagnose_error("the board holds SDA or SCL low", (Symptom){.kind = SYMPTOM_NO_WAKE});

    assert_string_equal(bridge, "taps 7 and 8 bridged: taps07-08");
    assert_string_equal(bleed, "cell 8 balancing FET shorted: balance08");
    assert_string_equal(asleep, "wake circuit: wake, R27, RT1");
}

static void words_alone_give_no_diagnosis(void **state)
{
    assert_null(diagnose_error("the board does not wake, gives no answer, and pulls cell 3 down", (Symptom){0}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reworded_error_keeps_its_diagnosis),
        cmocka_unit_test(words_alone_give_no_diagnosis),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
