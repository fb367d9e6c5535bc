/* The reference voltmeter. */
#pragma once

#include "common/quantity.h"
#include "drivers/instruments/instrument.h"

#define METER_MAX_SAMPLES 500

typedef struct {
    double max_v; /* the largest magnitude expected; picks the lowest range that holds it */
    double nplc;  /* the aperture in mains cycles; rounded up to one that the model has */
    bool autozero;
} MeterSetup;

/* U of the mean of `samples` readings near `volts`: the one-year accuracy, taken as a rectangular distribution, and
 * the noise that a short aperture adds. */
double meter_uncertainty(const InstrumentModel *model, const MeterSetup *setup, double volts, unsigned samples);
/* U of the difference of two such means, taken within seconds on one range: the range's offset cancels. */
double meter_difference_uncertainty(const InstrumentModel *model, const MeterSetup *setup, double difference_v,
                                    unsigned samples);
/* The aperture that `setup` gives. */
double meter_aperture_s(const InstrumentModel *model, const MeterSetup *setup, double mains_hz);

/* DC volts at the highest input resistance. Sends only what differs from the last setup. */
bool meter_configure(Instrument *meter, const MeterSetup *setup, GError **error);
bool meter_is_configured(const Instrument *meter, const MeterSetup *setup);

/* Takes `count` readings back to back, with no trigger delay between them. An overload is an error, never a value. */
bool meter_read(Instrument *meter, double *volts, unsigned count, GError **error);

/* One reading, for when waiting does harm: one try, given up after `patience_s`. It needs no more than the reading's
 * own round trip if the last read was of one sample too, and succeeded. */
bool meter_read_promptly(Instrument *meter, double patience_s, double *volts, GError **error);

/* A meter that a person reads, over the operator's port. `accuracy` is a ratio of the reading, and `resolution_v` the
 * last digit on a cell. The caller frees. */
InstrumentModel *meter_new_manual(double accuracy, double resolution_v);
