/* Gives a run its identity. */
#pragma once

#include "reports/record.h"

/* Sets the record's run_id, started_utc and report. The id is a version 7 UUID (RFC 9562): unique among all stations,
 * and rising with time, so that indexes of it only grow at their end. */
bool run_name_assign(Record *record, GError **error);
