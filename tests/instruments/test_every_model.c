/* Each kind of fault on the wire, at each reply of a whole session with each model. */
#include <locale.h>
#include <string.h>

#include "tests/instruments/rig.h"

#define EACH_MODEL(name) for (const char *const *(name) = RIG_NAMES; *(name) != NULL; (name)++)

/* A session's values are checked as they come: whatever the fault, a call that succeeds must be right. */

static bool use_cell_source(Rig *rig)
{
    double amps[3];

    if (!cell_source_prepare(rig->instrument, 4.6, 0.5, &rig->error) ||
        !cell_source_limit_current(rig->instrument, 0.1, &rig->error) ||
        !cell_source_set_output(rig->instrument, true, &rig->error) ||
        !cell_source_set_all(rig->instrument, 3.7, &rig->error) ||
        !cell_source_set_each(rig->instrument, (double[]){3.7, 3.65, 3.7}, &rig->error) ||
        !cell_source_read_currents(rig->instrument, amps, &rig->error))
        return false;
    assert_near(amps[0], 0.0015, 1e-12);
    assert_near(amps[2], -0.002, 1e-12);
    return true;
}

static bool use_supply(Rig *rig)
{
    double volts = 0;
    double amps = 0;

    if (!supply_protect(rig->instrument, 14, 0.6, &rig->error) || !supply_set(rig->instrument, 12, 0.5, &rig->error) ||
        !supply_set_output(rig->instrument, true, &rig->error) ||
        !supply_read(rig->instrument, &volts, &amps, &rig->error))
        return false;
    assert_near(volts, 12, 0);
    assert_near(amps, 0.25, 0);
    return true;
}

static bool use_load(Rig *rig)
{
    return load_prepare(rig->instrument, 30, 2.5e6, 1.2, &rig->error) &&
           load_set_current(rig->instrument, 20, &rig->error) && load_set_input(rig->instrument, true, &rig->error);
}

static bool use_meter(Rig *rig)
{
    fake_port_answer(rig->fake, "VOLT:DC:RANG?;NPLC?;:TRIG:SOUR?", "+1.00000000E+01;+1.00000000E+00;IMM");
    if (!meter_configure(rig->instrument, &(MeterSetup){5, 1, true}, &rig->error))
        return false;
    for (int i = 0; i < 3; i++) {
        double volts = 0;

        if (!meter_read(rig->instrument, &volts, 1, &rig->error))
            return false;
        assert_near(volts, 3 + rig->fake->readings * 1e-3, 1e-9);
    }
    return true;
}

static bool use_switch(Rig *rig)
{
    if (!switch_unit_can_scan(rig->model))
        return switch_unit_set(rig->instrument, 11, false, &rig->error) &&
               switch_unit_set(rig->instrument, 11, true, &rig->error);
    return switch_unit_select(rig->instrument, 101, &rig->error) &&
           switch_unit_select(rig->instrument, 102, &rig->error) &&
           switch_unit_set(rig->instrument, 201, true, &rig->error);
}

static bool use_scope(Rig *rig)
{
    static const double VOLTS[RIG_SAMPLES] = {0, 2.5, 0.3, 0};
    bool captured = false;

    if (!scope_arm(rig->instrument, &RIG_SHOT, &rig->error))
        return false;
    fake_port_answer(rig->fake, "INR?", "1");
    if (!scope_wait(rig->instrument, clock_now(rig->clock) + 1, &captured, &rig->error))
        return false;
    assert_true(captured);

    g_autoptr(Waveform) waveform = scope_fetch(rig->instrument, 2, &rig->error);

    if (waveform == NULL)
        return false;
    assert_int_equal(waveform->count, RIG_SAMPLES);
    assert_near(waveform->start_s, -2e-6, 1e-12);
    assert_near(waveform->interval_s, 1e-6, 1e-12);
    for (size_t i = 0; i < RIG_SAMPLES; i++)
        assert_near(waveform->volts[i], VOLTS[i], 1e-6);
    return true;
}

static bool use(Rig *rig)
{
    static bool (*const USES[])(Rig * rig) = {[INSTRUMENT_CELL_SOURCE] = use_cell_source,
                                              [INSTRUMENT_SUPPLY] = use_supply,
                                              [INSTRUMENT_LOAD] = use_load,
                                              [INSTRUMENT_METER] = use_meter,
                                              [INSTRUMENT_SWITCH] = use_switch,
                                              [INSTRUMENT_SCOPE] = use_scope};

    return USES[instrument_model_kind(rig->model)](rig);
}

static bool session(Rig *rig)
{
    return instrument_start(rig->instrument, &rig->error) && use(rig) &&
           instrument_check(rig->instrument, &rig->error) && instrument_switch_off(rig->instrument, 20, &rig->error);
}

static bool has_outputs(const Rig *rig)
{
    InstrumentKind kind = instrument_model_kind(rig->model);

    return kind != INSTRUMENT_METER && kind != INSTRUMENT_SCOPE;
}

static unsigned replies_in_session(const char *name)
{
    g_autoptr(Rig) rig = rig_new(name);

    rig_ok(rig, session(rig));
    assert_in_range(rig->fake->replies, 5, FAKE_MAX_REPLIES / 2);
    return rig->fake->replies;
}

static void every_run_sends_the_same_bytes(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        g_autoptr(Rig) rig = rig_new(*name);

        rig_ok(rig, session(rig));
        g_autofree char *first = g_strdup(rig->fake->sent->str);
        rig_ok(rig, use(rig));
        rig_forget_sent(rig);
        rig_ok(rig, session(rig));
        assert_sent(rig, first);
    }
}

static void replies_may_come_a_byte_at_a_time_with_either_line_end(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        for (int crlf = 0; crlf <= 1; crlf++) {
            g_autoptr(Rig) rig = rig_new(*name);

            rig->fake->trickle = true;
            rig->fake->line_end = crlf ? "\r\n" : "\n";
            if (rig->fake->prompt != NULL)
                rig->fake->line_end = crlf ? "\n\r" : "\n";
            rig_ok(rig, session(rig));
        }
    }
}

static void echoes_and_prompts_change_no_value_and_cost_no_retry(void **state)
{
    (void)state;
    static const char *const PROMPTS[] = {">", "SCPI> ", "=>\r\n", "34465A> ", "63106> ", ""};

    EACH_MODEL(name)
    {
        for (size_t i = 0; i < 2 * G_N_ELEMENTS(PROMPTS); i++) {
            g_autoptr(Rig) rig = rig_new(*name);

            rig->fake->trickle = i % 2 == 1;
            if (rig->fake->prompt == NULL)
                rig->fake->prompt = PROMPTS[i / 2];
            rig_ok(rig, session(rig));
            assert_int_equal(rig->fake->replies, replies_in_session(*name));
        }
    }
}

/* A load that cannot confirm its input within 0.5 s has to fail, since current is flowing. */
static bool is_load_giving_up(const Rig *rig)
{
    return instrument_model_kind(rig->model) == INSTRUMENT_LOAD && strstr(rig->error->message, "within 0.5 s") != NULL;
}

static void one_bad_reply_anywhere_does_not_cost_the_run(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        unsigned replies = replies_in_session(*name);

        for (Mishap mishap = MISHAP_LATE; mishap <= MISHAP_REPEATED; mishap++) {
            for (unsigned reply = 0; reply < replies; reply++) {
                g_autoptr(Rig) rig = rig_new(*name);

                rig_plan(rig, reply, mishap);
                if (!session(rig) && !is_load_giving_up(rig))
                    fail_msg("mishap %d at reply %u: %s", mishap, reply, rig->error->message);
            }
        }
    }
}

static void many_bad_replies_never_give_a_wrong_value(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    unsigned failures = 0;

    EACH_MODEL(name)
    {
        for (int trial = 0; trial < 60; trial++) {
            g_autoptr(Rig) rig = rig_new(*name);

            rig->fake->late_s = g_rand_double_range(random, 2, 20);
            for (unsigned reply = 0; reply < FAKE_MAX_REPLIES; reply++) {
                if (g_rand_int_range(random, 0, 4) == 0)
                    rig_plan(rig, reply, (Mishap)g_rand_int_range(random, MISHAP_LATE, MISHAP_REPEATED));
            }
            for (int call = 0; call < 4; call++) {
                if (call == 0 ? session(rig) : use(rig))
                    continue;
                failures++;
                assert_true(bms_error_is(rig->error, BMS_ERROR_BENCH) || bms_error_is(rig->error, BMS_ERROR_TIMEOUT));
                assert_true(g_str_has_prefix(rig->error->message, "role ("));
                g_clear_error(&rig->error);
            }
        }
    }
    assert_true(failures > 0);
}

static void a_link_that_drops_in_use_is_an_error_and_the_next_run_reconnects(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        g_autoptr(Rig) rig = rig_started(*name);

        rig_plan(rig, 1, MISHAP_UNPLUGGED);
        rig_fails(rig, use(rig), BMS_ERROR_BENCH, "on fake): the cable is out");
        rig_ok(rig, session(rig));
    }
}

static void a_mute_instrument_is_a_time_out(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        g_autoptr(Rig) rig = rig_started(*name);

        rig->fake->mute = true;
        rig_fails(rig, use(rig), BMS_ERROR_TIMEOUT, "no reply to");
        rig_fails(rig, instrument_check(rig->instrument, &rig->error), BMS_ERROR_TIMEOUT, "no reply to");
        rig_fails(rig, instrument_start(rig->instrument, &rig->error), BMS_ERROR_TIMEOUT, "; check ");
        assert_null(instrument_identity(rig->instrument));
    }
}

static void a_mute_instrument_is_still_sent_its_shutdown_and_reported_within_the_patience(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        g_autoptr(Rig) rig = rig_new(*name);

        if (!has_outputs(rig))
            continue;
        rig->fake->mute = true;
        rig_ok(rig, instrument_switch_off(rig->instrument, 0, &rig->error));
        assert_near(clock_now(rig->clock), 0, 0);
        g_autofree char *blind = g_strdup(rig->fake->sent->str);
        assert_null(strchr(blind, '?'));
        rig_forget_sent(rig);
        rig_fails(rig, instrument_switch_off(rig->instrument, 0.2, &rig->error), BMS_ERROR_TIMEOUT, "no reply");
        /* Only a reset, which switches no source off, waits to learn who is listening. */
        const char *found = strstr(rig->fake->sent->str, blind);
        assert_true(strlen(blind) > 0 && found != NULL);
        assert_true(found == rig->fake->sent->str || strstr(blind, "*RST") != NULL);
        assert_near(clock_now(rig->clock), 0.2, 1e-9);
    }
}

static void a_shutdown_needs_no_start_and_outlives_old_replies_errors_and_a_stop(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        g_autoptr(Rig) rig = rig_new(*name);

        if (rig->fake->port.link == PORT_LINK_TCP || rig->fake->port.link == PORT_LINK_SERIAL)
            g_string_assign(rig->fake->command, "SOUR:VO");
        fake_port_say(rig->fake, "1\n", 0.01);
        fake_port_answer(rig->fake, "SYST:ERR?", "-113,\"Undefined header\"");
        fake_port_answer(rig->fake, "FETC:STAT?", "1,OFF,CV");
        fake_port_answer(rig->fake, "LOAD:PROT?", "1");
        atomic_store(&rig->control.stop, true);
        rig_ok(rig, instrument_switch_off(rig->instrument, 0.2, &rig->error));
        assert_int_equal(rig->fake->clears, 0);
        assert_int_equal(rig->fake->sent->len > 0, has_outputs(rig));
    }
}

static void a_shutdown_reopens_a_broken_link(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        g_autoptr(Rig) rig = rig_started(*name);

        rig->fake->unplugged = true;
        rig_ok(rig, instrument_switch_off(rig->instrument, 0, &rig->error));
        assert_int_equal(rig->fake->sent->len > 0, has_outputs(rig));
    }
}

static void a_stop_ends_any_call_before_it_sends(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        g_autoptr(Rig) rig = rig_started(*name);

        atomic_store(&rig->control.stop, true);
        rig_fails(rig, use(rig), BMS_ERROR_ABORTED, "role (");
        assert_sent(rig, "");
    }
}

static void every_model_refuses_every_other(void **state)
{
    (void)state;
    EACH_MODEL(name)
    {
        EACH_MODEL(other)
        {
            g_autoptr(Rig) rig = rig_new_with_model(
                *other, instrument_model_new_builtin(
                            g_str_equal(*name, "6032A ARPS") || g_str_equal(*name, "DL3021") ? "6032A" : *name));
            bool same = g_str_has_prefix(*other, instrument_model_name(rig->model));
            bool related = strstr(*name, "970A") != NULL && strstr(*other, "970A") != NULL;

            assert_int_equal(instrument_start(rig->instrument, &rig->error), same || related);
        }
    }
}

static void the_same_bytes_are_sent_in_a_locale_with_a_decimal_comma(void **state)
{
    (void)state;
    g_autoptr(Scratch) folder = scratch_new();
    g_autofree char *source =
        scratch_write(folder, "comma.def",
                      "LC_NUMERIC\ndecimal_point \"<U002C>\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n");
    g_autofree char *compiled = g_build_filename(folder, "comma", NULL);
    char *localedef[] = {"localedef", "-c", "-i", source, compiled, NULL};

    g_spawn_sync(NULL, localedef, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL, NULL, NULL, NULL,
                 NULL);
    g_setenv("LOCPATH", folder, TRUE);
    if (setlocale(LC_NUMERIC, "comma") == NULL) {
        g_clear_pointer(&folder, scratch_free);
        g_clear_pointer(&source, g_free);
        g_clear_pointer(&compiled, g_free);
        skip();
    }
    assert_string_equal(localeconv()->decimal_point, ",");
    EACH_MODEL(name)
    {
        setlocale(LC_NUMERIC, "comma");
        g_autoptr(Rig) rig = rig_new(*name);
        rig_ok(rig, session(rig));
        setlocale(LC_NUMERIC, "C");
        g_autoptr(Rig) plain = rig_new(*name);
        rig_ok(plain, session(plain));
        assert_sent(rig, plain->fake->sent->str);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_run_sends_the_same_bytes),
        cmocka_unit_test(replies_may_come_a_byte_at_a_time_with_either_line_end),
        cmocka_unit_test(echoes_and_prompts_change_no_value_and_cost_no_retry),
        cmocka_unit_test(one_bad_reply_anywhere_does_not_cost_the_run),
        cmocka_unit_test(many_bad_replies_never_give_a_wrong_value),
        cmocka_unit_test(a_link_that_drops_in_use_is_an_error_and_the_next_run_reconnects),
        cmocka_unit_test(a_mute_instrument_is_a_time_out),
        cmocka_unit_test(a_mute_instrument_is_still_sent_its_shutdown_and_reported_within_the_patience),
        cmocka_unit_test(a_shutdown_needs_no_start_and_outlives_old_replies_errors_and_a_stop),
        cmocka_unit_test(a_shutdown_reopens_a_broken_link),
        cmocka_unit_test(a_stop_ends_any_call_before_it_sends),
        cmocka_unit_test(every_model_refuses_every_other),
        cmocka_unit_test(the_same_bytes_are_sent_in_a_locale_with_a_decimal_comma),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
