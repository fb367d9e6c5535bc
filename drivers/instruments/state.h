/* What is known of an instrument. Private to this folder. */
#pragma once

#include "drivers/instruments/exercise.h"
#include "drivers/instruments/meter.h"
#include "drivers/instruments/model.h"

#define INSTRUMENT_MAX_CHANNELS 24
#define INSTRUMENT_MAX_RELAYS 60
#define INSTRUMENT_MAX_SLOTS 3
#define INSTRUMENT_CARD_BYTES 16

/* A number that was set; or, as zeroed, one that is unknown. */
typedef struct {
    bool known;
    double value;
} Known;

/* An entry of an instrument's log of errors. */
typedef struct {
    int code;
    char text[160];
} LoggedError;

/* All that instrument_start() forgets, by zeroing it. */
typedef struct {
    const InstrumentModel *language; /* the model, or its other language; NULL until it has answered */
    bool in_step;                    /* no reply is under way, except perhaps identities */
    bool echoing;                    /* it has echoed a query */
    unsigned identities_owed;        /* at most this many are under way, */
    unsigned identities_ahead;       /* and at most this many of them ahead of another reply */

    unsigned lines_unanswered; /* sent since the last reply */
    double line_sent_s;        /* when the last had gone */
    double quickest_s;         /* of its replies; 0 before the first */
    char trailer;              /* a stray character that follows each reply; 0 for none */
    bool empty_line_sent;      /* since its log was last emptied */
    LoggedError kept_error;    /* found meanwhile, and still to be reported */

    Known output_on;
    double settling_s;
    double setting_lag_s; /* this and the next: as found so far */
    double switching_lag_s;
    Known protect_v;
    Known protect_a;
    Known volts[INSTRUMENT_MAX_CHANNELS];
    Known amps;
    Known knob_v;
    Known load_max_a;

    const MeterRange *meter_range; /* NULL until configured */
    const MeterAperture *meter_aperture;
    bool meter_autozero;
    unsigned meter_samples; /* this and the next are 0 while they are unknown */
    unsigned meter_triggers;
    Known meter_triggered; /* by its trigger input */
    Known scan_excess_s;   /* the least by which a scan has outlasted its switching and its readings */
    bool meter_free_form;  /* its readings have been found to have another form than its model's */

    unsigned selected_channel; /* may be closed; 0 for none */
    enum {
        SELECTION_IN_DOUBT, /* so may any other channel of its card */
        SELECTION_CLOSED,
        SELECTION_OPENING, /* it was the last of a scan */
    } selection;
    bool scan_listed;                              /* the unit may hold a scan list */
    char scan_line[160];                           /* what it was set by; empty if that is unknown */
    uint8_t channel_setups[INSTRUMENT_MAX_RELAYS]; /* in scans; 0 for unknown */
    Known own_meter_on;
    unsigned chosen_channel;
    char cards[INSTRUMENT_MAX_SLOTS][INSTRUMENT_CARD_BYTES]; /* by name */
    bool three_digits;                                       /* in a relay's number */
    Known relays[INSTRUMENT_MAX_RELAYS];

    char scope_settings[1024];
} Memory;

struct Instrument {
    InstrumentModel *model;
    const Examiner *examiner; /* usually NULL */
    unsigned refusals;        /* of commands, which an examiner lets pass */
    Port *port;
    char *role;
    unsigned channels[INSTRUMENT_MAX_CHANNELS];
    unsigned channel_count; /* at least 1 */
    bool channels_given;
    double mains_hz;
    double pause_s;
    Scanning scanning;
    char *identity;

    GString *inbox;    /* received, and not yet taken */
    GPtrArray *echoes; /* commands sent since the last reply */
    bool link_failed;  /* the last use of the port failed */
    double limit_s;    /* no wait goes beyond this time; usually infinite */
    double patience_s; /* in a shutdown, each of several replies moves that limit to this much later */
    bool one_try;
    bool unhurried; /* for now, lines are WIRE_UNHURRIED_S apart at least */
    Memory memory;
};

static inline Known known(double value)
{
    return (Known){true, value};
}

static inline bool known_as(Known number, double value)
{
    return number.known && number.value == value;
}

/* The tables in force. */
static inline const InstrumentModel *instrument_language(const Instrument *instrument)
{
    return instrument->memory.language != NULL ? instrument->memory.language : instrument->model;
}

static inline double instrument_now(const Instrument *instrument)
{
    return clock_now(instrument->port->clock);
}
