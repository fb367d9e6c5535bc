/* The user's commands before and after a run, --before and --after. The shell runs each, with the run's JSON on its
 * standard input, while the bench is off. Several of one kind run in turn. */
#pragma once

#include "common/clock.h"
#include "reports/record.h"
#include "station/engine/options.h"

/* A fact, set only if a command after the run failed: how the first did.
 * The run is stored by then, so the store has it not. */
#define HOOKS_FACT_FAILURE "after.failure"
/* In the results folder: a line for each such failure. */
#define HOOKS_FAILURE_LOG "after-failures.log"

/* Fails with BMS_ERROR_REFUSED and the command's own words if it says no, and with BMS_ERROR_BENCH if it gives no
 * answer. */
bool hooks_before(const Options *options, ClockControl *control, const Record *record, GError **error);

/* A stop does not end this one, since a run that was stopped must be told of too. */
void hooks_after(const Options *options, Record *record);
