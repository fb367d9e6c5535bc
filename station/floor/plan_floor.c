#include "station/floor/plan_floor.h"

#include "station/engine/overlap.h"
#include "station/floor/step_floors.h"

static void add_step(Floor *floor, const StepType *type)
{
    static const StepFloor *const TABLES[] = {FLOORS_OF_CELLS, FLOORS_OF_CURRENTS, FLOORS_OF_PROTECTIONS};

    for (size_t i = 0; i < G_N_ELEMENTS(TABLES); i++) {
        for (const StepFloor *row = TABLES[i]; row->type != NULL; row++) {
            if (row->type == type)
                row->add(floor);
        }
    }
}

PlanFloor *plan_floor_new(const Plan *plan, const Equipment *equipment)
{
    PlanFloor *whole = g_malloc0(sizeof *whole + plan->count * sizeof *whole->steps_s);
    g_autofree bool *added = g_new0(bool, plan->count);
    Floor floor = {.equipment = equipment};

    for (unsigned i = 0; i < plan->count; i++) {
        if (plan->steps[i].left_out != NULL || added[i])
            continue;

        StepGroup group = overlap_group(plan, equipment, i);
        double before_s = floor_total_s(&floor);
        floor.settings = plan->steps[i].settings;
        floor.sharers = &group.sharers;
        add_step(&floor, plan->steps[i].type);
        for (unsigned j = 0; j < group.sharers.count; j++) {
            whole->steps_s[group.places[j]] = (floor_total_s(&floor) - before_s) / group.sharers.count;
            added[group.places[j]] = true;
        }
    }
    floor.sharers = NULL;
    /* Only as far as the thermistors' chain is the longer of the two does it count. */
    floor_add(&floor, WAIT_THERMISTORS, fmax(0, floor.beside_s - floor_total_s(&floor)));
    whole->total_s = floor_total_s(&floor);
    memcpy(whole->waits_s, floor.waits_s, sizeof whole->waits_s);
    return whole;
}
