/* A power supply. Several channels in series act as one, and share the voltage equally. */
#pragma once

#include "drivers/instruments/instrument.h"

typedef struct {
    double max_v;
    double max_a;
    double max_w;
    double accuracy_v; /* of the setting, at worst */
    double rise_s;     /* to settle after a step up, or after switching on */
    double fall_s;     /* after a step down, into a load of some hundred ohms */
} SupplyRatings;

/* Fails with BMS_ERROR_USAGE, in words without a place, if the model has no such channels or cannot stack them. */
bool supply_ratings(const InstrumentModel *model, const unsigned *channels, unsigned channel_count,
                    SupplyRatings *ratings, GError **error);

/* With the output off: clears old trips and sets the levels at which the supply shuts down. Where the level is a
 * knob, this fails if the knob is set more than 10 % above `protect_v`. */
bool supply_protect(Instrument *supply, double protect_v, double protect_a, GError **error);
/* The limit is at least `limit_a`, also on a supply whose own error is larger than that. */
bool supply_set(Instrument *supply, double volts, double limit_a, GError **error);
/* Only sends the voltage, for a caller who watches it change. supply_set() must follow. */
bool supply_send_ahead(Instrument *supply, double volts, GError **error);
bool supply_set_output(Instrument *supply, bool on, GError **error);

/* The supply's own readings: good for a cross-check, never for a limit. */
bool supply_read(Instrument *supply, double *volts, double *amps, GError **error);
