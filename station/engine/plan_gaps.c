#include "station/engine/plan_gaps.h"

#include "fixtures/cells/drain.h"
#include "fixtures/temperature/room.h"
#include "fixtures/terminals/fet_path.h"
#include "fixtures/terminals/pack.h"
#include "fixtures/terminals/trip_shot.h"
#include "station/steps/catalogue.h"

static bool sees_application(const Equipment *equipment, GError **error)
{
    return pack_can_see_dead(equipment, NULL) ||
           bms_fail(error, BMS_ERROR_BENCH,
                    "the application is not seen to start; that takes the wiring of the step fets");
}

static bool sees_gate(const Equipment *equipment, GError **error)
{
    return trip_shot_possible(equipment, NULL) ||
           bms_fail(
               error, BMS_ERROR_BENCH,
               "the gate was not seen, so a slow one would not show, and the run is PARTIAL at best; add a [scope]");
}

/* Wiring without which a step measures less. */
static const struct {
    const StepType *type;
    bool (*is_wired)(const Equipment *equipment, GError **error);
} WIRING[] = {
    {&STEP_FETS, fet_path_is_metered},
    {&STEP_OCD, sees_gate},
    {&STEP_SCD, sees_gate},
    {&STEP_SHIP, drain_can_measure},
    {&STEP_TEMPERATURES, room_is_measured},
    {&STEP_FLASH_APPLICATION, sees_application},
};

char *plan_gaps_of_bench(const Setup *setup)
{
    g_autoptr(GPtrArray) texts = g_ptr_array_new_null_terminated(4, g_free, TRUE);

    for (size_t i = 0; i < G_N_ELEMENTS(WIRING); i++) {
        const PlannedStep *step = plan_find(setup->plan, WIRING[i].type->name);
        g_autoptr(GError) gap = NULL;

        if (step != NULL && step->left_out == NULL && !WIRING[i].is_wired(setup->equipment, &gap))
            g_ptr_array_add(texts, g_strdup_printf("%s: %s.", step->name, gap->message));
    }
    return texts->len > 0 ? g_strjoinv(" ", (GStrv)texts->pdata) : NULL;
}

/* The caller frees. NULL if there are none. */
static char *late_steps(const Plan *plan, const PlannedStep *writing)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(8, NULL, TRUE);

    for (const PlannedStep *step = writing + 1; step < plan->steps + plan->count; step++) {
        if (((step->type->needs | step->type->uses) & YIELD_CALIBRATION) == 0 &&
            !step_is(step->type, STEP_OF_USER | STEP_LAST_AFTER_PASS))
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
        g_autoptr(GError) gap = NULL;

        if (step != NULL && step->impossible == NULL && !WIRING[i].is_wired(setup->equipment, &gap))
            found(context, step->name, gap->message);
    }
    if (late == NULL)
        return;

    g_autofree char *text =
        g_strconcat("a board that fails one of these has been calibrated by then; put them earlier: ", late, NULL);
    found(context, writing->name, text);
}
