/* A cell simulator: floating channels, stacked in series. Arrays hold one value for each channel in use. */
#pragma once

#include "drivers/instruments/instrument.h"

typedef struct {
    unsigned channels;
    double max_v;
    double max_a;
} CellSourceRatings;

CellSourceRatings cell_source_ratings(const InstrumentModel *model);

/* With the outputs off: source mode, the high current range, 0 V, and the protection levels of every channel. */
bool cell_source_prepare(Instrument *source, double protect_v, double protect_a, GError **error);
bool cell_source_limit_current(Instrument *source, double limit_a, GError **error);

/* All channels, in one command. */
bool cell_source_set_output(Instrument *source, bool on, GError **error);
/* All channels to one voltage, in one command, so that they move together. While they are on, it times them. */
bool cell_source_set_all(Instrument *source, double volts, GError **error);
/* How long they then took to settle, from the moment at which the setting read back; 0 if too short to be seen. */
double cell_source_settling_s(const Instrument *source);
/* Each channel to its own voltage; only those that change are sent. */
bool cell_source_set_each(Instrument *source, const double *volts, GError **error);
/* Only sends those changes, for a caller who watches them happen. cell_source_set_each() must follow. */
bool cell_source_send_ahead(Instrument *source, const double *volts, GError **error);

/* The source's own reading of each channel's current. Its accuracy is unknown: never judge a limit by it. */
bool cell_source_read_currents(Instrument *source, double *amps, GError **error);

/* The first half of a shutdown: all channels to 0 V together, in the manner of instrument_switch_off(). */
bool cell_source_zero(Instrument *source, double patience_s, GError **error);
