#include "station/coverage/harm.h"

Harm harm_of(const Subject *subject)
{
    static const FailureMode *const TABLES[] = {BOARD_FAILURE_MODES, CELL_FAILURE_MODES};
    Harm harm = {0};

    for (size_t i = 0; i < G_N_ELEMENTS(TABLES); i++) {
        for (const FailureMode *mode = TABLES[i]; mode->name != NULL; mode++) {
            if (!mode->holds(subject))
                continue;

            Harm found = {mode, mode->out_of_reach != NULL ? mode->out_of_reach(subject) : NULL};
            if (found.out_of_reach == NULL)
                return found;
            harm = harm.mode != NULL ? harm : found;
        }
    }
    return harm;
}
