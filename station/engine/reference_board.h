/* A reference board is one that is kept at the station, and measured at set intervals to prove the bench. Its runs
 * leave out the steps that would change it, and are judged by its own bands. They say nothing of a product, so they end
 * as PARTIAL in band and as ERROR outside. */
#pragma once

#include "reports/store/references.h"
#include "station/engine/setup.h"

ReferencePlace reference_board_place(const Setup *setup, bool simulated);

/* Fails with BMS_ERROR_BENCH, saying what to do, unless its latest run was in band and is recent enough. */
bool reference_board_allows_production(const Reference *reference, GDateTime *now, GError **error);

/* While it exists, the setup's plan has the reference's steps and bands in place of its own. */
typedef struct ReferenceRun ReferenceRun;

/* Uses the baseline, skip and bands of `reference`. */
ReferenceRun *reference_run_new(const Setup *setup, const Reference *reference, GError **error);
void reference_run_free(ReferenceRun *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ReferenceRun, reference_run_free)

/* Before the run is stored; and after it has been executed. */
void reference_run_begin(const ReferenceRun *run, Record *record);
void reference_run_end(Record *record);

/* Decides what may be done with a serial. `*run` is set for the station's reference board, and left alone for a
 * product. Fails for a product while the reference does not allow production, and for another station's reference
 * board. */
bool reference_board_admit(Store *store, const Setup *setup, bool simulated, const char *serial, ReferenceRun **run,
                           GError **error);
