/* The supply current of a board that has been told to sleep, and isolated. */
#pragma once

#include "station/steps/step_type.h"

typedef struct {
    double settle_s;
    double window_s;
} IdleCurrent;

/* Reads a step's settings that are an IdleCurrent. */
void idle_current_read(Ini *ini, const char *section, const BoardFile *board, void *settings);

/* `typical_a` serves only to foresee the uncertainty. */
void idle_current_declare(Outline *outline, const IdleCurrent *settings, double typical_a, const char *name);
bool idle_current_record(Step *step, const IdleCurrent *settings, const char *name, GError **error);
