#include "tests/virtual_bench/rig.h"

#include <string.h>

#include "common/quantity.h"

static void a_malformed_or_impossible_fault_is_a_usage_error(void **state)
{
    static const char *const CASES[][2] = {
        {"gremlins", "late-reply, split-reply"},
        {"", "the kinds are"},
        {"muted", "the kinds are"},
        {"probe-off", "probe-off:current"},
        {"mute:kettle", "cells, meter"},
        {"mute@soon", "#N"},
        {"mute@#0", "#N"},
        {"mute@-1", "#N"},
        {"stuck-open", "stuck-open:101"},
        {"stuck-open:122", "stuck-open:wake"},
        {"overload:i2c", "FT232H"},
        {"local-mode", "34465A"},
        {"afe-slow-start@2", "no role or moment"},
    };
    g_autoptr(GError) error = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        assert_null(rig_try((RigSetup){.fault = CASES[i][0]}, &error));
        assert_error(error, BMS_ERROR_USAGE, CASES[i][1]);
    }
    assert_null(rig_try((RigSetup){.bench = "starter", .fault = "loop-open"}, &error));
    assert_error(error, BMS_ERROR_USAGE, "has no load");
}

static void a_model_that_is_not_simulated_is_a_usage_error(void **state)
{
    g_autoptr(GError) error = NULL;

    assert_null(rig_try((RigSetup){.replace = "34465A", .with = "DP832"}, &error));
    assert_error(error, BMS_ERROR_USAGE, "34401A, 34465A");
    assert_true(virtual_bench_has_model(ROLE_SCOPE, "wavesurfer 424"));
}

static void a_fault_strikes_at_its_message_or_its_time_and_is_logged(void **state)
{
    g_autoptr(Rig) by_count = rig_new((RigSetup){.fault = "empty-reply@#2"});
    g_autoptr(Rig) by_time = rig_new((RigSetup){.fault = "mute:meter@2"});

    assert_string_equal(rig_ask(by_count, ROLE_METER, "*OPC?"), "1\n");
    assert_string_equal(by_count->log->str, "");
    assert_string_equal(rig_ask(by_count, ROLE_METER, "*OPC?"), "\n");
    assert_string_equal(rig_ask(by_count, ROLE_METER, "*OPC?"), "1\n");
    assert_string_equal(by_count->log->str, "meter,fault,empty-reply@#2\n");

    rig_wait(by_time, 100);
    rig_tell(by_time, ROLE_SCANNER, "*CLS");
    rig_wait(by_time, 1.4);
    assert_string_equal(rig_ask(by_time, ROLE_METER, "*OPC?"), "1\n");
    rig_wait(by_time, 0.2);
    assert_string_equal(rig_ask(by_time, ROLE_METER, "*OPC?"), "");
}

static void by_default_a_reading_in_mid_run_is_garbled(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.fault = "garbled-reply"});
    double value;

    for (int reading = 1; reading <= 21; reading++)
        assert_int_equal(number_parse(rig_ask(rig, ROLE_METER, "READ?"), &value), reading != 20);
}

static void a_late_reply_comes_ahead_of_the_next_one(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.fault = "late-reply@#1"});

    assert_string_equal(rig_ask(rig, ROLE_METER, "*OPC?"), "");
    assert_string_equal(rig_ask(rig, ROLE_METER, "TRIG:SOUR?"), "1\n");
    assert_string_equal(rig_listen(rig, ROLE_METER, "\n", 1), "IMM\n");
}

static void a_split_reply_parts_its_terminator(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.fault = "split-reply:cells"});

    rig_write(rig, ROLE_CELLS, "*IDN?\n", 6);
    assert_string_equal(rig_listen(rig, ROLE_CELLS, "N", 1), "N");
    assert_string_equal(rig_listen(rig, ROLE_CELLS, "\r", 1), "GI,N83624,0,V1.00\r");
    assert_string_equal(rig_listen(rig, ROLE_CELLS, "\n", 1), "\n");
}

static void faults_change_what_an_instrument_says(void **state)
{
    static const struct {
        RigSetup setup;
        Role role;
        const char *line;
        const char *reply;
    } CASES[] = {
        {{.fault = "overload@#1"}, ROLE_METER, "READ?;SYST:ERR?", "+9.90000000E+37;+0,\"No error\"\n"},
        {{.fault = "negative-overload:supply@#1"}, ROLE_SUPPLY, "FETC:VOLT?", "-9.90000000E+37\n"},
        {{.fault = "echo"}, ROLE_METER, "*OPC?", "*OPC?\r\n1\n34465A> "},
        {{.fault = "wrong-model:cells"}, ROLE_CELLS, "*IDN?", "NGI,N8336,0,V1.00\r\n"},
        {{.fault = "ignores-settings:supply@#1"}, ROLE_SUPPLY, "SOUR:VOLT 3;VOLT?", "0.000000e+00\n"},
        {{.fault = "tripped:supply@#1"}, ROLE_SUPPLY, "FETC:STAT?", "1,OFF,CV\n"},
        {{.fault = "left-on"}, ROLE_CELLS, "OUTP17:ONOFF?\nOUTP18:ONOFF?", "1\r\n0\r\n"},
        {{.bench = "lab", .fault = "no-handshake"}, ROLE_METER, "*IDN?", ""},
        {{.bench = "lab", .fault = "local-mode"}, ROLE_METER, "SYST:REM\nREAD?\n*OPC?", "1\r\n"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Rig) rig = rig_new(CASES[i].setup);

        rig_tell(rig, CASES[i].role, CASES[i].line);
        assert_string_equal(rig_listen(rig, CASES[i].role, NULL, 1), CASES[i].reply);
        assert_no_abuse(rig);
    }
}

static void a_mute_instrument_still_obeys_and_a_dead_one_does_not(void **state)
{
    for (int dead = 0; dead <= 1; dead++) {
        g_autoptr(Rig) rig = rig_new((RigSetup){.fault = dead ? "dead:load" : "mute:load"});

        assert_string_equal(rig_ask(rig, ROLE_LOAD, "CURR:PROT 2;:INP?"), "0\n");
        assert_string_equal(rig_ask(rig, ROLE_LOAD, "INP ON\nINP?"), "");
        assert_true(virtual_bench_live(rig->bench));
        rig_tell(rig, ROLE_LOAD, "INP OFF");
        assert_int_equal(virtual_bench_live(rig->bench), dead);
    }
}

static void usb_drops_after_a_relay_opens_and_works_again_once_reopened(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.fault = "unplug"});
    g_autoptr(GError) error = NULL;
    Port *port = rig_port(rig, ROLE_I2C, &(SerialSettings){0});

    rig_tell(rig, ROLE_RELAYS, "ROUT:CLOS (@201)");
    assert_ok(port_write(port, "\x87", 1, 100, &error), error);
    rig_tell(rig, ROLE_RELAYS, "ROUT:OPEN (@201)");
    assert_false(port_clear(port, &error));
    assert_error(error, BMS_ERROR_BENCH, "cable");
    rig_wait(rig, 5);
    assert_false(port_write(port, "\x87", 1, 100, &error));
    assert_error(error, BMS_ERROR_BENCH, "cable");
    assert_ok(port_clear(port, &error), error);
    assert_ok(port_write(port, "\x87", 1, 100, &error), error);
}

static double read_channel(Rig *rig, const char *selection)
{
    rig_power_cells(rig, 3.6);
    rig_tell(rig, ROLE_SCANNER, selection);
    return rig_ask_number(rig, ROLE_METER, "READ?");
}

static void faults_of_meter_and_contacts_show_in_the_readings(void **state)
{
    g_autoptr(Rig) gain = rig_new((RigSetup){.fault = "meter-gain"});
    g_autoptr(Rig) open = rig_new((RigSetup){.fault = "stuck-open:103"});
    g_autoptr(Rig) closed = rig_new((RigSetup){.fault = "stuck-closed:103"});
    g_autoptr(Rig) relay = rig_new((RigSetup){.fault = "stuck-closed:wake"});

    assert_near(read_channel(gain, "ROUT:CLOS (@103)"), 3.636, 0.002);
    assert_near(read_channel(open, "ROUT:CLOS (@103)"), 0, 0.001);
    assert_near(read_channel(closed, "*RST"), 3.6, 0.002);
    rig_tell(closed, ROLE_SCANNER, "ROUT:CLOS (@110)");
    assert_no_abuse(closed);
    assert_near(read_channel(relay, "ROUT:CLOS (@120)"), 0, 0.001);
}

static void the_pack_channel_and_a_thermistors_relay_can_stick(void **state)
{
    g_autoptr(Rig) pack = rig_new((RigSetup){.fault = "stuck-closed:301"});
    g_autoptr(Rig) bank = rig_new((RigSetup){.fault = "stuck-open:207"});

    assert_near(read_channel(pack, "ROUT:CLOS (@103)"), 0, 0.01);
    rig_ask(bank, ROLE_RELAYS, "ROUT:CLOS (@206,207);*OPC?");
    assert_no_abuse(bank);
}

static void an_open_loop_or_a_missing_probe_gives_no_trigger(void **state)
{
    static const char *const CASES[][2] = {
        {"probe-off:gate", "0\n"}, {"probe-off:current", "1\n"}, {"loop-open", "1\n"}};

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Rig) rig = rig_new((RigSetup){.fault = CASES[i][0]});

        rig_power_loop(rig);
        rig_tell(rig, ROLE_SCOPE, "HEADER 0;:TRIG:A:LEV 0.05;MODE NORM;:ACQ:STOPA SEQ;STATE RUN");
        rig_tell(rig, ROLE_LOAD, "CURR 10;CURR:PROT 12;:INP ON");
        assert_string_equal(rig_ask(rig, ROLE_SCOPE, "ACQ:STATE?"), CASES[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_malformed_or_impossible_fault_is_a_usage_error),
        cmocka_unit_test(a_model_that_is_not_simulated_is_a_usage_error),
        cmocka_unit_test(a_fault_strikes_at_its_message_or_its_time_and_is_logged),
        cmocka_unit_test(by_default_a_reading_in_mid_run_is_garbled),
        cmocka_unit_test(a_late_reply_comes_ahead_of_the_next_one),
        cmocka_unit_test(a_split_reply_parts_its_terminator),
        cmocka_unit_test(faults_change_what_an_instrument_says),
        cmocka_unit_test(a_mute_instrument_still_obeys_and_a_dead_one_does_not),
        cmocka_unit_test(usb_drops_after_a_relay_opens_and_works_again_once_reopened),
        cmocka_unit_test(faults_of_meter_and_contacts_show_in_the_readings),
        cmocka_unit_test(the_pack_channel_and_a_thermistors_relay_can_stick),
        cmocka_unit_test(an_open_loop_or_a_missing_probe_gives_no_trigger),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
