/* The application as a pack's user meets it: through the wake button, the cells and the pack terminals alone. */
#pragma once

#include "station/steps/step_type.h"

/* The pack terminals must come alive within `start_s` of the button, and die when a cell falls below the UV level, at
 * about its delay. Records application.starts and application.protects, and leaves the board without power. */
bool application_check_run(Step *step, double start_s, GError **error);
void application_check_declare(Outline *outline);
