/* Getting the board, from any state, into the one that a step starts from. Each call does only what is missing. */
#pragma once

#include "fixtures/links/afe.h"
#include "fixtures/links/board_access.h"
#include "station/steps/step_type.h"

#define BRING_UP_CURRENT_LIMIT_A 0.03
/* The MCU's supply must have fallen before a bq76925 can wake, and before a new start proves anything. */
#define BRING_UP_ASLEEP_S 0.2

/* What a run has learnt of its board so far. */
BringUp *bring_up_new(void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(BringUp, g_free)

/* Of the cell source, from the next time that it is switched on. */
void bring_up_limit_current(Step *step, double limit_a);
/* The calibration that the board held when its firmware first answered; zeroed if it held none. */
const Calibration *bring_up_held_record(const Step *step);

/* For a StepType's board_lacks, and its declare. */
const char *bring_up_lacks_firmware(const BoardFile *board);
const char *bring_up_lacks_bq769x0(const BoardFile *board);
const char *bring_up_lacks_bq76925(const BoardFile *board);
bool bring_up_has_serial(const Equipment *equipment, GError **error);

/* Fails with BMS_ERROR_USAGE, and the reason, if the bench cannot even power the board. */
bool bring_up_is_possible(const Equipment *equipment, GError **error);

/* While the cells have to stay off: sets their source up, so that they come on sooner afterwards. */
bool bring_up_prepare_cells(Step *step, GError **error);
/* Cells on, under the current limit. */
bool bring_up_cells(Step *step, GError **error);
/* That, and the board awake. Nothing is assumed of its chips. */
bool bring_up_power(Step *step, GError **error);
/* Fails with BMS_ERROR_USAGE if the board's record bears another serial, and the run refuses that. */
bool bring_up_check_serial(Step *step, const Calibration *stored, GError **error);
/* The firmware has answered. The first time in a run, its version and its calibration go on record. */
bool bring_up_firmware(Step *step, FirmwareIdentity *identity, GError **error);
/* All that, or what a board without firmware has of it; and the AFE is converting, with the product's protections and
 * the FETs off. */
bool bring_up_board(Step *step, GError **error);
/* All that, with the cells at a nominal voltage and no fault latched: the one given; midway between UV and OV; or as
 * near to that as the charger can stand above. The AFE's readings may not show that voltage yet. */
bool bring_up_at(Step *step, double nominal_v, GError **error);
bool bring_up_at_rest(Step *step, GError **error);
bool bring_up_for_charger(Step *step, GError **error);

/* For a board that is up: no fault is latched, at any voltage that raises none. */
bool bring_up_calm(Step *step, GError **error);
/* Waits until the AFE's readings show the cells as they are now set. */
bool bring_up_await_cells(Step *step, GError **error);
/* Clears every latched fault. */
bool bring_up_clear_faults(Step *step, GError **error);
