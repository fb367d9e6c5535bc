/* The meters, and through them the finer points of keeping in step. */
#include <math.h>

#include "tests/instruments/rig.h"

static const MeterSetup CELL = {.max_v = 5, .nplc = 1, .autozero = true};

static Rig *configured(const char *name)
{
    Rig *rig = rig_started(name);

    rig_ok(rig, meter_configure(rig->instrument, &CELL, &rig->error));
    rig_forget_sent(rig);
    return rig;
}

static void assert_reading_is_fresh(Rig *rig)
{
    double volts = 0;

    rig_ok(rig, meter_read(rig->instrument, &volts, 1, &rig->error));
    assert_near(volts, 3 + rig->fake->readings * 1e-3, 1e-9);
}

static void a_34401a_is_cleared_and_put_in_remote_on_a_serial_line_only(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_new("34401A");

    rig_ok(rig, instrument_start(rig->instrument, &rig->error));
    instrument_release(rig->instrument);
    assert_sent(rig, "\x03\nSYST:REM\n*IDN?\nSYST:ERR?\nCALC:STAT OFF\nSYST:ERR?\nSYST:LOC\n");
    assert_string_equal(instrument_identity(rig->instrument), "HEWLETT-PACKARD,34401A,0,11-5-2");
    assert_int_equal(instrument_model_serial(rig->model)->stop_bits, 2);

    rig->fake->port.link = PORT_LINK_GPIB;
    rig_ok(rig, instrument_start(rig->instrument, &rig->error));
    instrument_release(rig->instrument);
    assert_sent(rig, "*IDN?\nSYST:ERR?\nCALC:STAT OFF\nSYST:ERR?\n");
}

static void only_what_differs_is_configured_and_a_reading_is_one_query(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("34401A");

    rig_ok(rig, meter_configure(rig->instrument, &CELL, &rig->error));
    assert_sent(rig, "CONF:VOLT:DC 10,DEF\nTRIG:SOUR IMM\nTRIG:COUN 1\nTRIG:DEL 0\nINP:IMP:AUTO ON\nSAMP:COUN 1\n"
                     "VOLT:DC:RANG 10\nVOLT:DC:NPLC 1\nZERO:AUTO ON\nSYST:ERR?\n");
    rig_ok(rig, meter_configure(rig->instrument, &(MeterSetup){4.2, 0.5, true}, &rig->error));
    assert_reading_is_fresh(rig);
    assert_sent(rig, "READ?\n");
    rig_ok(rig, meter_configure(rig->instrument, &(MeterSetup){0.1, 1, false}, &rig->error));
    assert_sent(rig, "VOLT:DC:RANG 0.1\nZERO:AUTO OFF\nSYST:ERR?\n");
}

static void the_34465a_has_autozero_under_its_function(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_started("34465A");

    rig_ok(rig, meter_configure(rig->instrument, &CELL, &rig->error));
    assert_contains(rig->fake->sent->str, "\nVOLT:DC:ZERO:AUTO ON\n");
}

static void a_burst_slower_than_the_time_out_is_read_whole(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = configured("34401A");
    g_autoptr(GString) reply = g_string_new("-1.25000000E-03");
    double volts[METER_MAX_SAMPLES];

    rig_ok(rig, meter_configure(rig->instrument, &(MeterSetup){5, 0.02, false}, &rig->error));
    rig_forget_sent(rig);
    for (int i = 1; i < METER_MAX_SAMPLES; i++)
        g_string_append(reply, ",+3.34670000E+00");
    fake_port_answer(rig->fake, "READ?", reply->str);
    rig->fake->trickle = true;
    rig->fake->late_s = 10;
    rig_plan(rig, 1, MISHAP_LATE);
    rig_ok(rig, meter_read(rig->instrument, volts, METER_MAX_SAMPLES, &rig->error));
    assert_sent(rig, "SAMP:COUN 500\nREAD?\n");
    assert_near(volts[0], -1.25e-3, 0);
    assert_near(volts[METER_MAX_SAMPLES - 1], 3.3467, 0);
}

static void an_overload_is_never_a_value(void **state)
{
    (void)state;
    static const char *const OVERLOADS[] = {"+9.90000000E+37", "-9.90000000E+37", "9.9E37", "+9.91000000E+37"};

    for (size_t i = 0; i < G_N_ELEMENTS(OVERLOADS); i++) {
        g_autoptr(Rig) rig = configured("34465A");
        g_autofree char *reply = g_strconcat("+3.34670000E+00,", OVERLOADS[i], NULL);
        double volts[2] = {0};

        fake_port_answer(rig->fake, "READ?", reply);
        rig_fails(rig, meter_read(rig->instrument, volts, 2, &rig->error), BMS_ERROR_BENCH,
                  "overload on the 10 V range");
        assert_true(isnan(volts[0]) && isnan(volts[1]));
    }
}

static void a_reading_that_lacks_any_of_its_bytes_is_not_a_value(void **state)
{
    (void)state;
    static const char WHOLE[] = "+3.34670000E-01";

    for (gssize start = 0; WHOLE[start] != '\0'; start++) {
        for (int to_end = 0; to_end <= 1; to_end++) {
            g_autoptr(Rig) rig = configured("34401A");
            g_autoptr(GString) reply = g_string_erase(g_string_new(WHOLE), start, to_end ? -1 : 1);
            double volts = 0;

            fake_port_answer(rig->fake, "VOLT:DC:RANG?", "+1.00000000E+01");
            fake_port_answer(rig->fake, "READ?", reply->str);
            assert_false(meter_read(rig->instrument, &volts, 1, &rig->error));
        }
    }
}

static void a_meter_that_writes_every_number_shorter_is_believed(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = configured("34401A");
    double volts = 0;

    fake_port_answer(rig->fake, "VOLT:DC:RANG?", "1.0000E+01");
    fake_port_answer(rig->fake, "READ?", "3.3467E+00");
    rig_ok(rig, meter_read(rig->instrument, &volts, 1, &rig->error));
    assert_near(volts, 3.3467, 0);
}

static void a_reading_beyond_the_range_or_one_too_many_is_refused(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = configured("34465A");
    double volts = 0;

    fake_port_answer(rig->fake, "READ?", "+3.34670000E+01");
    rig_fails(rig, meter_read(rig->instrument, &volts, 1, &rig->error), BMS_ERROR_BENCH,
              "answers READ? with \"+3.34670000E+01\"");
    fake_port_answer(rig->fake, "READ?", "+3.34670000E+00,+3.34670000E+00");
    rig_fails(rig, meter_read(rig->instrument, &volts, 1, &rig->error), BMS_ERROR_BENCH, "not with whole readings");
}

static void late_reply_is_not_taken_for_the_next_reading(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = configured("34465A");

    rig_plan(rig, 0, MISHAP_LATE);
    assert_reading_is_fresh(rig);
    assert_sent(rig, "READ?\n\n*IDN?\nSYST:ERR?\nREAD?\n");
    assert_reading_is_fresh(rig);
}

/* The first identity ends the first resynchronisation, and leaves the second ahead of a reading that is given up. */
static void a_late_identity_does_not_end_a_later_resynchronisation(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = configured("34465A");
    double volts = 0;

    rig->fake->late_s = 8;
    rig_plan(rig, 0, MISHAP_LOST);
    rig_plan(rig, 1, MISHAP_LATE);
    rig_plan(rig, 2, MISHAP_LATE);
    rig_fails(rig, meter_read(rig->instrument, &volts, 1, &rig->error), BMS_ERROR_TIMEOUT, "no reply to READ?");
    assert_reading_is_fresh(rig);
    assert_int_equal(rig->fake->readings, 3);
}

static void a_prompt_reading_gives_up_in_time_and_its_reply_is_dropped_later(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = configured("34465A");
    double started_s = clock_now(rig->clock);
    double volts = 0;

    rig->fake->late_s = 1;
    rig_plan(rig, 0, MISHAP_LATE);
    rig_fails(rig, meter_read_promptly(rig->instrument, 0.1, &volts, &rig->error), BMS_ERROR_TIMEOUT, "within 0.1 s");
    assert_near(clock_now(rig->clock) - started_s, 0.1, 1e-9);
    assert_sent(rig, "READ?\n");
    assert_reading_is_fresh(rig);

    rig_plan(rig, 0, MISHAP_GARBLED);
    rig_fails(rig, meter_read_promptly(rig->instrument, 0.1, &volts, &rig->error), BMS_ERROR_BENCH, "answers READ?");
}

static void an_instrument_that_never_stops_talking_is_given_up(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = configured("34465A");
    double volts = 0;

    for (int i = 1; i < 20000; i++)
        fake_port_say(rig->fake, i % 100 == 0 ? "noise\n" : "noise", i * 0.01);
    assert_false(meter_read(rig->instrument, &volts, 1, &rig->error));
    assert_false(g_queue_is_empty(&rig->fake->pending));
}

static void a_mute_34401a_is_blamed_on_its_handshake(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_new("34401A");

    rig->fake->mute = true;
    rig_fails(rig, instrument_start(rig->instrument, &rig->error), BMS_ERROR_TIMEOUT,
              "role (34401A on fake): no reply to *IDN? within 5 s; check that the cable is a null-modem one that "
              "crosses DTR and DSR");
}

static void a_34401a_that_stays_in_local_mode_is_asked_why(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = configured("34401A");
    double volts = 0;

    fake_port_add_rules(rig->fake, (Rule[]){{"READ?", "SYST:ERR?", "+550,\"Command not allowed in local\""}, {0}});
    rig_plan(rig, 0, MISHAP_LOST);
    rig_plan(rig, 2, MISHAP_LOST);
    rig_fails(rig, meter_read(rig->instrument, &volts, 1, &rig->error), BMS_ERROR_TIMEOUT, "SYST:ERR? gives +550");
}

static void another_model_is_refused_by_name(void **state)
{
    (void)state;
    g_autoptr(Rig) rig = rig_new_with_model("34401A", instrument_model_new_builtin("34465a"));

    rig_fails(rig, instrument_start(rig->instrument, &rig->error), BMS_ERROR_BENCH,
              "\"HEWLETT-PACKARD,34401A,0,11-5-2\", which is not a 34465A");
}

/* The limits of the 34401A Service Guide's gain verification. */
static void uncertainty_follows_the_published_limits(void **state)
{
    (void)state;
    static const double LIMITS_V[][2] = {{0.1, 8.5e-6}, {1, 47e-6}, {10, 400e-6}, {100, 5.1e-3}, {1000, 55e-3}};
    g_autoptr(InstrumentModel) model = instrument_model_new_builtin("34401A");

    for (size_t i = 0; i < G_N_ELEMENTS(LIMITS_V); i++) {
        MeterSetup setup = {LIMITS_V[i][0], 10, true};

        assert_near(meter_uncertainty(model, &setup, -LIMITS_V[i][0], 1), 2 * LIMITS_V[i][1] / sqrt(3), 1e-12);
    }
    /* 0.02 cycles add 0.01 % of the range, which 100 samples cut to 100 uV. */
    assert_near(meter_uncertainty(model, &(MeterSetup){10, 0.02, true}, 10, 100), 2 * hypot(400e-6 / sqrt(3), 1e-4),
                1e-12);
    assert_true(meter_difference_uncertainty(model, &(MeterSetup){10, 10, true}, 0.01, 1) < 50e-6 / 2);
    assert_near(meter_aperture_s(model, &(MeterSetup){10, 0.1, true}, 50), 3e-3, 0);
    assert_near(meter_aperture_s(model, &(MeterSetup){10, 2, true}, 50), 0.2, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_34401a_is_cleared_and_put_in_remote_on_a_serial_line_only),
        cmocka_unit_test(only_what_differs_is_configured_and_a_reading_is_one_query),
        cmocka_unit_test(the_34465a_has_autozero_under_its_function),
        cmocka_unit_test(a_burst_slower_than_the_time_out_is_read_whole),
        cmocka_unit_test(an_overload_is_never_a_value),
        cmocka_unit_test(a_reading_that_lacks_any_of_its_bytes_is_not_a_value),
        cmocka_unit_test(a_meter_that_writes_every_number_shorter_is_believed),
        cmocka_unit_test(a_reading_beyond_the_range_or_one_too_many_is_refused),
        cmocka_unit_test(late_reply_is_not_taken_for_the_next_reading),
        cmocka_unit_test(a_late_identity_does_not_end_a_later_resynchronisation),
        cmocka_unit_test(a_prompt_reading_gives_up_in_time_and_its_reply_is_dropped_later),
        cmocka_unit_test(an_instrument_that_never_stops_talking_is_given_up),
        cmocka_unit_test(a_mute_34401a_is_blamed_on_its_handshake),
        cmocka_unit_test(a_34401a_that_stays_in_local_mode_is_asked_why),
        cmocka_unit_test(another_model_is_refused_by_name),
        cmocka_unit_test(uncertainty_follows_the_published_limits),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
