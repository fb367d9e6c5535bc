/* An electronic load, in constant-current mode. */
#pragma once

#include "drivers/instruments/instrument.h"

typedef struct {
    double max_a;
    double max_w;
    double min_v;      /* across its input, to draw its full current */
    double accuracy_a; /* the part of the setting's error that does not scale with the current, in the top range */
    double shortest_pulse_s; /* that it can time itself; 0 if it has no pulses */
    bool reads_volts;
} LoadRatings;

LoadRatings load_ratings(const InstrumentModel *model);

/* With the input off: constant-current mode, the lowest range that holds `max_a`, protection a little above `max_a`
 * where the model has any, and an edge as near `slew_a_per_s` as that range allows. A model with a cut-off timer is
 * set to switch itself off after `max_on_s`, rounded up. */
bool load_prepare(Instrument *load, double max_a, double slew_a_per_s, double max_on_s, GError **error);
bool load_set_current(Instrument *load, double amps, GError **error);
/* The same while the input is on: it fails unless the load has confirmed within 0.5 s. */
bool load_step_current(Instrument *load, double amps, GError **error);

/* Returns once the load has confirmed the new state, and fails if it has not within 0.5 s. */
bool load_set_input(Instrument *load, bool on, GError **error);

/* The voltage at its input, by its own meter: good for telling live from dead. */
bool load_read_volts(Instrument *load, double *volts, GError **error);

typedef struct {
    double base_a;
    double top_a;
    double width_s; /* from the start of the rise to the start of the fall */
    double slew_a_per_s;
} LoadPulse;

/* Of a load that has pulses, once it is prepared. The first and the last need the input off. Between them it draws
 * `base_a` while it is on, and each firing gives one pulse. */
bool load_set_pulse(Instrument *load, const LoadPulse *pulse, GError **error);
bool load_fire_pulse(Instrument *load, GError **error);
bool load_end_pulses(Instrument *load, GError **error);

/* The nearest slew that its top range has. */
double load_slew_a_per_s(const InstrumentModel *model, double wanted_a_per_s);
