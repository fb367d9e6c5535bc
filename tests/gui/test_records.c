/* Lots, labels, the user's commands and the warnings about a run, at the operator's screen. */
#include "station/gui/operator/message.h"
#include "station/gui/operator/warning.h"
#include "tests/gui/program.h"

#define ISO_LABEL                                                                                                      \
    "[)>\036"                                                                                                          \
    "06\035P17\035SBMS17-2650-000123\036\004"

static void scanned_label_is_kept_with_its_separators_and_the_lot(void **state)
{
    Program *program = *state;

    program_start(program, "bms-station-gui --board tida-010074 --virtual --pace 0 --out results --lot L7");
    desk_scan(program->desk, "Tester");
    await(desk_title_has(program->desk, "READY"));
    desk_scan(program->desk, ISO_LABEL);
    program_await_word(program, "BMS17-2650-000123", "PASS");
    program_close(program);

    g_autoptr(Record) record = program_stored(program, "BMS17-2650-000123", 1);
    assert_string_equal(record_fact(record, RECORD_FACT_LABEL), ISO_LABEL);
    assert_string_equal(record_fact(record, RECORD_FACT_LOT), "L7");
}

static void assert_shown(Console *console, const char *serial, const char *word, const char *part)
{
    console_scan(console, serial, false);
    await(console->activity == ACTIVITY_NONE);

    g_auto(Message) message = message_of(console);
    g_autofree char *warning = warning_of(console);
    assert_string_equal(message.look.word, word);
    if (part == NULL)
        assert_null(warning);
    else
        assert_contains(console->board.record != NULL ? warning : message.detail, part);
}

static Console *open_console(Options *options, const char *bench, const char *out)
{
    Console *console = console_new(options, 3);

    options->board = g_strdup("tida-010074");
    options->bench = g_strdup(bench);
    options->out = g_strdup(out);
    options->is_virtual = true;
    console_open(console);
    await(console->activity == ACTIVITY_NONE);
    assert_non_null(console->setup);
    return console;
}

static void refusal_and_failure_of_the_users_commands_are_shown(void **state)
{
    const Program *program = *state;
    g_auto(Options) options = {.before = g_strsplit("echo not here; test $BMS_SERIAL != SN2", "\n", -1),
                               .after = g_strsplit("echo no paper; test $BMS_SERIAL != SN3", "\n", -1)};
    g_autoptr(Console) console = open_console(&options, "line", program->folder);

    assert_shown(console, "SN1", "PASS", NULL);
    assert_shown(console, "SN2", "NOT TESTED", "not here");
    assert_shown(console, "SN3", "PASS", "no paper");
    assert_shown(console, "sn1", "PASS", "SN1 was tested before");
    assert_shown(console, ISO_LABEL, "PASS", NULL);
    assert_string_equal(console->shift.recent[0].serial, "BMS17-2650-000123");
}

static void pass_says_what_the_bench_could_not_test(void **state)
{
    const Program *program = *state;
    g_autofree char *path = g_build_filename(program->folder, "bench.ini", NULL);
    g_autofree char *shipped = NULL;
    g_auto(Options) options = {0};

    assert_true(g_file_get_contents(TEST_SOURCE_DIR "/fixtures/benches/line.ini", &shipped, NULL, NULL));

    g_autoptr(GString) text = g_string_new(shipped);
    assert_int_equal(g_string_replace(text, "\nfeeds", "\n# feeds", 0), 1);
    assert_true(g_file_set_contents(path, text->str, -1, NULL));

    g_autoptr(Console) console = open_console(&options, path, program->folder);
    assert_shown(console, "SN1", "PASS", "feeds");
}

int main(void)
{
    g_autoptr(Desk) desk = desk_new();
    const struct CMUnitTest tests[] = {
        program_test(scanned_label_is_kept_with_its_separators_and_the_lot, desk),
        program_test(refusal_and_failure_of_the_users_commands_are_shown, desk),
        program_test(pass_says_what_the_bench_could_not_test, desk),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
