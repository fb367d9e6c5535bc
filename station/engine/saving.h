/* Stores a run's progress on a thread of its own, so that a locked store or a stalled disk cannot keep the run's thread
 * from switching the bench off. */
#pragma once

#include "reports/store/store.h"

typedef struct Saving Saving;

/* Returns once store_save_progress() has, or after `patience_s`. Leave the store and the record alone until the end. */
Saving *saving_begin(Store *store, const Record *record, double patience_s);
/* Waits for the outcome, and frees `saving`. */
bool saving_end(Saving *saving, GError **error);
