/* A waveform that is accepted has finite samples at rising times, and no more than its bytes can hold. */
#include "tests/fuzz/fuzz.h"

#include <math.h>

#include "tests/instruments/rig.h"
#include "tests/support/isf.h"

enum {
    TEKTRONIX,
    LECROY,
    CHOICES
};

void fuzz_seed(GPtrArray *seeds)
{
    fuzz_add_text(seeds, TEKTRONIX,
                  ":WFMPRE:BYT_NR 2;BN_FMT RI;BYT_OR LSB;WFID \"a;b\";NR_PT 2;XINCR 1.0E-3;XZERO 0.0E+0;PT_OFF 1;"
                  "YMULT 10.0E-3;YOFF -256;YZERO 1;:CURVE #14abcd");
    fuzz_add_text(seeds, TEKTRONIX,
                  "BYT_N 1;BN_F RI;BYT_O MSB;PT_F Y;NR_P 3;XIN 1;XZE 0;PT_O 0;YMU 1;YOF 0;YZE 0;:CURV #13abc");
    for (int big_endian = 0; big_endian <= 1; big_endian++) {
        g_autoptr(GByteArray) block = rig_wavedesc("abcdefgh", 8, big_endian);

        fuzz_add(seeds, LECROY, block->data, block->len);
    }
}

bool fuzz_try(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return false;

    g_autoptr(GError) error = NULL;
    g_autoptr(Waveform) waveform =
        (bytes[0] % CHOICES == LECROY ? waveform_decode_lecroy : isf_decode)(bytes + 1, size - 1, &error);
    if (waveform != NULL) {
        fuzz_check(waveform->count < size && isfinite(waveform->start_s) && isfinite(waveform->interval_s) &&
                   waveform->interval_s > 0);
        for (size_t i = 0; i < waveform->count; i++)
            fuzz_check(isfinite(waveform->volts[i]));
    }
    return fuzz_check_outcome(waveform != NULL, error);
}
