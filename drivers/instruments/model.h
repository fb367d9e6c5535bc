/* What a model is made of: tables of commands and figures, and the driver that speaks them. Private to this folder.
 * Commands are templates (template.h). One that a model lacks is NULL. */
#pragma once

#include "drivers/instruments/cell_source.h"
#include "drivers/instruments/load.h"
#include "drivers/instruments/scope.h"

#define MODEL_MAX_OUTPUTS 4
#define MODEL_MAX_RANGES 8
#define MODEL_STATUS_BITS 16

typedef struct {
    enum {
        ERRORS_NONE,
        ERRORS_QUEUE,    /* each query takes one `code,"text"` from a SCPI queue */
        ERRORS_REGISTER, /* the IEEE 488.2 event status register */
        ERRORS_CODE,     /* the code of the last error; 0 for none */
    } style;
    const char *query;
    const char *detail_query;
} ErrorTable;

typedef struct {
    const char *command; /* takes {value} */
    const char *query;   /* reads it back; without one, the error status is checked */
    double step;         /* the read-back may differ by this much */
} Setting;

/* A status word, or a yes or no as its bit 0. The bits that have names are trips. */
typedef struct {
    const char *query;
    const char *names[MODEL_STATUS_BITS];
} TripTable;

/* What supplies and loads share. */
typedef struct {
    const char *select; /* goes before the commands for a channel */
    const char *on;
    const char *off;
    const char *all_off; /* for a shutdown, in place of `off` on each channel */
    const char *state_query;
    TripTable trips[2];
    const char *clear_trips;
    bool (*find_channel)(Instrument *instrument, GError **error);
} OutputTable;

typedef struct {
    double max_v;
    double max_a;
    double max_w;
    double max_protect_v;
    double max_protect_a;
    bool common_negative; /* shares its negative terminal with the other outputs marked so */
} SupplyOutput;

typedef struct {
    SupplyOutput outputs[MODEL_MAX_OUTPUTS];
    unsigned output_count;
    double accuracy_v;
    double accuracy_a;    /* where a small limit could be lost in it, so that limits are set this much higher */
    double protect_ratio; /* if not 0, a unit may insist on an over-voltage level of this much times its setting */
    double rise_s;
    double fall_s;
    Setting volts;
    Setting amps;
    Setting protect_v; /* with a query and no command, the level is a knob */
    Setting protect_a;
    const char *prepare; /* follows the protection levels */
    const char *volts_query;
    const char *amps_query;
} SupplyTable;

typedef struct {
    double max_a;
    const char *command; /* takes max_a as {value} */
    double min_slew_a_per_us;
    double max_slew_a_per_us;
} LoadRange;

typedef struct {
    LoadRatings ratings;
    LoadRange ranges[MODEL_MAX_RANGES]; /* rising */
    unsigned range_count;
    const char *prepare;
    const char *slew;  /* in A/us */
    const char *timer; /* in whole seconds */
    Setting amps;
    Setting protect_a;
    const char *volts_query;
    struct {
        const char *enter; /* NULL for a load without pulses */
        const char *slew;
        Setting base_a;
        Setting top_a;
        Setting width_ms;
        const char *trigger;
        const char *leave;
    } pulse;
} LoadTable;

typedef struct {
    double volts;
    double reading_pct;
    double range_pct;
} MeterRange;

typedef struct {
    double nplc;
    double noise_range_pct;
    double fixed_s; /* if not 0, the aperture at any mains frequency */
} MeterAperture;

typedef struct {
    MeterRange ranges[MODEL_MAX_RANGES]; /* rising */
    unsigned range_count;
    MeterAperture apertures[MODEL_MAX_RANGES]; /* rising */
    unsigned aperture_count;
    double drift_range_pct; /* this and the next add to the offset while autozero is off */
    double drift_v;
    const char *prepare;
    const char *range;
    const char *nplc;
    const char *autozero_on;
    const char *autozero_off;
    const char *sample_count;
    const char *read_query;
    const char *reading_form; /* `d` stands for a digit, `+` for either sign, and all else for itself */
    /* From INIT until it heeds the first pulse from a scanner, less the time that a contact takes to close; 0 if the
     * driver knows no trigger input. */
    double arming_s;
    /* Gives its operation status, and then the readings so far, in a block. Without it, READ? waits for all. */
    const char *drain_query;
    unsigned fastest_baud;
    bool (*read_typed)(Instrument *meter, double *volts, GError **error); /* in place of all commands; usually NULL */
} MeterTable;

typedef struct {
    bool (*has_channel)(unsigned channel);
    bool (*select)(Instrument *unit, unsigned channel, GError **error); /* NULL if it cannot scan */
    bool (*deselect)(Instrument *unit, GError **error);
    bool (*set)(Instrument *unit, unsigned channel, bool energised, GError **error);
    bool (*check_card)(const Instrument *unit, unsigned channel, bool scanned, GError **error); /* NULL without slots */
} SwitchTable;

typedef struct {
    bool (*arm)(Instrument *scope, const ScopeSetup *setup, GError **error);
    bool (*poll)(Instrument *scope, bool *captured, GError **error);
    /* Ends the wait for a trigger, unless the shot turns out to be complete. */
    bool (*stop)(Instrument *scope, bool *captured, GError **error);
    Waveform *(*fetch)(Instrument *scope, unsigned channel, GError **error);
    const char *force; /* a trigger */
} ScopeTable;

typedef struct {
    bool (*start)(Instrument *instrument, GError **error);
    bool (*check)(Instrument *instrument, GError **error);
    bool (*switch_off)(Instrument *instrument, double patience_s, GError **error); /* may be NULL */
} Driver;

typedef struct Member Member;

struct InstrumentModel {
    const char *name;
    const Member *member; /* of its family, as it was asked for; NULL for one from a file */
    InstrumentKind kind;
    const Driver *driver;

    const char *identity;       /* part of its identity, or several such separated by `|` */
    const char *identity_query; /* NULL for *IDN? */
    SerialSettings serial;
    const char *serial_line_end; /* NULL for "\n", which all other links use */
    const char *serial_clear;    /* stands in for a device clear */
    const char *serial_advice;   /* what to check when it is silent on a serial line */
    const char *remote;
    const char *local;
    bool remote_on_serial_only;
    const char *greeting; /* sent at the start; errors that it causes are dropped with the old ones */
    /* Undoes what else the last user may have set. It is sent at the start, for each channel in use, and a unit that
     * lacks one of the commands is forgiven. A supply's may hold {max_v}, {max_a} and {max_w}. */
    const char *preset;
    ErrorTable errors;
    bool reply_headers; /* a reply starts with its query's name */
    /* The same instrument, when its identity starts with "ID". */
    InstrumentModel *other_language;

    OutputTable output;
    MeterTable meter; /* a switch unit may have one too, whose settings each take a list of channels */
    union {
        CellSourceRatings cell_source;
        SupplyTable supply;
        LoadTable load;
        SwitchTable switches;
        ScopeTable scope;
    };

    GStringChunk *texts;  /* of a model that was read from a file */
    const char *warnings; /* likewise */
};

extern const Driver DRIVER_PASSIVE; /* meters and scopes: nothing to switch off */
extern const Driver DRIVER_METER;   /* the same, for a meter whose settings can be read back as a 34401A's */
extern const Driver DRIVER_OUTPUT;  /* supplies and loads */

extern const InstrumentModel MODEL_N83624;
extern const InstrumentModel MODEL_62050P, MODEL_DP832, MODEL_6032A;
extern const InstrumentModel MODEL_PLZ1004W, MODEL_63106;
extern const InstrumentModel MODEL_34465A, MODEL_34401A;
extern const InstrumentModel MODEL_DAQ970A, MODEL_34970A, MODEL_NUMATO;
extern const InstrumentModel MODEL_DPO3054, MODEL_WAVESURFER424;

/* These ignore case, spaces and hyphens. `|` separates the alternatives. */
bool model_same_name(const char *a, const char *b);
bool model_text_holds(const char *text, const char *alternatives);
/* Whether `line` is an identity of this model, or of another of its family. */
bool model_has_identity(const InstrumentModel *model, const char *line);
