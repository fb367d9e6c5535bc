/* What the operator must know of a run besides its verdict. */
#pragma once

#include "station/console/console.h"

/* NULL if there is nothing. The caller frees. */
char *warning_of(const Console *console);
