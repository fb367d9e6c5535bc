/* Whether a diagnosis names the part that has the defect. docs/coverage.md states the rule. */
#pragma once

#include "station/diagnosis/cause.h"

/* Whatever designators the board file gives. */
bool culprit_is_named(const char *defect, const LikelyCause *cause);
