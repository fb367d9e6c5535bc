#include "station/engine/plan_gaps.h"

#include "fixtures/pack.h"
#include "station/steps/catalogue.h"

static const char *application_gap(const Equipment *equipment)
{
    return pack_can_load(equipment, NULL) ? NULL
                                          : "the application is not seen to start; wire a pack channel and a pack_load";
}

static const struct {
    const StepType *type;
    const char *(*gap)(const Equipment *equipment);
} WIRING[] = {
    {&STEP_FLASH_APPLICATION, application_gap},
};

/* The caller frees. NULL if there are none. */
static char *late_steps(const Plan *plan, const PlannedStep *writing)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(8, NULL, TRUE);

    for (const PlannedStep *step = writing + 1; step < plan->steps + plan->count; step++) {
        if (!step_judges_trims(step->type) && !step->type->has_instances && step->type->place == STEP_ANYWHERE)
            g_ptr_array_add(names, (gpointer)step->name);
    }
    return names->len > 0 ? g_strjoinv(", ", (GStrv)names->pdata) : NULL;
}

void plan_gaps_find(const Setup *setup, void (*found)(void *context, const char *step, const char *text), void *context)
{
    const PlannedStep *writing = plan_find(setup->plan, STEP_WRITE_CALIBRATION.name);
    g_autofree char *late = writing != NULL ? late_steps(setup->plan, writing) : NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(WIRING); i++) {
        const PlannedStep *step = plan_find(setup->plan, WIRING[i].type->name);
        const char *gap = step != NULL && step->impossible == NULL ? WIRING[i].gap(setup->equipment) : NULL;

        if (gap != NULL)
            found(context, step->name, gap);
    }
    if (late == NULL)
        return;

    g_autofree char *text =
        g_strconcat("a board that fails one of these has been calibrated by then; put them earlier: ", late, NULL);
    found(context, writing->name, text);
}
