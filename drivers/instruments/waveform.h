/* A record of evenly spaced samples. */
#pragma once

#include <stdint.h>

#include "common/error.h"

typedef struct {
    double start_s; /* of the first sample; 0 is the trigger */
    double interval_s;
    double step_v; /* one count of the digitiser */
    bool clipped;  /* some sample lies at an end of the digitiser's range */
    size_t count;
    double *volts;
} Waveform;

/* The samples start at 0. */
Waveform *waveform_new(size_t count);
void waveform_free(Waveform *waveform);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Waveform, waveform_free)

/* The decoders take any bytes, and fail with BMS_ERROR_BENCH on what is not one whole record. The caller frees. */

/* The data of a Tektronix CURVE? block, by a preamble of `KEY value;` pairs, with long or short keys in any order. */
Waveform *waveform_decode_tektronix(const char *preamble, const uint8_t *data, size_t size, GError **error);
/* A LeCroy WAVEDESC block: the data of a WF? ALL block, or a .trc file. Refuses a sequence of segments. */
Waveform *waveform_decode_lecroy(const uint8_t *bytes, size_t size, GError **error);
