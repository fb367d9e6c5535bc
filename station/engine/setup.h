/* Everything that a run is made from, read and checked before any instrument is contacted. */
#pragma once

#include "station/engine/options.h"
#include "station/engine/plan.h"

typedef struct {
    BoardFile *board;
    BenchFile *bench;
    Equipment *equipment;
    Limits *limits;
    bool limits_differ; /* from the table that the board's file names */
    Plan *plan;
    char *model_files[ROLE_COUNT]; /* the instrument files that were read */
    char *stand_ins;               /* on a virtual bench, the instruments simulated by other models; NULL if none */
    GString *warnings;             /* of what the files hold that was not read, or may be misread: a line each */
    GError *mistake;               /* only from setup_load_outputs() */
} Setup;

/* Every error is BMS_ERROR_USAGE. Without options->board there is only the bench and its equipment. */
Setup *setup_load(const Options *options, GError **error);
/* Likewise, with these files, where not NULL, in place of the instrument files that the bench names. */
Setup *setup_load_with(const Options *options, const char *const model_files[ROLE_COUNT], GError **error);
/* Only the bench, to switch it off: a mistake in its file that has no bearing on that is kept, and stops nothing. */
Setup *setup_load_outputs(const Options *options, GError **error);
void setup_free(Setup *setup);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Setup, setup_free)

/* Fails with BMS_ERROR_USAGE, and the reason, unless a board may have this serial. */
bool setup_check_serial(const Setup *setup, const char *serial, GError **error);
/* The serial in what was scanned or typed, checked likewise. The caller frees. */
char *setup_read_serial(const Setup *setup, const char *scanned, GError **error);

/* As overwrite_check(), with the files that the setup was read from as the inputs. */
bool setup_check_output(const Setup *setup, const char *option, const char *path, GError **error);

/* The date by which calibrations fall due, in UTC. */
GDate setup_today(void);
