/* On a ladder every cell keeps its share of the stack, so the two cells at an open sense line can be trimmed to read
 * right. A bq769x0's balancing switch empties its cell's filter, and through an open line nothing fills that again: the
 * neighbour on that side then reads both cells. A simulator moves each cell by itself, and needs none of this. */
#pragma once

#include "station/steps/step.h"

/* These do nothing on other benches and boards. The board must be up. */
void sense_lines_declare(const Equipment *equipment, GArray *measurements);
bool sense_lines_test(Step *step, GError **error);
void sense_lines_add_floor(Floor *floor);

void sense_lines_name(const BoardFile *board, const void *settings, GPtrArray *names);
