/* The record of one run: what the store keeps and every report is made from. A record owns all that it points to. */
#pragma once

#include "common/board_facts.h"
#include "common/symptom.h"
#include "limits/limits.h"

typedef enum {
    VERDICT_RUNNING, /* of a run that has not ended; in no report */
    VERDICT_PASS,
    VERDICT_FAIL,
    VERDICT_ERROR,
    VERDICT_ABORTED,     /* runs only */
    VERDICT_INTERRUPTED, /* runs only: the process died */
    VERDICT_PARTIAL,     /* runs only: steps were left out */
    VERDICT_SKIPPED,     /* steps and rows only */
    VERDICT_INFO,        /* rows only */
} Verdict;

/* "PASS", "FAIL", ... */
const char *verdict_name(Verdict verdict);
/* VERDICT_ERROR for a name that it does not know. */
Verdict verdict_from_name(const char *name);

/* Numbers are in `unit`. */
typedef struct {
    char *measurement; /* for a row about the step as a whole, the step's name */
    double value;      /* NAN: none, and then the uncertainty has no meaning */
    double uncertainty;
    bool has_unit;
    Unit unit;
    double low; /* infinite: none */
    double high;
    double guard;
    char *limit_source; /* this and the note may be NULL */
    Verdict verdict;
    char *note;
    Symptom symptom; /* of a failure; only its note is stored */
} RecordRow;

/* A waveform, thinned for plots. */
typedef struct {
    char *name; /* "ocd.current", "ocd.gate" */
    Unit unit;
    double start_s;
    double interval_s;
    double mark_s;  /* the instant that was measured on it; NAN: none */
    GArray *values; /* of float */
} RecordCurve;

typedef struct {
    char *name;
    Verdict verdict;
    double start_s; /* since the start of the run, on the bench's clock */
    double duration_s;
    GArray *rows;   /* of RecordRow */
    GArray *curves; /* of RecordCurve */
} RecordStep;

/* Anything else worth keeping: "station.version", "instrument.meter", "calibration.after", "limits", ... */
typedef struct {
    char *key;
    char *value;
} RecordFact;

/* A fact, set only in runs of a reference board: the id of the run that registered it, or "" while it is being
 * registered. Such a run is never PASS or FAIL. */
#define RECORD_FACT_REFERENCE "reference.baseline"
/* A fact: the name that the bench file gives the station. */
#define RECORD_FACT_STATION "station.name"
#define RECORD_FACT_HOST "station.host"
/* Facts, set only if the run has them: its lot; the label that its serial was picked from; and what stands in the board
 * for a serial that is too long for it. */
#define RECORD_FACT_LOT "lot"
#define RECORD_FACT_LABEL "serial.label"
#define RECORD_FACT_SHORT_SERIAL "serial.short"
/* A fact, set only if an earlier run has a serial that differs from this one just in case: that serial. */
#define RECORD_FACT_SIMILAR_SERIAL "serial.similar"
/* Facts that a summary has too. Runs of earlier releases have none of them. */
#define RECORD_FACT_LIMITS_NAME "limits.name"
#define RECORD_FACT_LIMITS_HASH "limits.sha256"   /* of the table as understood, which is the fact "limits" */
#define RECORD_FACT_LIMITS_DIFFER "limits.differ" /* from the board's own: "1" or "0" */
#define RECORD_FACT_BUILT_IN "limits.built_in"    /* the measurements that are newer than the table, if any */

typedef struct {
    /* Given to record_new(). */
    char *serial;
    char *board;
    char *bench;
    char *operator_name;
    bool simulated;

    /* Set by the store when the run begins. */
    char *run_id;
    char *started_utc; /* ISO 8601 */
    unsigned attempt;  /* from 1, for this serial and board; simulated runs are counted apart */
    char *report;      /* the path of the run's CSV, below the results folder */

    Verdict verdict;
    double duration_s;
    char *first_failure; /* the measurement or step that decided against a pass; this and the diagnosis may be NULL */
    char *diagnosis;
    GPtrArray *steps; /* of RecordStep */
    GArray *facts;    /* of RecordFact, in the order first set */
} Record;

Record *record_new(const char *serial, const char *board, const char *bench, const char *operator_name, bool simulated);
void record_free(Record *record);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Record, record_free)

/* Adds or replaces. Copies both. */
void record_set_fact(Record *record, const char *key, const char *value);
/* NULL if it is not set. */
const char *record_fact(const Record *record, const char *key);

/* Appends an empty step, which the record owns. */
RecordStep *record_add_step(Record *record, const char *name, double start_s);
/* Appends a row without value, unit or limits, for the caller to fill in. Valid until the next row is added. */
RecordRow *record_add_row(RecordStep *step, const char *measurement, Verdict verdict, const char *note);
/* Appends a curve without values, likewise. */
RecordCurve *record_add_curve(RecordStep *step, const char *name, Unit unit);

/* The first row of that name in any step; NULL if there is none. */
const RecordRow *record_find_row(const Record *record, const char *measurement);
/* The RecordRows that are FAIL or ERROR, in order. The caller frees the array. */
GPtrArray *record_problem_rows(const Record *record);
