/* Links that break, instruments that turn a new client away, and a store that stalls: the outputs end off. */
#include "tests/support/testing.h"

#include "station/engine/connection.h"
#include "station/engine/run.h"

typedef struct {
    Options options;
    Setup *setup;
    ClockControl control;
    Connection *connection;
    Record *record;
    bool left_safe;
    GString *alarms;
    bool stop_at_alarm;
    unsigned saves;
    unsigned stalled_save; /* from 1 */
} Trial;

static void trial_clear(Trial *trial)
{
    record_free(trial->record);
    g_string_free(trial->alarms, TRUE);
    connection_free(trial->connection);
    setup_free(trial->setup);
    options_clear(&trial->options);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Trial, trial_clear)

static bool is_live(const Trial *trial)
{
    return virtual_bench_live(trial->connection->virtual_bench);
}

static void hear_alarm(void *context, const char *danger)
{
    Trial *trial = context;

    g_string_append_printf(trial->alarms, "%s\n", danger != NULL ? danger : "all off");
    if (trial->stop_at_alarm)
        atomic_store(&trial->control.stop, true);
}

static void begin_saving(void *context, const Record *record, double patience_s)
{
    Trial *trial = context;

    if (++trial->saves == trial->stalled_save)
        assert_true(clock_sleep(trial->connection->clock, patience_s, NULL));
}

static bool save(void *context, const Record *record, GError **error)
{
    const Trial *trial = context;

    if (trial->saves != trial->stalled_save)
        return true;
    assert_false(is_live(trial));
    return clock_sleep(trial->connection->clock, 3, error);
}

/* `faults` and `settings` are lists with spaces between. */
static void run(Trial *trial, const char *board, const char *bench, const char *faults, const char *settings)
{
    g_autoptr(GError) error = NULL;

    trial->options = (Options){.board = g_strdup(board),
                               .bench = g_strdup(bench),
                               .is_virtual = true,
                               .faults = g_strsplit(faults, " ", -1),
                               .settings = g_strsplit(settings, " ", -1)};
    trial->alarms = g_string_new(NULL);
    trial->record = record_new("SN1", board, bench, "", true);
    assert_ok(trial->setup = setup_load(&trial->options, &error), error);
    assert_ok(trial->connection = connection_new(trial->setup, &trial->options, 0, &trial->control, &error), error);

    const RunInputs inputs = {.setup = trial->setup,
                              .fixture = trial->connection->fixture,
                              .clock = trial->connection->clock,
                              .today = setup_today(),
                              .alarm = {.tell = hear_alarm, .context = trial},
                              .begin_saving = begin_saving,
                              .save = save,
                              .context = trial};
    trial->left_safe = run_execute(&inputs, trial->record);

    const char *abuse = world_first_abuse(virtual_bench_world(trial->connection->virtual_bench));
    if (abuse != NULL)
        fail_msg("%s, %s: %s", faults, settings, abuse);
}

static void cells_that_refuse_for_ten_minutes_go_off_when_they_no_longer_do(void **state)
{
    g_auto(Trial) trial = {0};

    run(&trial, "tida-010074", "line", "reset:cells@5", "link.cells.refuse_s=600");
    assert_false(is_live(&trial));
    assert_true(trial.left_safe);
    assert_int_equal(trial.record->verdict, VERDICT_ERROR);
    assert_null(record_fact(trial.record, RUN_FACT_STILL_LIVE));
    assert_in_range(g_ascii_strtoull(record_fact(trial.record, RUN_FACT_DANGER), NULL, 10), 590, 602);
    assert_true(g_regex_match_simple("^cells may still be LIVE[^\n]*\nall off\n$", trial.alarms->str, 0, 0));
}

static void any_link_that_breaks_at_any_moment_leaves_nothing_on(void **state)
{
    static const char *const ROLES[] = {"cells", "cells", "supply", "load", "charger", "scanner"};
    g_autoptr(GRand) dice = g_rand_new_with_seed(1);

    for (unsigned i = 0; i < 4 * G_N_ELEMENTS(ROLES); i++) {
        g_autofree char *fault = g_strdup_printf("%s:%s@%de-2", g_rand_boolean(dice) ? "reset" : "unplug",
                                                 ROLES[i % G_N_ELEMENTS(ROLES)], g_rand_int_range(dice, 100, 3000));
        g_autofree char *refusal = g_strdup_printf("link.refuse_s=%de-2", g_rand_int_range(dice, 0, 501));
        g_auto(Trial) trial = {0};

        run(&trial, "tida-010074", "line", fault, refusal);
        if (is_live(&trial) || record_fact(trial.record, RUN_FACT_STILL_LIVE) != NULL ||
            trial.record->verdict == VERDICT_FAIL)
            fail_msg("%s, %s: %s, with %s", fault, refusal, verdict_name(trial.record->verdict), trial.alarms->str);
    }
}

static double first_cells_setting_v(const Trial *trial)
{
    const Connection *connection = trial->connection;
    char reply[64] = "";
    size_t count = 0;

    assert_true(clock_sleep(connection->inner_clock, 1, NULL));

    g_autoptr(Port) port =
        port_hub_open(connection->hub, virtual_bench_address(connection->virtual_bench, ROLE_CELLS), NULL, NULL);
    double deadline_s = clock_now(connection->inner_clock) + 1;
    assert_non_null(port);
    assert_true(port_write(port, "SOUR1:VOLT?\n", 12, deadline_s, NULL) &&
                port_read(port, reply, sizeof reply - 1, &count, deadline_s, NULL) && count > 0);
    return g_ascii_strtod(reply, NULL);
}

static void cells_go_to_zero_before_they_go_off_whenever_their_link_comes_back(void **state)
{
    for (unsigned hundredths = 3; hundredths < 60; hundredths += 5) {
        g_autofree char *refusal = g_strdup_printf("link.cells.refuse_s=%ue-2", hundredths);
        g_auto(Trial) trial = {0};

        run(&trial, "tida-010074", "line", "reset:cells", refusal);
        assert_false(is_live(&trial));
        assert_near(first_cells_setting_v(&trial), 0, 0);
    }
}

static void a_stop_after_the_alarm_ends_the_trying(void **state)
{
    g_auto(Trial) trial = {.stop_at_alarm = true};

    run(&trial, "tida-010074", "line", "reset:cells@5", "link.cells.refuse_s=600");
    assert_true(is_live(&trial));
    assert_false(trial.left_safe);
    assert_contains(record_fact(trial.record, RUN_FACT_STILL_LIVE), "cells may still be LIVE");
}

static void a_source_that_takes_its_commands_in_silence_is_left_to_the_guardian(void **state)
{
    g_auto(Trial) trial = {0};

    run(&trial, "tida-010074", "line", "mute:cells@5", "link.cells.refuse_s=5");
    assert_false(is_live(&trial));
    assert_false(trial.left_safe);
    assert_contains(trial.alarms->str, "cells may still be LIVE");
}

static void a_run_waits_for_an_instrument_that_still_refuses_from_before(void **state)
{
    g_auto(Trial) trial = {0};

    run(&trial, "bq76925-6s", "line", "reset:cells@#1", "link.cells.refuse_s=5");
    assert_int_equal(trial.record->verdict, VERDICT_PASS);
    assert_string_equal(trial.alarms->str, "");
}

static void cells_that_were_left_on_go_off_though_their_link_breaks_before_the_first_step(void **state)
{
    unsigned struck_too_early = 0;

    for (unsigned message = 1; message <= 8; message++) {
        g_autofree char *faults = g_strdup_printf("left-on reset:cells@#%u", message);
        g_auto(Trial) trial = {0};

        run(&trial, "bq76925-6s", "line", faults, "link.cells.refuse_s=5");
        assert_false(is_live(&trial));
        assert_null(record_fact(trial.record, RUN_FACT_STILL_LIVE));
        struck_too_early += trial.record->verdict == VERDICT_PASS;
    }
    assert_in_range(struck_too_early, 1, 7);
}

static void a_store_that_stalls_after_any_step_finds_the_board_off_and_costs_it_no_pass(void **state)
{
    static const char *const PAIRS[][2] = {{"tida-010074", "line"}, {"tida-00449", "lab"}, {"bq76925-6s", "line"}};

    for (size_t i = 0; i < G_N_ELEMENTS(PAIRS); i++) {
        for (unsigned stalled = 1, steps = 1; stalled <= steps; stalled++) {
            g_auto(Trial) trial = {.stalled_save = stalled};

            run(&trial, PAIRS[i][0], PAIRS[i][1], "", "");
            steps = trial.setup->plan->count;
            if (trial.record->verdict != VERDICT_PASS)
                fail_msg("%s, stalled after %s: %s, %s", PAIRS[i][0], trial.setup->plan->steps[stalled - 1].name,
                         trial.record->first_failure, run_deciding_row(trial.record)->note);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cells_that_refuse_for_ten_minutes_go_off_when_they_no_longer_do),
        cmocka_unit_test(any_link_that_breaks_at_any_moment_leaves_nothing_on),
        cmocka_unit_test(cells_go_to_zero_before_they_go_off_whenever_their_link_comes_back),
        cmocka_unit_test(a_stop_after_the_alarm_ends_the_trying),
        cmocka_unit_test(a_source_that_takes_its_commands_in_silence_is_left_to_the_guardian),
        cmocka_unit_test(a_run_waits_for_an_instrument_that_still_refuses_from_before),
        cmocka_unit_test(cells_that_were_left_on_go_off_though_their_link_breaks_before_the_first_step),
        cmocka_unit_test(a_store_that_stalls_after_any_step_finds_the_board_off_and_costs_it_no_pass),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
