/* Whether a diagnosis names the very part that has the defect; the wrong cell, or an area, does not count. Parallel
 * shunts are one part, as no measurement can tell them apart. */
#pragma once

#include <stdbool.h>

/* `diagnosis` may be NULL, and is then wrong. */
bool culprit_is_named(const char *defect, const char *diagnosis);
