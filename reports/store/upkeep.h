/* Looking after a results folder while stations work in it. Errors are BMS_ERROR_STORE, or BMS_ERROR_USAGE for a
 * folder without results. */
#pragma once

#include "common/error.h"

typedef struct {
    unsigned runs;
    unsigned reports_missing; /* CSVs of stored runs, which `report --into` makes again */
    unsigned reports_changed;
} Verification;

/* Reads the whole store, and holds it against the CSVs. Fails if it is damaged, or lacks what a CSV has. */
bool upkeep_verify(const char *folder, Verification *found, GError **error);

/* Copies the store as it is at one moment. The file at `path` is replaced only by a copy that has proved sound,
 * and that has every run which the file has. */
bool upkeep_back_up(const char *folder, const char *path, unsigned *runs, GError **error);

/* Deletes the traces that were last written more than `days` ago. */
bool upkeep_prune_traces(const char *folder, unsigned days, unsigned *count, guint64 *bytes, GError **error);
