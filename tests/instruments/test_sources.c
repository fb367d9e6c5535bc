/* The bytes that supplies, loads and the cell source are sent, and what they refuse. */
#include <math.h>

#include "tests/instruments/rig.h"

static void the_cell_source_is_set_in_milliamps_and_read_back(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("N83624");

    rig_ok(rig, cell_source_prepare(rig->instrument, 4.6, 0.5, &rig->error));
    assert_contains(rig->fake->sent->str, "OUTP1:MODE 0\nOUTP2:MODE 0\nOUTP3:MODE 0\nOUTP1:MODE?\nOUTP2:MODE?\n");
    assert_contains(rig->fake->sent->str, "SOUR:RANG 0(@1,2,3)\nSOUR1:RANG?\n");
    assert_contains(rig->fake->sent->str, "PRO3:VOLT 4.6\nPRO1:VOLT?\nPRO2:VOLT?\nPRO3:VOLT?\nPRO1:CURR 500\n");
    rig_forget_sent(rig);
    rig_ok(rig, cell_source_limit_current(rig->instrument, 0.1, &rig->error));
    assert_sent(rig, "SOUR:OUTCURR 100(@1,2,3)\nSOUR1:OUTCURR?\nSOUR2:OUTCURR?\nSOUR3:OUTCURR?\n");
}

static void only_cells_that_change_are_sent(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("N83624");

    rig_ok(rig, cell_source_set_all(rig->instrument, 3.7, &rig->error));
    assert_sent(rig, "SOUR:VOLT 3.7(@1,2,3)\nSOUR1:VOLT?\nSOUR2:VOLT?\nSOUR3:VOLT?\n");
    for (int i = 0; i < 2; i++)
        rig_ok(rig, cell_source_set_each(rig->instrument, (double[]){3.7, 3.65, 3.7}, &rig->error));
    assert_sent(rig, "SOUR2:VOLT 3.65\nSOUR2:VOLT?\n");
    rig_fails(rig, cell_source_set_each(rig->instrument, (double[]){3.6, NAN, 3.7}, &rig->error), BMS_ERROR_BENCH,
              "between 0 and 6 V");
    assert_sent(rig, "");
    fake_port_add_rules(rig->fake, (Rule[]){{"SOUR3:VOLT 3.6", "SOUR3:VOLT?", "3.7"}, {0}});
    rig_fails(rig, cell_source_set_each(rig->instrument, (double[]){3.7, 3.65, 3.6}, &rig->error), BMS_ERROR_BENCH,
              "answers SOUR3:VOLT? with 3.7, not with what was set: 3.6");
}

static void cells_go_to_zero_and_off_together(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_new("N83624");

    rig_ok(rig, cell_source_zero(rig->instrument, 0, &rig->error));
    rig_ok(rig, instrument_switch_off(rig->instrument, 0, &rig->error));
    assert_sent(rig, "\nSOUR:VOLT 0(@1,2,3)\n\nOUTP:ONOFF 0(@1,2,3)\n");
    rig_ok(rig, cell_source_zero(rig->instrument, 0.2, &rig->error));
    fake_port_add_rules(rig->fake, (Rule[]){{"SOUR:VOLT 0(@1,2,3)", "MEAS:VOLT?(@1,2,3)", "0,3.7,0"}, {0}});
    rig_fails(rig, cell_source_zero(rig->instrument, 0.2, &rig->error), BMS_ERROR_BENCH, "still measures 3.70 V");
}

static void cell_outputs_may_follow_their_command_late(void **state)
{
    (void)state;
    static const Rule LAGGING[] = {{"OUTP:ONOFF 1(@1,2,3)", "OUTP2:ONOFF?", "OFF"},
                                   {"OUTP:ONOFF 1(@1,2,3)", "OUTP2:STAT?", "0"},
                                   {"OUTP:ONOFF 0(@1,2,3)", "OUTP3:ONOFF?", "1"},
                                   {0}};
    g_autoptr(Rig) rig = rig_started("N83624");

    fake_port_add_rules(rig->fake, LAGGING);
    rig_fails(rig, cell_source_set_output(rig->instrument, true, &rig->error), BMS_ERROR_BENCH, "channel 2 is off");
    assert_true(g_strrstr(rig->fake->sent->str, "OUTP:ONOFF 1") == rig->fake->sent->str);
    rig_fails(rig, instrument_switch_off(rig->instrument, 0.5, &rig->error), BMS_ERROR_BENCH, "channel 3 is on");

    fake_port_answer_later(rig->fake, "OUTP2:ONOFF?", "TRUE", 1.2);
    rig_ok(rig, cell_source_set_output(rig->instrument, true, &rig->error));
    fake_port_answer_later(rig->fake, "OUTP3:ONOFF?", "0", 1.2);
    rig_ok(rig, instrument_switch_off(rig->instrument, 2, &rig->error));
}

static void a_check_names_the_trip(void **state)
{
    (void)state;
    static const char *const TRIPS[][4] = {
        {"N83624", "OUTP2:STAT?", "4", "channel 2 has tripped its protection (over-current)"},
        {"62050P", "FETC:STAT?", "512,OFF,CV", "mains fault"},
        {"DP832", ":OUTP:OCP:QUES?", "YES", "over-current"},
        {"6032A", "STAT:QUES:COND?", "+16", "over-temperature"},
        {"6032A ARPS", "STS?", "STS 8", "over-voltage"},
        {"63106", "LOAD:PROT?", "8", "reversed"},
        {"63106", "*ESR?", "16", "*ESR? gives 16"},
        {"DL3021", ":STAT:QUES:COND?", "8", "over-power"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(TRIPS); i++) {
        g_autoptr(Rig) rig = rig_started(TRIPS[i][0]);

        rig_ok(rig, instrument_check(rig->instrument, &rig->error));
        fake_port_answer(rig->fake, TRIPS[i][1], TRIPS[i][2]);
        rig_fails(rig, instrument_check(rig->instrument, &rig->error), BMS_ERROR_BENCH, TRIPS[i][3]);
    }
}

static void an_output_that_stays_on_fails_the_shutdown_and_the_check(void **state)
{
    (void)state;
    static const Rule STUCK[] = {{"CONF:OUTP OFF", "CONF:OUTP?", "ON"}, {0}};
    g_autoptr(Rig) rig = rig_started("62050P");

    fake_port_add_rules(rig->fake, STUCK);
    rig_fails(rig, instrument_switch_off(rig->instrument, 0.3, &rig->error), BMS_ERROR_BENCH,
              "with \"ON\", not with off");
    rig_fails(rig, instrument_check(rig->instrument, &rig->error), BMS_ERROR_BENCH, "not with off");
}

static void an_output_that_goes_off_at_once_is_not_switched_on_again(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("62050P");

    fake_port_add_rules(rig->fake, (Rule[]){{"CONF:OUTP ON", "CONF:OUTP?", "OFF"}, {0}});
    rig_fails(rig, supply_set_output(rig->instrument, true, &rig->error), BMS_ERROR_BENCH, "not with on");
    assert_true(g_strrstr(rig->fake->sent->str, "CONF:OUTP ON") == rig->fake->sent->str);
    fake_port_answer(rig->fake, "FETC:STAT?", "1,OFF,CV");
    rig_fails(rig, supply_set_output(rig->instrument, true, &rig->error), BMS_ERROR_BENCH, "(over-voltage)");
}

static void shutdowns_end_a_half_line_and_enter_remote_first(void **state)
{
    (void)state;
    static const char *const BYTES[][2] = {
        {"62050P", "\nCONF:REM ON\nCONF:OUTP OFF\n"},
        {"DP832", "\n:INST:NSEL 1\n:OUTP OFF\n:INST:NSEL 2\n:OUTP OFF\n"},
        {"6032A", "OUTP 0\nOUT 0\n"},
        {"PLZ1004W", "\nSYST:REM\nINP OFF\n"},
        {"63106", "\nCONF:REM ON\nABOR\n"},
        {"DL3021", "\r\n:SOUR:INP:STAT OFF\r\n"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(BYTES); i++) {
        g_autoptr(Rig) rig = rig_new(BYTES[i][0]);

        rig_ok(rig, instrument_switch_off(rig->instrument, 0, &rig->error));
        assert_sent(rig, BYTES[i][1]);
    }
}

static void a_protection_level_that_does_not_hold_is_noticed(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("62050P");

    fake_port_add_rules(rig->fake, (Rule[]){{"SOUR:VOLT:PROT:HIGH 3.3", "SOUR:VOLT:PROT:HIGH?", "110.00"}, {0}});
    rig_fails(rig, supply_protect(rig->instrument, 3.3, 100, &rig->error), BMS_ERROR_BENCH,
              "\"110.00\", not with what was set: 3.3");
}

static void channels_in_series_share_the_voltage(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("DP832");
    SupplyRatings ratings;

    rig_ok(rig, supply_protect(rig->instrument, 70, 0.4, &rig->error));
    assert_contains(rig->fake->sent->str, ":INST:NSEL 2\n:OUTP:OVP:VAL 33\n:OUTP:OVP:VAL?\n");
    assert_contains(rig->fake->sent->str, ":INST:NSEL 2\n:OUTP:OVP ON\n:OUTP:OCP:STAT ON\nSYST:ERR?\n");
    rig_ok(rig, supply_set(rig->instrument, 50, 0.3, &rig->error));
    rig_forget_sent(rig);
    rig_ok(rig, supply_set(rig->instrument, 61, 0.3, &rig->error));
    assert_sent(rig, ":INST:NSEL 1\n:SOUR:VOLT 30.5\n:SOUR:VOLT?\n:INST:NSEL 2\n:SOUR:VOLT 30.5\n:SOUR:VOLT?\n");
    rig_fails(rig, supply_set(rig->instrument, 64.1, 0.3, &rig->error), BMS_ERROR_BENCH, "between 0 and 64 V");

    rig_ok(rig, supply_ratings(rig->model, (unsigned[]){1, 3}, 2, &ratings, &rig->error));
    assert_near(ratings.max_v, 10.6, 1e-9);
    rig_fails(rig, supply_ratings(rig->model, (unsigned[]){2, 3}, 2, &ratings, &rig->error), BMS_ERROR_USAGE,
              "negative");
    rig_fails(rig, supply_ratings(rig->model, (unsigned[]){1, 1}, 2, &ratings, &rig->error), BMS_ERROR_USAGE, "twice");
    rig_fails(rig, supply_ratings(rig->model, (unsigned[]){4}, 1, &ratings, &rig->error), BMS_ERROR_USAGE,
              "no channel 4");
}

static void a_6032a_is_spoken_to_in_the_language_that_it_is_found_in(void **state)
{
    (void)state;
    static const char *const BYTES[][2] = {
        {"6032A", "ID?\n*IDN?\nSYST:ERR?\nCURR 0.5\nCURR?\nVOLT 12\nVOLT?\nOUTP 0\n"},
        {"6032A ARPS", "ID?\n*IDN?\nERR?\nISET 0.5\nISET?\nVSET 12\nVSET?\nOUT 0\n"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(BYTES); i++) {
        g_autoptr(Rig) rig = rig_new(BYTES[i][0]);

        rig_ok(rig, instrument_start(rig->instrument, &rig->error) &&
                        supply_set(rig->instrument, 12, 0.5, &rig->error) &&
                        instrument_switch_off(rig->instrument, 0, &rig->error));
        assert_sent(rig, BYTES[i][1]);
    }
}

static void the_6032a_knob_must_lie_between_the_voltage_and_the_protection(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("6032A");

    rig_fails(rig, supply_protect(rig->instrument, 13, 1, &rig->error), BMS_ERROR_BENCH,
              "set to 14.5 V; turn the OVP knob");
    rig_ok(rig, supply_protect(rig->instrument, 20, 1, &rig->error));
    rig_fails(rig, supply_set(rig->instrument, 18, 1, &rig->error), BMS_ERROR_BENCH, "would trip at 14.5 V");
    fake_port_answer(rig->fake, "VOLT:PROT?", "+6.7E+01");
    rig_ok(rig, supply_protect(rig->instrument, 56, 1, &rig->error));
}

static void a_load_takes_the_lowest_range_and_the_edge_that_it_allows(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("PLZ1004W");

    rig_fails(rig, load_set_input(rig->instrument, true, &rig->error), BMS_ERROR_BENCH, "before its mode and range");
    rig_ok(rig, load_prepare(rig->instrument, 10, 2.5e6, 1.2, &rig->error));
    assert_sent(rig, "INP:PROT:CLE\nSYST:ERR?\nFUNC CC\nFUNC:SST 0.001\nINP:SHOR OFF\nCURR:RANG MED\nCURR 0\nCURR:SLEW "
                     "1.6\nINP:TIM 2\n"
                     "SYST:ERR?\nCURR:PROT 11.2\nCURR:PROT?\n");
    rig_ok(rig,
           load_set_current(rig->instrument, 9.5, &rig->error) && load_set_input(rig->instrument, true, &rig->error));
    assert_sent(rig, "CURR 9.5\nCURR?\nINP ON\nINP?\n");
    rig_fails(rig, load_set_current(rig->instrument, 21, &rig->error), BMS_ERROR_BENCH, "between 0 and 20 A");
}

static void a_load_that_is_out_of_step_is_switched_off_before_anything_is_awaited(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("PLZ1004W");

    rig_ok(rig, load_prepare(rig->instrument, 10, 2.5e6, 1.2, &rig->error));
    rig->fake->mute = true;
    rig_fails(rig, load_set_input(rig->instrument, true, &rig->error), BMS_ERROR_TIMEOUT, "within 0.5 s");
    rig_forget_sent(rig);
    rig_fails(rig, load_set_input(rig->instrument, false, &rig->error), BMS_ERROR_TIMEOUT, "no reply to *IDN?");
    assert_true(g_str_has_prefix(rig->fake->sent->str, "\nSYST:REM\nINP OFF\n"));
}

static void a_63106_is_found_in_its_frame(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("63106");

    rig_ok(rig, load_prepare(rig->instrument, 60, 2.5e6, 1, &rig->error) &&
                    load_set_current(rig->instrument, 56, &rig->error));
    assert_sent(rig, "CHAN 3\nLOAD:PROT?\nCHAN 3\nLOAD:SHOR OFF\nCONF:VOLT:ON 0\nMODE CCH\nCURR:STAT:L1 0\n"
                     "CURR:STAT:RISE 2.5\nCURR:STAT:FALL 2.5\n*ESR?\nCHAN 3\nCURR:STAT:L1 56\n*ESR?\n");
    fake_port_answer(rig->fake, "*ESR?", "32");
    rig_fails(rig, load_set_current(rig->instrument, 50, &rig->error), BMS_ERROR_BENCH,
              "after CHAN 3|CURR:STAT:L1 50: *ESR? gives 32");
    fake_port_answer(rig->fake, "*RDT?", "63102,63102,0,0");
    rig_fails(rig, instrument_start(rig->instrument, &rig->error), BMS_ERROR_BENCH, "not with a 63106");
}

static void a_plz1004wh_is_not_a_plz1004w(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_new("PLZ1004W");

    fake_port_answer(rig->fake, "*IDN?", "KIKUSUI,PLZ1004WH,AB123456,1.00");
    rig_fails(rig, instrument_start(rig->instrument, &rig->error), BMS_ERROR_BENCH, "which is not a PLZ1004W");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cell_source_is_set_in_milliamps_and_read_back),
        cmocka_unit_test(only_cells_that_change_are_sent),
        cmocka_unit_test(cells_go_to_zero_and_off_together),
        cmocka_unit_test(cell_outputs_may_follow_their_command_late),
        cmocka_unit_test(a_check_names_the_trip),
        cmocka_unit_test(an_output_that_stays_on_fails_the_shutdown_and_the_check),
        cmocka_unit_test(an_output_that_goes_off_at_once_is_not_switched_on_again),
        cmocka_unit_test(shutdowns_end_a_half_line_and_enter_remote_first),
        cmocka_unit_test(a_protection_level_that_does_not_hold_is_noticed),
        cmocka_unit_test(channels_in_series_share_the_voltage),
        cmocka_unit_test(a_6032a_is_spoken_to_in_the_language_that_it_is_found_in),
        cmocka_unit_test(the_6032a_knob_must_lie_between_the_voltage_and_the_protection),
        cmocka_unit_test(a_load_takes_the_lowest_range_and_the_edge_that_it_allows),
        cmocka_unit_test(a_load_that_is_out_of_step_is_switched_off_before_anything_is_awaited),
        cmocka_unit_test(a_63106_is_found_in_its_frame),
        cmocka_unit_test(a_plz1004wh_is_not_a_plz1004w),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
