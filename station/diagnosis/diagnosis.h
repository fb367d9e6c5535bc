/* The likely cause of a failure, from the record's measurements and symptoms alone. */
#pragma once

#include "reports/record.h"
#include "station/diagnosis/cause.h"

/* Explains the first step that failed. CAUSE_NONE if none did, or if no rule knows that failure. The record is that of
 * a run just made, since a stored one has lost its symptoms. */
LikelyCause diagnose(const Record *record, const BoardFile *board);

/* The first number that follows a dot in the name: its cell, tap or input. 0 if there is none. */
unsigned measurement_number(const char *measurement);
