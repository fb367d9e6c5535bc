/* Refuses a date that cannot be right, since calibrations fall due by it and every record bears it. */
#pragma once

#include "reports/store/database.h"

/* Fails with BMS_ERROR_BENCH if `now` is before this program was built, or decades after. A simulation may be dated up
 * to a year before, to make up a line's history. */
bool wall_clock_check(GDateTime *now, bool simulated, GError **error);

/* Fails the transaction likewise, and also if the store has a run from more than a day after `now_utc`. */
void wall_clock_check_run(Database *database, const char *folder, const char *now_utc, bool simulated);
/* Has that pass over the runs so far, whose dates were the wrong ones. Call it inside a write transaction. */
void wall_clock_accept(Database *database);
