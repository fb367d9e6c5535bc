/* The reference boards that a store knows. station/engine/reference_board.h puts them to use. */
#pragma once

#include "reports/store/store.h"

/* A reference board serves one kind of board on one station. */
typedef struct {
    const char *board;
    const char *bench;
    const char *station;
    bool simulated;
} ReferencePlace;

typedef struct {
    char *baseline; /* the id of the last run that registered it */
    char *serial;
    double interval_s;
    char *skip;  /* the steps that its runs leave out, separated by commas */
    char *bands; /* a limits table */

    /* Of its latest run there, which may be the baseline. Ignored by references_add(). */
    char *checked_utc;
    bool in_band;
    char *finding; /* may be NULL */
} Reference;

void reference_free(Reference *reference);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Reference, reference_free)

/* Sets `*reference` to NULL if the place has none. The caller frees. */
bool references_find(Store *store, const ReferencePlace *place, Reference **reference, GError **error);
/* Whether this serial is the reference of the place's kind of board on any station. */
bool references_include(Store *store, const ReferencePlace *place, const char *serial, bool *included, GError **error);

/* The place has none yet. */
bool references_add(Store *store, const ReferencePlace *place, const Reference *reference, GError **error);
/* It stays on record, as do its runs. */
bool references_remove(Store *store, const Reference *reference, GError **error);
