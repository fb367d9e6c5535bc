/* Powers the board under a current limit, and wakes it with its button. */
#include "station/steps/catalogue.h"

#include "station/steps/methods/bring_up.h"

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *limit_a)
{
    (void)board;
    *(double *)limit_a = ini_number(ini, section, "current_limit_ma", 5, 500, BRING_UP_CURRENT_LIMIT_A * 1e3) * 1e-3;
}

static bool declare(Outline *outline, GError **error)
{
    (void)error;
    step_declare(outline, UNIT_COUNT, 0, "power_up.awake");
    return true;
}

static bool run(Step *step, GError **error)
{
    bring_up_limit_current(step, *(const double *)step->settings);
    if (!bring_up_power(step, error))
        return false;
    step_record_flag(step, board_is_awake(step->fixture), "power_up.awake");
    return true;
}

const StepType STEP_POWER_UP = {
    .name = "power_up",
    .title = "Power up and wake",
    .traits = STEP_BEFORE_CONTACTS,
    .settings = {.size = sizeof(double), .read = read_settings},
    .declare = declare,
    .run = run,
};
