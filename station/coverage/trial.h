/* One virtual board through the plan, with nothing stored, and what came of it beside the board's true values. */
#pragma once

#include "reports/record.h"
#include "station/coverage/harm.h"
#include "station/coverage/specification.h"
#include "station/diagnosis/diagnosis.h"

/* How the readings of one kind of measurement stand to their true values. */
typedef struct {
    const QuantityKind *kind;
    unsigned count;
    unsigned within; /* of their U */
    double squares;  /* of each error over its U */
    double widest;   /* the largest U, over its tolerance */
} Agreement;

/* Adds to the entry of the same kind in an array of Agreement, or appends one. */
void agreement_add(GArray *agreements, const Agreement *more);

typedef struct {
    uint32_t seed;
    const char *defect;      /* may be NULL */
    char *setting;           /* likewise; owned */
    char **fixture_settings; /* the study's; may be NULL */

    bool ran;
    Breach breach;
    Harm harm;
    Verdict verdict;
    char *step; /* that decided against a pass; this and the next four may be NULL */
    char *measurement;
    char *note;
    LikelyCause cause;
    char *diagnosis;
    char *abuse;
    char *wrongly_passed; /* on a board that passed, a measurement whose true value is outside by more than U */
    GArray *agreements;
} Trial;

/* Fills in all from `ran` on. `setup` must be this thread's alone. Fails with BMS_ERROR_USAGE. */
bool trial_run(Trial *trial, const Setup *setup, const Specification *specification, GError **error);
void trial_clear(Trial *trial);

static inline bool trial_passed(const Trial *trial)
{
    return trial->verdict == VERDICT_PASS || trial->verdict == VERDICT_PARTIAL;
}

/* The options of `run --virtual` that make this board again. The caller frees. */
char *trial_options(const Trial *trial);
