/* What scan.c shares with the drivers of the meters and the switch unit. */
#pragma once

#include "drivers/instruments/conversation.h"
#include "drivers/instruments/scan.h"

/* Readings that are asked for, on the range that the meter was last configured for. */
typedef struct {
    double *volts;
    unsigned count;
    /* Finds the readings in a reply, or returns NULL to refuse it. Without it, they are the whole reply. */
    const char *(*unwrap)(const char *reply, const void *context);
    const void *context;
    bool at_most; /* fewer will do, and `count` becomes their number */
} WantedReadings;

/* `exchange` has its commands, its query and the time that it needs. */
bool meter_ask_readings(Instrument *meter, Exchange exchange, WantedReadings *wanted, GError **error);
/* meter_configure(), and with `triggered` one reading for each pulse at the trigger input. */
bool meter_set_up(Instrument *meter, const MeterSetup *setup, bool triggered, GError **error);
/* Of one reading, as configured. */
double meter_conversion_s(const Instrument *meter);

/* Of a 34970A or DAQ970A: a channel's place among all, from 0; and whether its own meter is on, into its memory. */
unsigned switch_unit_place_of(unsigned channel);
bool switch_unit_ask_own_meter(Instrument *unit, GError **error);

/* meter_read(), for a switch unit's own meter. */
bool scan_read_chosen(Instrument *unit, double *volts, unsigned count, GError **error);
