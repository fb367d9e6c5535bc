/* Makes a folder's store again from what is left of its runs. Nothing is deleted. */
#pragma once

#include "common/error.h"

/* Starts zeroed. */
typedef struct {
    unsigned whole;        /* runs that a store or the backup still had */
    unsigned partly;       /* the others */
    bool references_lost;  /* any registration of a reference board is gone */
    GPtrArray *unreadable; /* the names of CSVs that tell of no run; they now end in .unreadable */
    GPtrArray *doubtful;   /* the serials of boards that passed after a FAIL, by the clock alone */
    char *old_store;       /* where it was put; NULL if there was none */
} Salvage;

void salvage_clear(Salvage *salvage);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Salvage, salvage_clear)

/* `backup` and `board` are those of remains_find(). Refuses a folder in which a board is being tested, and the store of
 * a later release. */
bool salvage_folder(const char *folder, const char *backup, const char *board, Salvage *salvage, GError **error);
