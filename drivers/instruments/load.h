/* An electronic load, in constant-current mode. */
#pragma once

#include "drivers/instruments/instrument.h"

typedef struct {
    double max_a;
    double max_w;
    double min_v;      /* across its input, to draw its full current */
    double accuracy_a; /* the part of the setting's error that does not scale with the current, in the top range */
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
