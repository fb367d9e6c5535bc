/* What a step is for: a harmful defect that no other step catches. */
#pragma once

#include "station/coverage/study.h"

/* Runs the harmful boards that the step was the first to fail again, without it. Says what then goes wrong, as
 * "afe.ov-dead escapes"; `found` is NULL if nothing does. `setup` must be this thread's alone. The caller frees. */
bool sole_catch_find(const Study *study, Setup *setup, unsigned step, char **found, GError **error);
