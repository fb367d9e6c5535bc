/* Scans in hardware: the switch unit steps through a list of channels by itself, and the readings come in one reply.
 * The meter is the unit's own, in which case `meter` and `unit` are one instrument; or another, on the two trigger
 * cables. */
#pragma once

#include "drivers/instruments/meter.h"

/* A 34901A switches about 60 channels a second. */
#define SCAN_SWITCHING_S (1 / 60.0)

typedef struct {
    const unsigned *channels; /* rising, and on one card */
    unsigned count;
    unsigned sweeps;
    double period_s; /* from the start of one sweep to the next, unless a sweep takes longer */
    double *volts;   /* a result: sweep after sweep */
    double took_s;   /* a result: the sweeps have taken no longer than this */
} Scan;

/* Whether the model has a meter of its own that the driver can use. */
bool scan_has_own_meter(const InstrumentModel *unit);
/* Whether these two can work together on the trigger cables. */
bool scan_can_trigger(const InstrumentModel *meter, const InstrumentModel *unit);
/* How many of the channels, from the first on, can be in one list. */
unsigned scan_listable(const unsigned *channels, unsigned count);

/* These come first, and each needs only its own instrument. The meter's setup has no autozero. */
bool scan_prepare_meter(Instrument *meter, const MeterSetup *setup, GError **error);
bool scan_prepare_unit(Instrument *unit, const Scan *scan, GError **error);

/* On the trigger cables a scan that has failed is made once more. An overload is an error, never a value. */
bool scan_run(Instrument *meter, Instrument *unit, const MeterSetup *setup, Scan *scan, GError **error);

/* The channel that meter_read() is to read with the unit's own meter, which closes it only for that. Sends nothing. */
void scan_choose_channel(Instrument *unit, unsigned channel);
