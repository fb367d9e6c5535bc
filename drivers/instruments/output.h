/* What supplies and loads share: channels that are set, switched, and watched for trips. */
#pragma once

#include "drivers/instruments/conversation.h"

/* Sends a template to one channel, and checks the error status. Nothing is sent for NULL. */
bool output_command(Instrument *instrument, unsigned channel, const char *template, double value, GError **error);
/* The same, without the check. */
bool output_send(Instrument *instrument, unsigned channel, const char *template, double value, GError **error);
/* Sets one channel, and reads the setting back where the model can. */
bool output_set(Instrument *instrument, unsigned channel, const Setting *setting, double value, GError **error);
bool output_ask(Instrument *instrument, unsigned channel, const char *query, double *value, GError **error);

bool output_clear_trips(Instrument *instrument, unsigned channel, GError **error);
/* Fails, naming the trip, if `status` holds one. */
bool output_judge_status(const Instrument *instrument, unsigned channel, const TripTable *trips, int status,
                         GError **error);

/* Switches all channels in use, and has each confirm it. */
bool output_switch(Instrument *instrument, bool on, GError **error);

/* Fails unless the value lies between 0 and `max`. */
bool output_within_rating(const Instrument *instrument, double value, double max, const char *unit, GError **error);

#define OUTPUT_MAX_LEVELS 2

typedef struct {
    const Setting *setting;
    Known set;
} OutputLevel;

/* Reads back, in one round trip, those that are known and can be asked for. */
bool output_confirm_levels(Instrument *instrument, unsigned channel, const OutputLevel *levels, unsigned count,
                           GError **error);
