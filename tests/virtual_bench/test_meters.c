#include "tests/virtual_bench/rig.h"

#include <math.h>
#include <string.h>

static const SerialSettings HANDSHAKING = {9600, 8, 'N', 2, SERIAL_FLOW_DTR_DSR};

static double time_to_answer(Rig *rig, Role role, const char *line)
{
    double start_s = world_now(rig->world);

    assert_string_not_equal(rig_ask(rig, role, line), "");
    return world_now(rig->world) - start_s;
}

static void each_seed_is_another_meter_within_its_one_year_accuracy(void **state)
{
    double worst_v = 0;

    for (uint32_t seed = 0; seed < 30; seed++) {
        g_autoptr(Rig) rig = rig_new((RigSetup){.seed = seed});

        rig_power_cells(rig, 4);
        rig_ask(rig, ROLE_SCANNER, "ROUT:CLOS (@103);*OPC?");

        double error_v =
            rig_ask_number(rig, ROLE_METER, "CONF:VOLT:DC 10;:INP:IMP:AUTO ON;:READ?") - rig_true_volts(rig);
        assert_near(error_v, 0, 0.0030e-2 * 4 + 0.0004e-2 * 10);
        worst_v = fmax(worst_v, fabs(error_v));
    }
    assert_true(worst_v > 30e-6);
}

static void a_reading_takes_its_aperture_and_autozero_doubles_that(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    rig_tell(rig, ROLE_METER, "CONF:VOLT:DC 10");
    assert_near(time_to_answer(rig, ROLE_METER, "READ?"), 0.4, 0.005);
    rig_tell(rig, ROLE_METER, "ZERO:AUTO OFF;:VOLT:NPLC 1;:TRIG:DEL 0;:SAMP:COUN 10");
    assert_near(time_to_answer(rig, ROLE_METER, "READ?"), 0.2, 0.005);
    assert_int_equal(rig->heard->len, 10 * strlen("+3.34670000E+00,"));
}

static void a_short_aperture_is_noisier(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});
    double worst_v = 0;

    rig_tell(rig, ROLE_METER, "CONF:VOLT:DC 10;:VOLT:NPLC 0.02");
    for (int i = 0; i < 100; i++)
        worst_v = fmax(worst_v, fabs(rig_ask_number(rig, ROLE_METER, "READ?")));
    assert_true(worst_v > 0.001e-2 * 10 && worst_v < 0.01e-2 * 10);
}

static void overload_reads_as_infinity_with_a_clean_error_queue(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    rig_power_cells(rig, 3.6);
    rig_tell(rig, ROLE_SCANNER, "ROUT:CLOS (@101)");
    assert_string_equal(rig_ask(rig, ROLE_METER, "MEAS:VOLT:DC? 1;:SYST:ERR?"), "+9.90000000E+37;+0,\"No error\"\n");
    assert_near(rig_ask_number(rig, ROLE_METER, "MEAS:VOLT:DC?"), 3.6, 0.01);
    assert_string_equal(rig_ask(rig, ROLE_METER, "CONF?"), "\"VOLT +1.00000000E+01,+1.00000000E-05\"\n");
}

static void a_bus_trigger_starts_an_initiated_reading(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    assert_string_equal(rig_ask(rig, ROLE_METER, "TRIG:SOUR BUS;:READ?"), "");
    rig_tell(rig, ROLE_METER, "INIT");
    assert_string_equal(rig_ask(rig, ROLE_METER, "DATA:POIN?"), "+0\n");
    assert_near(rig_ask_number(rig, ROLE_METER, "*TRG;FETCH?"), 0, 1e-4);
}

static void configure_puts_the_input_back_to_ten_megohms(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});

    assert_string_equal(rig_ask(rig, ROLE_METER, "INP:IMP:AUTO ON;AUTO?;:CONF:VOLT:DC 10;:INP:IMP:AUTO?"), "1;0\r\n");
}

static void the_34401a_gives_no_reading_in_local(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});

    assert_string_equal(rig_ask(rig, ROLE_METER, "*IDN?"), "HEWLETT-PACKARD,34401A,0,11-5-2\r\n");
    assert_string_equal(rig_ask(rig, ROLE_METER, "READ?"), "");
    assert_contains(rig_ask(rig, ROLE_METER, "SYST:ERR?"), "+550,");
    assert_near(rig_ask_number(rig, ROLE_METER, "SYST:REM;:READ?"), 0, 1e-4);
}

static void control_c_stops_a_reading_and_drops_its_reply(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});

    rig_tell(rig, ROLE_METER, "SYST:REM;:VOLT:NPLC 100;:READ?");
    assert_string_equal(rig_ask(rig, ROLE_METER, "\x03*OPC?"), "1\r\n");
    assert_string_equal(rig_listen(rig, ROLE_METER, NULL, 10), "");
}

static void a_serial_line_takes_its_bit_times_and_wrong_settings_garble_it(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});
    VirtualSocket *socket = virtual_bench_socket(rig->bench, ROLE_METER);

    virtual_socket_connect(socket, &HANDSHAKING);

    /* An FTDI adapter's latency timer is 16 ms by default, and 1 ms at the least (AN_135). */
    double by_default_s = time_to_answer(rig, ROLE_METER, "*IDN?");
    virtual_socket_set_low_latency(socket, true);

    double at_least_s = time_to_answer(rig, ROLE_METER, "*IDN?");
    assert_near(at_least_s, (6 + 33) * 11 / 9600.0, 0.006);
    assert_near(by_default_s - at_least_s, 0.015, 1e-4);
    virtual_socket_connect(socket, &(SerialSettings){115200, 8, 'N', 2, SERIAL_FLOW_DTR_DSR});
    assert_string_equal(rig_ask(rig, ROLE_METER, "*IDN?"), "");
}

static void a_host_that_ignores_dtr_overruns_the_34401a(void **state)
{
    for (int handshake = 0; handshake <= 1; handshake++) {
        g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});
        SerialSettings settings = HANDSHAKING;

        settings.flow = handshake ? SERIAL_FLOW_DTR_DSR : SERIAL_FLOW_NONE;
        virtual_socket_connect(virtual_bench_socket(rig->bench, ROLE_METER), &settings);
        rig_tell(rig, ROLE_METER, "SYST:REM;:VOLT:NPLC 100;:READ?");
        for (int i = 0; i < 10; i++)
            rig_write(rig, ROLE_METER, "TRIG:SOUR IMM\n", 14);
        rig_listen(rig, ROLE_METER, NULL, 10);
        assert_contains(rig_ask(rig, ROLE_METER, "SYST:ERR?"), handshake ? "+0," : "+521,");
    }
}

static void a_34401a_sends_each_reading_as_it_is_taken(void **state G_GNUC_UNUSED)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});

    rig_ask(rig, ROLE_METER, "SYST:REM;:ZERO:AUTO OFF;:VOLT:NPLC 10;RANG 10;:SAMP:COUN 21;*OPC?");

    /* Only the last has still to cross the line, where FETC? sends all afterwards: 20 more, of 16 bytes. */
    double streamed_s = time_to_answer(rig, ROLE_METER, "READ?     ");
    assert_near(time_to_answer(rig, ROLE_METER, "INIT;FETC?") - streamed_s, 20 * 16 * 10.5 / 9600, 0.03);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_34401a_sends_each_reading_as_it_is_taken),
        cmocka_unit_test(each_seed_is_another_meter_within_its_one_year_accuracy),
        cmocka_unit_test(a_reading_takes_its_aperture_and_autozero_doubles_that),
        cmocka_unit_test(a_short_aperture_is_noisier),
        cmocka_unit_test(overload_reads_as_infinity_with_a_clean_error_queue),
        cmocka_unit_test(a_bus_trigger_starts_an_initiated_reading),
        cmocka_unit_test(configure_puts_the_input_back_to_ten_megohms),
        cmocka_unit_test(the_34401a_gives_no_reading_in_local),
        cmocka_unit_test(control_c_stops_a_reading_and_drops_its_reply),
        cmocka_unit_test(a_serial_line_takes_its_bit_times_and_wrong_settings_garble_it),
        cmocka_unit_test(a_host_that_ignores_dtr_overruns_the_34401a),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
