/* A results folder: results.sqlite, which is the record, and the CSV reports made from it. Several stations may share
 * one. What a call has stored survives the death of the process, and a finished run also a power cut. One thread at a
 * time may use a Store. Errors are BMS_ERROR_STORE. */
#pragma once

#include "reports/record.h"

typedef struct Store Store;

/* Creates the folder if need be. Runs whose process died are closed as INTERRUPTED, with the steps that they had
 * finished, and reports that a crash left unwritten are written. Refuses a store that health.h finds
 * lost or damaged. */
Store *store_open(const char *folder, GError **error);
void store_free(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_free)

const char *store_folder(const Store *store);

/* For a folder with runs that were dated too late: see wall_clock.h. */
bool store_accept_clock(const char *folder, GError **error);

/* Puts the run on record as running, with its facts so far. Refuses a disk that is read-only, or too full to be sure
 * of holding the run. Refuses a clock that cannot be right, as BMS_ERROR_BENCH. First does what store_open() does. The
 * run counts as live until it is finished or the store is freed. */
bool store_begin_run(Store *store, Record *record, GError **error);

/* Stores the steps added, and the facts set, since the last call. A step is stored once, so it must have ended. */
bool store_save_progress(Store *store, const Record *record, GError **error);

/* Stores the rest with the verdict, writes the run's CSV and adds it to summary.csv. If this fails, the run must not
 * be shown as passed, and neither the store nor any report will ever say that it did: it goes on record as ERROR or
 * INTERRUPTED once that is possible. A PASS with a failed step or row is refused. */
bool store_finish_run(Store *store, const Record *record, GError **error);

/* The ended runs of a serial or of its short form, oldest first, as Records. The caller frees. */
GPtrArray *store_history(Store *store, const char *serial, GError **error);
