/* The prompts of manual roles, on the terminal. */
#pragma once

#include "station/engine/options.h"

/* Has the station of these options prompt here. It waits for an answer unless the bench is virtual. */
void terminal_prompts_offer(Options *options);
