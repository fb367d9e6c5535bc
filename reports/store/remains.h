/* What is left of a folder's runs, in a damaged store, a backup and the CSV reports. */
#pragma once

#include "reports/record.h"
#include "reports/store/database.h"

#define REMAINS_STORES 2

/* A fact, set only in a run that could not be read whole from a store: where its measurements came from. */
#define REMAINS_FACT "salvaged"

typedef struct {
    char *folder;
    Database *stores[REMAINS_STORES]; /* the folder's own, and the backup; either may be NULL */
    GPtrArray *runs;                  /* in the order in which they ended, as far as that is known */
    GPtrArray *unreadable;            /* the names of CSVs that tell of no run */
    GPtrArray *doubtful;              /* the serials of boards that passed after a FAIL, by the clock alone */
} Remains;

/* `backup` and `board` may be NULL. The board is that of the runs which only their own CSV tells of; it is needed
 * unless all other runs are of one board. Fails with BMS_ERROR_USAGE. */
Remains *remains_find(const char *folder, const char *backup, const char *board, GError **error);
void remains_free(Remains *remains);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Remains, remains_free)

/* As much of the run as there is. The caller frees. */
Record *remains_load(const Remains *remains, guint index);
