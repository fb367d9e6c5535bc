/* A plan against every defect of the virtual board, against good boards, and against boards near the limits. */
#pragma once

#include "station/coverage/drift.h"
#include "station/coverage/trial.h"

typedef struct {
    const Options *options; /* the board, bench, limits and steps; the seed shifts all the boards */
    const char *pattern;    /* only the defects that match; NULL for all */
    unsigned boards_per_defect;
    unsigned good_boards;
    unsigned marginal_boards;
    unsigned threads;
    /* Called on the caller's thread, a few times a second; may be NULL. */
    void (*progress)(unsigned done, unsigned total);
} StudyRequest;

typedef struct {
    char *name;
    bool is_drift;
    Drift drift;
    Trial *trials; /* boards_per_defect of them; those of a drift that breaks no limit have not run */
} StudiedDefect;

typedef struct {
    StudyRequest request;
    Setup *setup;
    Specification *specification;
    GArray *defects; /* of StudiedDefect */
    Trial *good;
    Trial *marginal;
    char **sole_catches; /* for each step of the plan, as sole_catch_find() gives it */
} Study;

/* The result does not depend on the number of threads. Steps that need an operator or a program are left out. The
 * request's strings must outlive the study. Fails with BMS_ERROR_USAGE. */
Study *study_run(const StudyRequest *request, GError **error);
void study_free(Study *study);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Study, study_free)
