#include "tests/virtual_bench/rig.h"

#include <math.h>
#include <string.h>

static void the_n83624_takes_suffixes_and_glued_lists_and_counts_in_milliamps(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    rig_tell(rig, ROLE_CELLS, "SOUR:VOLT 3.7(@1,2,3)\nSOUR2:VOLT 5\nSOUR1:OUTCURR 1000");
    assert_string_equal(rig_ask(rig, ROLE_CELLS, "SOUR2:VOLT?"), "5\r\n");
    assert_string_equal(rig_ask(rig, ROLE_CELLS, "SOUR:VOLT?(@1,2,4)"), "");
    assert_string_equal(rig_ask(rig, ROLE_CELLS, "PRO:VOLT 4(@1)\nPRO1:VOLT?"), "0\r\n");
    assert_string_equal(rig_ask(rig, ROLE_CELLS, "SOUR1:OUTCURR?"), "1000\r\n");
    rig_tell(rig, ROLE_CELLS,
             "SOUR:VOLT 1 (@1)\nSOUR:VOLT 1(@1:3)\nSOUR1:VOLT 1;VOLT 2\nSOUR25:VOLT 1\nSOUR:VOLT 1\nSOUR1:VOLT 7");
    assert_string_equal(rig_ask(rig, ROLE_CELLS, "SOUR1:VOLT?"), "3.7\r\n");
    assert_string_equal(rig_ask(rig, ROLE_CELLS, "SYST:ERR?"), "");
}

static void switch_cell_one_on(Rig *rig, const char *range)
{
    rig_tell(rig, ROLE_CELLS, "SOUR1:OUTCURR 100\nPRO1:VOLT 5\nPRO1:CURR 500\nSOUR1:VOLT 0.9");
    rig_tell(rig, ROLE_CELLS, range);
    rig_write(rig, ROLE_CELLS, "OUTP1:ONOFF 1\n", strlen("OUTP1:ONOFF 1\n"));
}

static void the_n83624_lags_and_wanders_in_its_low_range_only(void **state)
{
    g_autoptr(Rig) low = rig_new((RigSetup){0});
    g_autoptr(Rig) high = rig_new((RigSetup){0});

    switch_cell_one_on(low, "SOUR1:RANG 2");
    assert_string_equal(rig_ask(low, ROLE_CELLS, "OUTP1:ONOFF?"), "0\r\n");
    assert_string_equal(rig_ask(low, ROLE_CELLS, "SOUR1:OUTCURR?"), "0\r\n");
    rig_tell(low, ROLE_CELLS, "SOUR1:OUTCURR 100");
    assert_near(rig_ask_number(low, ROLE_CELLS, "MEAS1:VOLT?"), 0.9, 0.003);
    rig_wait(low, 0.1);
    assert_true(fabs(rig_ask_number(low, ROLE_CELLS, "MEAS1:VOLT?") - 0.9) > 0.05);
    rig_wait(low, 0.2);
    assert_near(rig_ask_number(low, ROLE_CELLS, "MEAS1:VOLT?"), 0.9, 0.003);

    switch_cell_one_on(high, "SOUR1:RANG 0");
    rig_wait(high, 0.65);
    assert_near(rig_ask_number(high, ROLE_CELLS, "MEAS1:VOLT?"), 0.9, 0.003);
}

static void harming_an_instrument_or_skipping_its_protection_is_abuse(void **state)
{
    static const struct {
        Role role;
        const char *lines;
        const char *abuse;
    } CASES[] = {
        {ROLE_CELLS, "*RST", "factory reset"},
        {ROLE_CELLS, "PRO1:VOLT 5\nOUTP1:ONOFF 1", "protection"},
        {ROLE_CELLS, "FAUL1:SIMU 8", "fault relay"},
        {ROLE_SUPPLY, "SOUR:CURR:PROT:HIGH 5;:CONF:OUTP ON", "protection"},
        {ROLE_CHARGER, "OUTP:OVP:VAL 5;:OUTP:OCP:VAL 1;:OUTP ON", "protection"},
        {ROLE_LOAD, "INP ON", "protection"},
        {ROLE_LOAD, "CURR:PROT 5;:FUNC CV;:INP ON", "mode"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Rig) rig = rig_new((RigSetup){0});

        rig_tell(rig, CASES[i].role, CASES[i].lines);
        assert_contains(rig_abuse(rig), CASES[i].abuse);
    }
}

static void on_and_off_are_logged_as_an_output_leaves_and_reaches_zero(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    rig_tell(rig, ROLE_SUPPLY, "SOUR:VOLT:PROT:HIGH 3.3;:SOUR:CURR:PROT:HIGH 5;:CONF:OUTP ON");
    assert_string_equal(rig->log->str, "");
    rig_tell(rig, ROLE_SUPPLY, "SOUR:VOLT 3;CURR 1");
    assert_true(virtual_bench_live(rig->bench));
    assert_string_equal(rig_ask(rig, ROLE_SUPPLY, "FETC:STAT?"), "0,ON,CV\n");
    rig_tell(rig, ROLE_SUPPLY, "SOUR:VOLT 0");
    assert_false(virtual_bench_live(rig->bench));
    assert_string_equal(rig->log->str, "supply,on,62050P\nsupply,off,62050P\n");
}

static void a_supply_trips_above_its_protection_level(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    rig_tell(rig, ROLE_SUPPLY, "SOUR:VOLT:PROT:HIGH 2;:SOUR:CURR:PROT:HIGH 5;:SOUR:VOLT 3;CURR 1;:CONF:OUTP ON");
    assert_string_equal(rig_ask(rig, ROLE_SUPPLY, "FETC:STAT?"), "1,OFF,CV\n");
}

static void dp832_channels_in_series_add_up(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "starter"});

    assert_string_equal(rig_ask(rig, ROLE_CELLS, ":SOUR:CURR?;:OUTP?;:SYST:BEEP:STAT?"), "3.000;OFF;OFF\n");
    for (int channel = 1; channel <= 2; channel++) {
        rig_tell(rig, ROLE_CELLS,
                 channel == 1 ? ":INST:NSEL 1;:SOUR:VOLT 20.000000" : ":INST:NSEL 2;:SOUR:VOLT 30.000000");
        rig_tell(rig, ROLE_CELLS, ":OUTP:OVP:VAL 33;:OUTP:OVP ON;:OUTP:OCP:VAL 1;:OUTP:OCP:STAT ON;:OUTP ON");
    }
    assert_near(circuit_source_state(rig->circuit, ROLE_CELLS, 0).volts, 50, 0.05e-2 * 50 + 2 * 0.02);
    assert_near(rig_ask_number(rig, ROLE_CELLS, ":MEAS:VOLT? CH1"), 20, 0.05);
    assert_near(rig_ask_number(rig, ROLE_CELLS, ":MEAS:CURR?"), 50 / 170.12, 0.006);
    rig_tell(rig, ROLE_CELLS, ":INST:NSEL 3;:SOUR:VOLT 6");
    assert_contains(rig_ask(rig, ROLE_CELLS, "SYST:ERR?"), "-222,");
    assert_no_abuse(rig);
}

static void the_63106_needs_remote_and_its_channel_and_keeps_its_level_over_a_reset(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});

    assert_string_equal(rig_ask(rig, ROLE_LOAD, "*IDN?"), "");
    assert_string_equal(rig_ask(rig, ROLE_LOAD, "CONF:REM ON\n*RDT?"), "0,0,0,0,63106,0,0,0\n");
    assert_string_equal(rig_ask(rig, ROLE_LOAD, "*CLS\nMODE CCH\n*ESR?"), "32\n");
    rig_tell(rig, ROLE_LOAD, "CHAN 5;:MODE CCH;:CURR:STAT:L1 20;:LOAD ON;*RST");
    assert_string_equal(rig_ask(rig, ROLE_LOAD, "LOAD?;:CURR:STAT:L1?"), "0;20.0000\n");
    assert_string_equal(rig_ask(rig, ROLE_LOAD, "SYST:ERR?"), "");
}

static void the_plz1004w_switches_itself_off_when_its_timer_runs_out(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    rig_power_loop(rig);
    rig_tell(rig, ROLE_LOAD, "CURR 10;CURR:PROT 12;:INP:TIM 1;:INP ON");
    assert_near(circuit_load_state(rig->circuit).amps, 10, 0.2e-2 * 10 + 0.2);
    rig_wait(rig, 0.7);
    assert_string_equal(rig_ask(rig, ROLE_LOAD, "INP?"), "0\n");
    assert_near(circuit_load_state(rig->circuit).amps, 0, 1e-3);
}

static void the_dl3021_starts_in_its_low_range_and_names_modes_in_two_ways(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.replace = "PLZ1004W", .with = "dl-3021"});

    assert_string_equal(rig_ask(rig, ROLE_LOAD, ":SOUR:FUNC CURR;FUNC?"), "CC\n");
    assert_contains(rig_ask(rig, ROLE_LOAD, ":SOUR:CURR:LEV:IMM 10;:SYST:ERR?"), "-222,");
    assert_near(rig_ask_number(rig, ROLE_LOAD, ":SOUR:CURR:RANG 40;LEV:IMM 10;IMM?"), 10, 0);
}

static void a_gpib_reply_waits_for_its_read_and_plus_signs_need_escapes(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});
    g_autofree char *address =
        g_strdup_printf("++auto 0\n++addr %u", virtual_bench_gpib_address(rig->bench, ROLE_CHARGER));

    assert_string_equal(rig_ask(rig, ROLE_CHARGER, "*IDN?\n++read eoi"), "");
    rig_tell(rig, ROLE_CHARGER, address);
    assert_string_equal(rig_ask(rig, ROLE_CHARGER, "*IDN?"), "");
    assert_string_equal(rig_ask(rig, ROLE_CHARGER, "++read eoi"), "HEWLETT-PACKARD,6032A,0,sA.00.00pA.00.02\n");
    assert_near(rig_ask_number(rig, ROLE_CHARGER, "VOLT 1.2E\x1B+01;VOLT?\n++read eoi"), 12, 0);
    assert_string_equal(rig_ask(rig, ROLE_CHARGER, "++read_tmo_ms 3001\n++read_tmo_ms"), "500\r\n");
    assert_string_equal(rig_ask(rig, ROLE_CHARGER, "*IDN?\n++clr\n++read eoi"), "");
}

static void in_arps_the_6032a_puts_a_header_before_each_number(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab", .fault = "arps"});
    g_autofree char *address = g_strdup_printf("++addr %u", virtual_bench_gpib_address(rig->bench, ROLE_CHARGER));

    rig_tell(rig, ROLE_CHARGER, address);
    assert_string_equal(rig_ask(rig, ROLE_CHARGER, "VSET 5.01;VSET?"), "VSET  5.010\r\n");
    assert_string_equal(rig_ask(rig, ROLE_CHARGER, "*IDN?"), "");
    assert_string_not_equal(rig_ask(rig, ROLE_CHARGER, "ERR?"), "ERR 0\r\n");
    rig_tell(rig, ROLE_CHARGER, "SYST:LANG TMSL");
    rig_wait(rig, 1);
    assert_contains(rig_ask(rig, ROLE_CHARGER, "*IDN?"), "6032A");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_n83624_takes_suffixes_and_glued_lists_and_counts_in_milliamps),
        cmocka_unit_test(the_n83624_lags_and_wanders_in_its_low_range_only),
        cmocka_unit_test(harming_an_instrument_or_skipping_its_protection_is_abuse),
        cmocka_unit_test(on_and_off_are_logged_as_an_output_leaves_and_reaches_zero),
        cmocka_unit_test(a_supply_trips_above_its_protection_level),
        cmocka_unit_test(dp832_channels_in_series_add_up),
        cmocka_unit_test(the_63106_needs_remote_and_its_channel_and_keeps_its_level_over_a_reset),
        cmocka_unit_test(the_plz1004w_switches_itself_off_when_its_timer_runs_out),
        cmocka_unit_test(the_dl3021_starts_in_its_low_range_and_names_modes_in_two_ways),
        cmocka_unit_test(a_gpib_reply_waits_for_its_read_and_plus_signs_need_escapes),
        cmocka_unit_test(in_arps_the_6032a_puts_a_header_before_each_number),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
