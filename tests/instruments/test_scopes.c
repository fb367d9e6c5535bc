/* Setting up, waiting for and fetching a single shot. */
#include "tests/instruments/rig.h"

static unsigned count_sent(const Rig *rig, const char *command)
{
    g_auto(GStrv) parts = g_strsplit(rig->fake->sent->str, command, -1);

    return g_strv_length(parts) - 1;
}

static void a_tektronix_screen_holds_the_shot_and_is_set_up_once(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("DPO3054");

    rig_ok(rig, scope_arm(rig->instrument, &RIG_SHOT, &rig->error));
    assert_contains(rig->fake->sent->str, "CH1:PROBE:GAIN 1\nCH1:OFFSET 0\nCH1:SCALE 0.2\nCH1:POSITION -3\n");
    assert_contains(rig->fake->sent->str, "CH2:PROBE:GAIN 0.1\nCH2:OFFSET 0\nCH2:SCALE 2\nCH2:POSITION -3\n");
    /* From -105 us to 895 us. */
    assert_contains(rig->fake->sent->str, "SCALE 0.0001\nHORIZONTAL:DELAY:MODE 1\nHORIZONTAL:DELAY:TIME 0.000395\n");
    assert_contains(rig->fake->sent->str, "TRIGGER:A:LEVEL:CH1 0.5\nTRIGGER:A:MODE NORMAL\n");
    rig_forget_sent(rig);
    rig_ok(rig, scope_arm(rig->instrument, &RIG_SHOT, &rig->error));
    assert_sent(rig, "ACQUIRE:STATE STOP\nACQUIRE:STATE RUN\n*ESR?\nTRIGGER:STATE?\n");
}

static void a_tektronix_that_is_only_armed_is_not_ready(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("DPO3054");

    fake_port_add_rules(
        rig->fake,
        (Rule[]){{"ACQUIRE:STATE RUN", "TRIGGER:STATE?", "ARMED"}, {"ACQUIRE:STATE RUN", "ACQUIRE:STATE?", "1"}, {0}});
    rig_fails(rig, scope_arm(rig->instrument, &RIG_SHOT, &rig->error), BMS_ERROR_TIMEOUT, "did not become ready");
}

static void a_tektronix_error_is_given_in_its_own_words(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("DPO3054");

    fake_port_answer(rig->fake, "*ESR?", "16");
    fake_port_answer(rig->fake, "EVMSG?", "2244,\"Source waveform is not active\"");
    rig_fails(rig, scope_fetch(rig->instrument, 3, &rig->error), BMS_ERROR_BENCH, "Source waveform is not active");
}

static void a_shot_that_never_comes_is_stopped_and_is_no_error(void **state)
{
    (void)state;
    static const char *const STOPS[][2] = {{"DPO3054", "ACQUIRE:STATE STOP\n*ESR?\n"},
                                           {"WaveSurfer424", "TRMD STOP\nCMR?\n"}};

    for (size_t i = 0; i < G_N_ELEMENTS(STOPS); i++) {
        g_autoptr(Rig) rig = rig_started(STOPS[i][0]);
        bool captured = true;

        rig_ok(rig, scope_arm(rig->instrument, &RIG_SHOT, &rig->error));
        fake_port_answer(rig->fake, "ACQUIRE:STATE?", "1");
        rig_ok(rig, scope_wait(rig->instrument, clock_now(rig->clock) + 0.1, &captured, &rig->error));
        assert_false(captured);
        assert_true(g_str_has_suffix(rig->fake->sent->str, STOPS[i][1]));
    }
}

static void a_block_of_another_length_than_it_declares_is_refused(void **state)
{
    (void)state;
    static const char *const BLOCKS[] = {"#13abcd",         "#16abcd", "#0abcd", "#2x4abcd",
                                         "#9999999999abcd", "abcd",    "#12ab"};

    for (size_t i = 0; i < G_N_ELEMENTS(BLOCKS); i++) {
        g_autoptr(Rig) rig = rig_started("DPO3054");

        fake_port_answer(rig->fake, "CURVE?", BLOCKS[i]);
        assert_null(scope_fetch(rig->instrument, 1, &rig->error));
        assert_contains(rig->error->message, "role (DPO3054 on fake): ");
    }
}

static void a_block_may_lack_its_terminator(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("DPO3054");

    fake_port_answer(rig->fake, "*ESR?", "0\n");
    fake_port_answer(rig->fake, TEKTRONIX_SCALES_QUERY, "1;0;0;1;0;0;4;1;RI;MSB\n");
    rig->fake->line_end = "";

    g_autoptr(Waveform) waveform = scope_fetch(rig->instrument, 1, &rig->error);

    rig_ok(rig, waveform);
    assert_near(waveform->volts[3], '\n', 0);
    rig_ok(rig, instrument_check(rig->instrument, &rig->error));
}

static void a_lecroy_is_armed_once_whichever_reply_is_lost(void **state)
{
    (void)state;
    for (unsigned lost = 0; lost < 6; lost++) {
        g_autoptr(Rig) rig = rig_started("WaveSurfer424");

        rig_plan(rig, lost, MISHAP_LOST);
        rig_ok(rig, scope_arm(rig->instrument, &RIG_SHOT, &rig->error));
        assert_contains(rig->fake->sent->str, "C2:ATTN 10\nC2:VDIV 2\nC2:OFFSET -6\n");
        assert_contains(rig->fake->sent->str, "TIME_DIV 0.0001\nTRDL -0.000395\nTRSE EDGE,SR,C1,HT,OFF\n");
        assert_int_equal(count_sent(rig, "TRMD SINGLE"), 1);
        assert_string_equal(instrument_identity(rig->instrument), "LECROY,WS424,LCRY0301J12345,4.9.0");
    }
}

static void a_lecroy_shot_is_found_even_if_its_event_bit_went_astray(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("WaveSurfer424");
    bool captured = false;

    rig_ok(rig, scope_arm(rig->instrument, &RIG_SHOT, &rig->error));
    fake_port_answer(rig->fake, "INR?", "0");
    fake_port_answer(rig->fake, "TRMD?", "STOP");
    rig_ok(rig, scope_wait(rig->instrument, clock_now(rig->clock) + 0.1, &captured, &rig->error));
    assert_true(captured);
}

static void a_lecroy_that_moves_the_level_or_triggers_early_is_an_error(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("WaveSurfer424");

    fake_port_add_rules(rig->fake, (Rule[]){{"TRMD SINGLE", "INR?", "8193"}, {0}});
    rig_fails(rig, scope_arm(rig->instrument, &RIG_SHOT, &rig->error), BMS_ERROR_BENCH, "triggered before the event");
    rig_ok(rig, instrument_start(rig->instrument, &rig->error));
    fake_port_add_rules(rig->fake, (Rule[]){{"C1:TRLV 0.5V", "C1:TRLV?", "410E-3"}, {0}});
    rig_fails(rig, scope_arm(rig->instrument, &RIG_SHOT, &rig->error), BMS_ERROR_BENCH,
              "answers C1:TRLV? with \"410E-3\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tektronix_screen_holds_the_shot_and_is_set_up_once),
        cmocka_unit_test(a_tektronix_that_is_only_armed_is_not_ready),
        cmocka_unit_test(a_tektronix_error_is_given_in_its_own_words),
        cmocka_unit_test(a_shot_that_never_comes_is_stopped_and_is_no_error),
        cmocka_unit_test(a_block_of_another_length_than_it_declares_is_refused),
        cmocka_unit_test(a_block_may_lack_its_terminator),
        cmocka_unit_test(a_lecroy_is_armed_once_whichever_reply_is_lost),
        cmocka_unit_test(a_lecroy_shot_is_found_even_if_its_event_bit_went_astray),
        cmocka_unit_test(a_lecroy_that_moves_the_level_or_triggers_early_is_an_error),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
