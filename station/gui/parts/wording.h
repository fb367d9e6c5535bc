/* How verdicts, steps and numbers are put to a person. Numbers have a decimal point, as in the reports. */
#pragma once

#include "reports/record.h"
#include "station/engine/plan.h"
#include "station/gui/parts/glyph.h"

typedef struct {
    const char *word; /* translated */
    const char *tone;
    Glyph glyph;
} Look;

Look look_of_verdict(Verdict verdict);

/* The translated title of the plan's step of that name; the name itself for a user's own step, or if there is none. */
const char *step_title(const Plan *plan, const char *name);
/* "µA", "mV"; empty for a count. */
const char *unit_for_display(Unit unit);
/* To about four significant digits. */
NumberText number_for_display(double value);
