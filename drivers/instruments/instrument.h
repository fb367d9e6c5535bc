/* An instrument: a model's commands, spoken over a port. What it can do is in the header of each kind (meter.h,
 * supply.h, ...); this is what all kinds share.
 *
 * Every call has a deadline. A setting is read back or checked against the instrument's error status before the call
 * returns. After a time-out, a garbled reply or a stop, the next call first gets back in step, so that a late reply is
 * never taken for another. Errors are BMS_ERROR_BENCH, _TIMEOUT or _ABORTED, and start with "ROLE (MODEL on PORT): ".
 */
#pragma once

#include "drivers/ports/port.h"

typedef enum {
    INSTRUMENT_CELL_SOURCE,
    INSTRUMENT_SUPPLY,
    INSTRUMENT_LOAD,
    INSTRUMENT_METER,
    INSTRUMENT_SWITCH,
    INSTRUMENT_SCOPE,
} InstrumentKind;

typedef struct InstrumentModel InstrumentModel;

/* A built-in model by name, ignoring case; NULL if there is none. The caller frees. */
InstrumentModel *instrument_model_new_builtin(const char *name);
/* The built-in models of a kind, for messages. The caller frees. */
GStrv instrument_model_builtin_names(InstrumentKind kind);
/* A supply, load or meter described by a data file. Fails with BMS_ERROR_USAGE, naming file, line and cause. */
InstrumentModel *instrument_model_load(const char *path, GError **error);
void instrument_model_free(InstrumentModel *model);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(InstrumentModel, instrument_model_free)

const char *instrument_model_name(const InstrumentModel *model);
/* As ini_warnings(), of the file that it was read from. */
const char *instrument_model_warnings(const InstrumentModel *model);
InstrumentKind instrument_model_kind(const InstrumentModel *model);
const SerialSettings *instrument_model_serial(const InstrumentModel *model);

/* How a switch unit takes part in scans (scan.h). */
typedef enum {
    SCANNING_NONE,
    SCANNING_TRIGGERED,
    SCANNING_OWN_METER,
} Scanning;

typedef struct {
    const char *role; /* for messages */
    /* The channels in use: a cell source's from the lowest cell up; a supply's outputs, which are wired in series.
     * With none given, a model that has channels uses its first. */
    const unsigned *channels;
    unsigned channel_count;
    double mains_hz;
    double pause_s; /* the least time between two lines */
    Scanning scanning;
} InstrumentSetup;

typedef struct Instrument Instrument;

/* Sends nothing. Copies `setup`; the model and the port must outlive the instrument. When another member of its
 * family answers, the model takes on that one's figures. */
Instrument *instrument_new(InstrumentModel *model, Port *port, const InstrumentSetup *setup);
void instrument_free(Instrument *instrument);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Instrument, instrument_free)

/* Gets in step with whatever state the instrument was left in, refuses it if it is another model, takes remote
 * control, clears old errors and undoes stray settings. Switches no output. */
bool instrument_start(Instrument *instrument, GError **error);

/* As the instrument gave it to instrument_start(); NULL before. */
const char *instrument_identity(const Instrument *instrument);

/* The time that its quickest reply since instrument_start() has taken. */
double instrument_latency_s(const Instrument *instrument);
/* That, if it is more than an ordinary link and instrument explain; otherwise 0. */
double instrument_slowness_s(const Instrument *instrument);

/* Fails if the instrument does not answer, has logged an error, has tripped a protection, or has an output in
 * another state than the one last commanded. */
bool instrument_check(Instrument *instrument, GError **error);

/* The shutdown of a supply, load or cell source (outputs off), or of a switch (all open); nothing for other kinds.
 * It needs no instrument_start(), and sends its commands before it waits for any reply, since a mute instrument may
 * still obey. Then it fails unless the instrument confirms within `patience_s`. */
bool instrument_switch_off(Instrument *instrument, double patience_s, GError **error);

/* Hands the front panel back, where the model has a command for that. Failure is ignored. */
void instrument_release(Instrument *instrument);
