/* Tells live runs from dead ones. A run's owner holds a lock on the run's byte of results.lock, which the kernel drops
 * however the owner ends. A process id would not do: it is reused, and means nothing in another container. */
#pragma once

#include "reports/files.h"

/* The lock lasts until the descriptor is closed, here and in any child that was forked without exec. -1 on failure. */
Descriptor run_lock_take(const char *folder, gint64 run, GError **error);

/* Keeps every station from beginning a run, likewise. Fails if one is under way. */
Descriptor run_lock_take_all(const char *folder, GError **error);

/* In doubt, true. */
bool run_lock_is_held(const char *folder, gint64 run);
