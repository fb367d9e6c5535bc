#include "station/engine/plan_reach.h"

/* Of tolerance to guard band: below this, a value must lie in the middle third of its limits to pass. */
#define LEAST_RATIO 1.5

static char *why_pointless(const PlannedStep *step)
{
    for (guint i = 0; i < step->measurements->len && step->unlimited == NULL; i++) {
        const Declared *declared = &g_array_index(step->measurements, Declared, i);
        const Limit *limit = &g_array_index(step->limits, Limit, i);
        double uncertainty = unit_from_si(declared->uncertainty, limit->unit);

        if (limit_uncertainty_ratio(limit, limit->guard * uncertainty) < LEAST_RATIO)
            return g_strdup_printf(
                "it would be pointless: %s has a U of %s %s here, so its limits would fail good boards", declared->name,
                number_text_fixed(uncertainty, 1).text, unit_symbol(limit->unit));
    }
    return NULL;
}

/* Such a step judges whatever the board holds. One that needs trims of this run judges only those. */
static bool judges_trim_of(const PlannedStep *step, const PlannedStep *earlier)
{
    return step->type->needs == 0 &&
           (step->type->uses & earlier->type->yields & (YIELD_CALIBRATION | YIELD_SHUNT_TRIM)) != 0;
}

void plan_reach_rule_out(Plan *plan)
{
    for (PlannedStep *step = plan->steps; step < plan->steps + plan->count; step++) {
        for (const PlannedStep *earlier = plan->steps; earlier < step && step->impossible == NULL; earlier++) {
            if (earlier->impossible != NULL && plan_step_needs(step, earlier)) {
                step->impossible = g_strdup_printf("it needs %s", earlier->name);
            } else if (earlier->impossible != NULL && judges_trim_of(step, earlier)) {
                step->impossible = g_strdup_printf("without %s it would fail good boards", earlier->name);
                step->drops_out = true;
            }
        }
        if (step->impossible == NULL && plan->metered_by_hand)
            step->impossible = why_pointless(step);
    }
}
