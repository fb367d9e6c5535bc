/* On a ladder every cell keeps its share of the stack, so the two cells at an open sense line can be trimmed to read
 * right. A bq769x0's balancing switch empties its cell's filter, and through an open line nothing fills that again: the
 * neighbour on that side then reads both cells. A simulator moves each cell by itself, and needs none of this. */
#pragma once

#include "station/steps/step_type.h"

bool sense_lines_are_tested(const Equipment *equipment);

/* These do nothing on other benches and boards. The board must be up. */
void sense_lines_declare(Outline *outline);
bool sense_lines_test(Step *step, GError **error);
