/* What the rules of diagnosis look at. Each returns NO_CAUSE if the failure is not of its kind. */
#pragma once

#include <math.h>

#include "station/diagnosis/diagnosis.h"

/* The arguments are a kind, the numbers that its words name, and for a cause its parts. */
#define PART(kind)                                                                                                     \
    {                                                                                                                  \
        kind, 0, 0                                                                                                     \
    }
#define PART_AT(kind, number)                                                                                          \
    {                                                                                                                  \
        kind, number, 0                                                                                                \
    }
#define PART_PAIR(kind, number, other)                                                                                 \
    {                                                                                                                  \
        kind, number, other                                                                                            \
    }
#define CAUSE(kind, ...) ((LikelyCause){kind, 0, 0, {__VA_ARGS__}})
#define CAUSE_AT(kind, number, ...) ((LikelyCause){kind, number, 0, {__VA_ARGS__}})
#define CAUSE_PAIR(kind, number, other, ...) ((LikelyCause){kind, number, other, {__VA_ARGS__}})
#define NO_CAUSE ((LikelyCause){0})

typedef struct {
    const BoardFile *board;
    const Record *record;
    const RecordStep *failed;
} Evidence;

/* In any step, and in the row's unit; NAN if it was not measured. */
double evidence_value(const Evidence *evidence, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Of the failed step's failed rows whose names start so, the one furthest out; NULL if there is none. */
const RecordRow *evidence_failure(const Evidence *evidence, const char *prefix);
/* Of a failed row of the failed step; NULL if none has a symptom of that kind. */
const Symptom *evidence_symptom(const Evidence *evidence, SymptomKind kind);

static inline unsigned evidence_number(const RecordRow *row)
{
    return measurement_number(row->measurement);
}

static inline bool evidence_is_bq76925(const Evidence *evidence)
{
    return evidence->board->afe.family == AFE_BQ76925;
}

LikelyCause diagnose_cell_inputs(const Evidence *evidence);
LikelyCause diagnose_balancing(const Evidence *evidence);
LikelyCause diagnose_temperatures(const Evidence *evidence);
LikelyCause diagnose_power_path(const Evidence *evidence);
LikelyCause diagnose_by_symptom(const Evidence *evidence);
