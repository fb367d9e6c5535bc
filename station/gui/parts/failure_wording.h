/* A failure and its likely cause, as plain sentences in the operator's language. The caller frees each. */
#pragma once

#include "station/diagnosis/diagnosis.h"

/* "Cell 16 reads 2.4 V low". A measurement of a user's own step goes by its name, even if that is one of ours. */
char *describe_failure(const RecordRow *row, bool users_own);
/* What that sentence is about. Rows that differ only in their test point have the same. */
char *describe_subject(const RecordRow *row, bool users_own);

/* "cell 16 divider: R3, R6". A part without a designator is put in words. NULL for CAUSE_NONE. */
char *describe_cause(const LikelyCause *cause, const BoardFile *board);
