/* A program of the user's, named in a step's section by `command` and `timeout_s`. */
#pragma once

#include "station/steps/step.h"

typedef struct {
    const char *role; /* the step's name */
    GStrv arguments;
    double patience_s;
} UserProgram;

void user_program_read(Ini *ini, const char *section, UserProgram *program);
void user_program_clear(UserProgram *program);

/* Runs it to its end, with `variables` ("NAME=VALUE"; may be NULL) beside those that every program gets. Returns what
 * it printed, line by line; the caller frees. Any status but 0 is BMS_ERROR_BENCH. */
GStrv user_program_run(Step *step, const UserProgram *program, const char *const *variables, GError **error);
