#include "station/steps/methods/idle_current.h"

#include "fixtures/terminals/ammeter.h"

void idle_current_read(Ini *ini, const char *section, const BoardFile *board, void *settings)
{
    IdleCurrent *idle = settings;

    (void)board;
    idle->settle_s = ini_number(ini, section, "settle_ms", 0, 60000, 100) * 1e-3;
    idle->window_s = ini_number(ini, section, "window_ms", 200, 8000, INI_REQUIRED) * 1e-3;
}

void idle_current_declare(Outline *outline, const IdleCurrent *settings, double typical_a, const char *name)
{
    step_declare(outline, UNIT_MICROAMPERE, ammeter_uncertainty_a(outline->equipment, typical_a, settings->window_s),
                 "%s", name);
}

bool idle_current_record(Step *step, const IdleCurrent *settings, const char *name, GError **error)
{
    SupplyCurrent current;

    if (!clock_sleep(step->clock, settings->settle_s, error) ||
        !ammeter_measure(step->fixture, settings->window_s, &current, error))
        return false;
    if (current.beyond_reach)
        step_record_symptom(step, &current.mean_a, SYMPTOM_BEYOND_BENCH, "%s", name);
    else
        step_record(step, current.mean_a, "%s", name);
    return true;
}
