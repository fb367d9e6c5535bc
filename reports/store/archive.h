/* The ended runs of a results folder or of the factory's server, for reading only. It never holds up a station, and
 * its memory grows only with the number of retests. One thread at a time may use it. Errors are BMS_ERROR_STORE, or
 * BMS_ERROR_USAGE where there is nothing of that name to open. */
#pragma once

#include "reports/record.h"

typedef struct Archive Archive;

/* Leaves a store of an earlier format as it is, and refuses one of a later format. */
Archive *archive_open_folder(const char *folder, GError **error);
/* `settings` are those of factory/server.h. */
Archive *archive_open_server(const char *settings, GError **error);
void archive_free(Archive *archive);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Archive, archive_free)

typedef enum {
    RUNS_ALL,
    RUNS_REAL,
    RUNS_SIMULATED,
} RunKind;

/* Starts zeroed, which takes every run. */
typedef struct {
    const char *run_id;
    const char *serial; /* or its short form */
    const char *board;
    const char *bench;
    const char *station;
    const char *lot;
    const char *operator_name;
    const char *verdicts;   /* their names, with commas */
    const char *since_utc;  /* started at or after this; in the form of Record.started_utc, or its start */
    const char *before_utc; /* started before this */
    RunKind kind;
} RunFilter;

/* A run, and its place among all runs of its board, whether the filter takes them or not. A judged run is one that is
 * PASS or FAIL. */
typedef struct {
    gint64 key;
    Record *summary; /* without steps, and with no facts but RECORD_FACT_STATION and RECORD_FACT_LOT, which may be "" */
    bool reference;  /* of a reference board */
    bool first_judged;
    Verdict final_verdict; /* of the board's last judged run; VERDICT_RUNNING if it has none */
    bool superseded;       /* the board has begun a later run, other than as a reference */
} ArchivedRun;

/* Its values are those of a product, read by a sound bench: it is PASS, FAIL or PARTIAL, and no reference run. */
bool archived_run_is_sound(const ArchivedRun *run);

typedef bool (*RunVisitor)(void *context, const ArchivedRun *run, GError **error);

/* Visits runs until the visitor fails; it may use the archive. A folder's runs come in the order in which they began,
 * whatever the clock said. A server's come by the clock, but each board's in the order of board_history.h. */
bool archive_scan(Archive *archive, const RunFilter *filter, RunVisitor visit, void *context, GError **error);

/* The whole run; or without its steps and most facts. The caller frees. */
Record *archive_load(Archive *archive, gint64 key, GError **error);
Record *archive_load_summary(Archive *archive, gint64 key, GError **error);

/* A measurement with its limits. There is one for each distinct content, which lasts as long as the archive. */
typedef struct {
    char *measurement;
    char *unit; /* NULL for a row about a step as a whole */
    double low; /* infinite: none */
    double high;
} Spec;

typedef struct {
    const Spec *spec;
    double value; /* NAN: none */
    double uncertainty;
    bool failed;
    bool of_bench; /* an INFO row */
} Sample;

/* The run's rows that are PASS, FAIL or INFO, as Samples: much faster than loading it. Valid until the next call. */
const GArray *archive_samples(Archive *archive, gint64 key, GError **error);
