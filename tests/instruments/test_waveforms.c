/* The decoders, on files from real oscilloscopes and on damaged bytes. */
#include <math.h>

#include "tests/instruments/rig.h"
#include "tests/support/isf.h"

typedef Waveform *(*Decoder)(const uint8_t *bytes, size_t size, GError **error);

static const char ISF[] =
    ":WFMPRE:BYT_NR 2;BN_FMT RI;BYT_OR LSB;WFID \"a; YMULT 9; #1\";NR_PT 2;XINCR 1.0E-3;XZERO 0.0E+0;"
    "PT_OFF 1;PT_ORDER LINEAR;YMULT 10.0E-3;YOFF -256;YZERO 1;:CURVE #14\x00\xFE\x00\x7F";

static Waveform *decode_published(const char *name, Decoder decode, GError **error)
{
    char *path = testing_published_data(name);
    g_autofree char *bytes = NULL;
    size_t size = 0;

    if (path == NULL)
        skip();
    assert_true(g_file_get_contents(path, &bytes, &size, NULL));
    g_free(path);
    return decode((const uint8_t *)bytes, size, error);
}

static size_t index_of_extreme(const Waveform *waveform, double sign)
{
    size_t found = 0;

    for (size_t i = 0; i < waveform->count; i++) {
        if (sign * waveform->volts[i] > sign * waveform->volts[found])
            found = i;
    }
    return found;
}

static void a_real_lecroy_pulse_has_its_published_values(void **state)
{
    (void)state;
    GError *error = NULL;
    g_autoptr(Waveform) waveform = decode_published("waveforms/pulse.trc", waveform_decode_lecroy, &error);
    double sum_v = 0;

    assert_ok(waveform, error);
    assert_int_equal(waveform->count, 502);
    for (size_t i = 0; i < 100; i++)
        sum_v += waveform->volts[i];
    assert_near(sum_v / 100, 0.0057997689768671985, 1e-7);
    assert_near(waveform->start_s + (double)index_of_extreme(waveform, 1) * waveform->interval_s, 4.254989846811945e-09,
                1e-14);
}

static void a_real_lecroy_sequence_and_a_bare_header_are_refused_by_name(void **state)
{
    (void)state;
    GError *error = NULL;

    assert_null(decode_published("waveforms/pulse_sequence.trc", waveform_decode_lecroy, &error));
    assert_error(error, BMS_ERROR_BENCH, "sequence of 20 segments");
    assert_null(decode_published("waveforms/header.trc", waveform_decode_lecroy, &error));
    assert_error(error, BMS_ERROR_BENCH, "declares 804346 bytes and holds 346");
}

static void a_real_tektronix_file_has_its_published_values(void **state)
{
    (void)state;
    GError *error = NULL;
    g_autoptr(Waveform) waveform = decode_published("waveforms/T0000CH1.ISF", isf_decode, &error);

    assert_ok(waveform, error);
    assert_int_equal(waveform->count, 1250000);
    assert_near(waveform->interval_s, 8e-9, 1e-18);
    for (size_t i = 0; i < 3; i++)
        assert_near(waveform->volts[i], 0.9, 1e-9);
    assert_near(waveform->volts[index_of_extreme(waveform, -1)], 0.3, 1e-9);
    assert_near(waveform->volts[index_of_extreme(waveform, 1)], 4.9, 1e-9);
    assert_false(waveform->clipped);
}

static void tektronix_words_are_scaled_by_key_and_quoted_text_is_passed_over(void **state)
{
    (void)state;
    GError *error = NULL;
    g_autoptr(Waveform) waveform = isf_decode((const uint8_t *)ISF, sizeof ISF - 1, &error);

    assert_ok(waveform, error);
    assert_near(waveform->volts[0], (-512 + 256) * 0.01 + 1, 1e-12);
    assert_near(waveform->start_s, -1e-3, 0);
    assert_near(waveform->step_v, 2.56, 1e-12);
    assert_true(waveform->clipped);
}

static void an_envelope_is_refused(void **state)
{
    static const char *const FORMS[] = {"PT_F ENV", "PT_FMT ENVELOPE", ":WFMOUTPRE:PT_FMT ENV", "pt_fmt Envelope"};

    (void)state;
    for (size_t i = 0; i < G_N_ELEMENTS(FORMS); i++) {
        g_autofree char *preamble = g_strconcat("BYT_N 1;NR_P 2;ENCDG BINARY;BN_F ri;BYT_O msb;", FORMS[i], NULL);
        GError *error = NULL;

        assert_null(waveform_decode_tektronix(preamble, (const uint8_t *)"ab", 2, &error));
        assert_error(error, BMS_ERROR_BENCH, "envelope");
    }
}

static void a_lecroy_descriptor_is_read_in_either_byte_order(void **state)
{
    (void)state;
    for (int big_endian = 0; big_endian <= 1; big_endian++) {
        g_autoptr(GByteArray) block = rig_wavedesc("\xF6\x80", 2, big_endian);
        GError *error = NULL;
        g_autoptr(Waveform) waveform = waveform_decode_lecroy(block->data, block->len, &error);

        assert_ok(waveform, error);
        assert_near(waveform->volts[0], -10 * 0.1 - 1, 1e-6);
        assert_near(waveform->start_s, -2e-6, 0);
        assert_true(waveform->clipped);
    }
}

static void assert_survives_damage(Decoder decode, const uint8_t *whole, size_t size)
{
    static const uint8_t VALUES[] = {0x00, 0x01, 0x7F, 0xFF, '"', '#', ';', '9'};

    for (size_t at = 0; at < size; at++) {
        g_autofree uint8_t *start = g_memdup2(whole, at);

        assert_null(decode(start, at, NULL));
        for (size_t i = 0; i < G_N_ELEMENTS(VALUES); i++) {
            g_autofree uint8_t *bytes = g_memdup2(whole, size);
            g_autoptr(GError) error = NULL;

            bytes[at] = VALUES[i];
            g_autoptr(Waveform) waveform = decode(bytes, size, &error);
            assert_true(waveform != NULL ? isfinite(waveform->volts[0]) && waveform->interval_s > 0 : error != NULL);
        }
    }
}

static void damaged_bytes_give_an_error_or_finite_values(void **state)
{
    (void)state;
    g_autoptr(GByteArray) block = rig_wavedesc("abcd", 4, false);

    assert_survives_damage(waveform_decode_lecroy, block->data, block->len);
    assert_survives_damage(isf_decode, (const uint8_t *)ISF, sizeof ISF - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_real_lecroy_pulse_has_its_published_values),
        cmocka_unit_test(a_real_lecroy_sequence_and_a_bare_header_are_refused_by_name),
        cmocka_unit_test(a_real_tektronix_file_has_its_published_values),
        cmocka_unit_test(tektronix_words_are_scaled_by_key_and_quoted_text_is_passed_over),
        cmocka_unit_test(an_envelope_is_refused),
        cmocka_unit_test(a_lecroy_descriptor_is_read_in_either_byte_order),
        cmocka_unit_test(damaged_bytes_give_an_error_or_finite_values),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
