/* The charge and the discharge FET, each conducting and blocking, as the pack terminals show it. */
#include "station/steps/catalogue.h"

#include "common/uncertainty.h"
#include "fixtures/pack.h"
#include "fixtures/stack.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/floor.h"

static bool is_possible(const Equipment *equipment, const void *settings, GError **error)
{
    (void)settings;
    return pack_can_charge(equipment, error) && pack_can_see_dead(equipment, error);
}

static void declare(const Equipment *equipment, const void *settings, GArray *measurements)
{
    const BoardFile *board = equipment->board;
    double drop_v = hypot(pack_uncertainty_v(equipment, board->stack_rating_v),
                          board->cell_count * stack_uncertainty_v(equipment, board->cell_max_v));

    (void)settings;
    step_declare(measurements, UNIT_VOLT, pack_uncertainty_v(equipment, 0), "discharge_fet.off");
    step_declare(measurements, UNIT_MILLIVOLT, drop_v, "discharge_fet.on");
    step_declare(measurements, UNIT_VOLT, drop_v, "charge_fet.off");
    step_declare(measurements, UNIT_MILLIVOLT, drop_v, "charge_fet.on");
}

/* The voltage across the FETs, in the direction in which the current is driven. */
static bool record_drop(Step *step, bool charging, const char *name, GError **error)
{
    Reading stack_v;
    Reading pack_v;

    if (!pack_measure(step->fixture, &pack_v, error) || !stack_measure_total(step->fixture, &stack_v, error))
        return false;
    step_record(step, charging ? reading_difference(pack_v, stack_v) : reading_difference(stack_v, pack_v), "%s", name);
    return true;
}

static bool test_discharge(Step *step, GError **error)
{
    Reading pack_v;
    bool conducts;

    /* Without the load, any leakage would pass for conduction; so the load is proved first. */
    if (!board_set_fets(step->fixture, true, true, error) || !pack_check_conduction(step->fixture, &conducts, error) ||
        !pack_set_load(step->fixture, true, error) || !record_drop(step, false, "discharge_fet.on", error) ||
        !board_set_fets(step->fixture, true, false, error) || !pack_measure_dead(step->fixture, &pack_v, error))
        return false;
    step_record(step, pack_v, "discharge_fet.off");
    return pack_set_load(step->fixture, false, error);
}

static bool test_charge(Step *step, GError **error)
{
    return board_set_fets(step->fixture, false, true, error) && pack_attach_charger(step->fixture, error) &&
           record_drop(step, true, "charge_fet.off", error) && board_set_fets(step->fixture, true, true, error) &&
           record_drop(step, true, "charge_fet.on", error) && board_command_fets(step->fixture, false, false, error);
}

static bool run(Step *step, GError **error)
{
    return bring_up_for_charger(step, error) && test_discharge(step, error) && test_charge(step, error);
}

static void add_floor(Floor *floor, const void *settings)
{
    const Equipment *equipment = floor->equipment;

    (void)settings;
    floor_add_gates(floor);
    /* A low-side gate is slow each time it turns off. */
    floor_add(floor, WAIT_GATES, equipment->board->low_side_fets ? 2 * board_gate_wait_s(equipment->board) : 0);
    floor_add_relays(floor, 2);
    floor_add(floor, WAIT_METER, floor_metering_s(floor, 4) + 3 * floor_stack_total_s(floor));
    floor_add(floor, WAIT_SOURCE, equipment->charger.rise_s);
}

const StepType STEP_FETS = {
    .name = "fets",
    .title = "Charge and discharge FETs",
    .is_possible = is_possible,
    .declare = declare,
    .run = run,
    .floor = add_floor,
};
