/* The charge and the discharge FET, each conducting, blocking, and conducting while the other blocks, as the pack
 * terminals show it. */
#include "station/steps/catalogue.h"

#include "common/uncertainty.h"
#include "fixtures/cells/stack.h"
#include "fixtures/side_by_side.h"
#include "fixtures/terminals/fet_path.h"
#include "fixtures/terminals/pack.h"
#include "station/steps/methods/bring_up.h"

/* A table's own limit should follow from its board's FETs. This one allows a drop at the over-current threshold. */
#define BUILT_IN_DROP_V 0.1
#define BUILT_IN_LEAST_MOHM 8.0

static void declare_resistance(Outline *outline)
{
    const BoardFile *board = outline->board;
    double most_mohm = fmax(BUILT_IN_LEAST_MOHM, 1e3 * BUILT_IN_DROP_V * board->shunt.ohm / board->protection.ocd_v);

    if (!fet_path_is_metered(outline->equipment, NULL)) {
        step_declare_elsewhere(outline, "fets.resistance");
        return;
    }
    step_declare(outline, UNIT_MILLIOHM, fet_path_resistance_uncertainty_ohm(outline->equipment), "fets.resistance");
    step_give_limit(outline, (BuiltInLimit){"fets.resistance", -INFINITY, round(most_mohm),
                                            "0.1 V at the over-current threshold, and 8 mohm at the least"});
}

static bool declare(Outline *outline, GError **error)
{
    const Equipment *equipment = outline->equipment;
    const BoardFile *board = outline->board;
    double drop_v = hypot(pack_uncertainty_v(equipment, board->stack_rating_v),
                          board->cell_count * stack_uncertainty_v(equipment, board->cell_max_v));

    step_declare(outline, UNIT_VOLT, pack_uncertainty_v(equipment, 0), "discharge_fet.off");
    step_declare(outline, UNIT_MILLIVOLT, drop_v, "discharge_fet.on");
    step_declare(outline, UNIT_VOLT, drop_v, "charge_fet.off");
    step_declare(outline, UNIT_MILLIVOLT, drop_v, "charge_fet.on");
    for (int charging = 0; charging <= 1; charging++) {
        step_declare(outline, UNIT_VOLT, drop_v, "one_way.%s", charging ? "charge" : "discharge");
        step_give_limit(outline,
                        (BuiltInLimit){"one_way.*", -INFINITY, FET_PATH_BLOCKS_ABOVE_V, "a body diode's drop"});
    }
    declare_resistance(outline);
    return pack_can_charge(equipment, error) && pack_can_see_dead(equipment, error);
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

static bool record_resistance(Step *step, bool conducts, GError **error)
{
    Reading ohm = {0};

    if (!fet_path_is_metered(step->equipment, NULL))
        return true;
    /* A load that has stuck meanwhile, either way, would make any FETs look perfect. */
    if (conducts &&
        (!fet_path_resistance(step->fixture, &ohm, error) || !pack_check_conduction(step->fixture, &conducts, error)))
        return false;
    if (conducts)
        step_record(step, ohm, "fets.resistance");
    else
        step_record_symptom(step, NULL, SYMPTOM_NO_CURRENT, "fets.resistance");
    return pack_set_load(step->fixture, true, error);
}

/* After a trip, the other FET is the only way back: a pack must charge after UV, and discharge after OV. */
static bool record_one_way(Step *step, bool charging, GError **error)
{
    Reading drop_v;

    if (!board_set_fets(step->fixture, charging, !charging, error) || !fet_path_drop(step->fixture, &drop_v, error))
        return false;
    step_record(step, (Reading){fabs(drop_v.value), drop_v.uncertainty}, "one_way.%s",
                charging ? "charge" : "discharge");
    return true;
}

static bool prepare_charger(void *fixture, GError **error)
{
    return pack_prepare_charger(fixture, error);
}

static bool test_discharge(void *context, GError **error)
{
    Step *step = context;
    Reading pack_v;
    bool conducts;

    /* Without the load, any leakage would pass for conduction; so the load is proved first. */
    if (!board_set_fets(step->fixture, true, true, error) || !pack_check_conduction(step->fixture, &conducts, error) ||
        !pack_set_load(step->fixture, true, error) || !record_drop(step, false, "discharge_fet.on", error) ||
        !record_resistance(step, conducts, error) || !board_set_fets(step->fixture, true, false, error) ||
        !pack_measure_dead(step->fixture, &pack_v, error))
        return false;
    step_record(step, pack_v, "discharge_fet.off");
    return record_one_way(step, false, error) && pack_set_load(step->fixture, false, error);
}

/* With the charge FET off. */
static bool test_charge(Step *step, GError **error)
{
    return pack_attach_charger(step->fixture, error) && record_drop(step, true, "charge_fet.off", error) &&
           record_one_way(step, true, error) && board_set_fets(step->fixture, true, true, error) &&
           record_drop(step, true, "charge_fet.on", error) && board_command_fets(step->fixture, false, false, error);
}

static bool run(Step *step, GError **error)
{
    return bring_up_for_charger(step, error) &&
           SIDE_BY_SIDE(step->fixture, error, {test_discharge, step}, {prepare_charger, step->fixture}) &&
           test_charge(step, error);
}

const StepType STEP_FETS = {
    .name = "fets",
    .title = "Charge and discharge FETs",
    .declare = declare,
    .run = run,
};
