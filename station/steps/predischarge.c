/* The current that the pre-discharge path would give into a short, from how it divides the stack with the pack load. */
#include "station/steps/catalogue.h"

#include "common/uncertainty.h"
#include "fixtures/cells/stack.h"
#include "fixtures/terminals/pack.h"
#include "station/steps/methods/bring_up.h"

static const char *board_lacks(const BoardFile *board)
{
    return board->predischarge_ohm == 0 ? "a predischarge_ohm" : NULL;
}

static Reading short_circuit_current(const Equipment *equipment, Reading stack_v, Reading pack_v)
{
    Reading drop_v = reading_difference(stack_v, pack_v);
    /* A drop that is lost in its uncertainty still gives a finite current, and one far out of limits. */
    double known_drop_v = fmax(drop_v.value, drop_v.uncertainty);
    double amps = equipment->board->predischarge_v * pack_v.value / (equipment->bench->pack_load_ohm * known_drop_v);

    return (Reading){amps, fabs(amps) * hypot(drop_v.uncertainty / known_drop_v,
                                              uncertainty_of_bound(equipment->bench->pack_load_tolerance))};
}

static bool declare(Outline *outline, GError **error)
{
    const Equipment *equipment = outline->equipment;
    const BoardFile *board = outline->board;
    double load_ohm = equipment->bench->pack_load_ohm;
    Reading stack_v = {board->cell_count * stack_resting_v(board),
                       board->cell_count * stack_uncertainty_v(equipment, board->cell_max_v)};
    Reading pack_v = {stack_v.value * load_ohm / (load_ohm + board->predischarge_ohm),
                      pack_uncertainty_v(equipment, stack_v.value)};

    step_declare(outline, UNIT_MILLIAMPERE, short_circuit_current(equipment, stack_v, pack_v).uncertainty,
                 "predischarge.current");
    return pack_can_load(equipment, error);
}

static bool run(Step *step, GError **error)
{
    FirmwareLink *firmware = board_firmware(step->fixture);
    Reading stack_v;
    Reading pack_v;

    /* Any voltage will do. This one saves a step with the charger from waiting for the AFE, should it follow. */
    if (!(pack_can_charge(step->equipment, NULL) ? bring_up_for_charger(step, error) : bring_up_board(step, error)) ||
        !pack_set_load(step->fixture, true, error) || !firmware_set_overrides(firmware, true, 0, error) ||
        !pack_measure(step->fixture, &pack_v, error) || !stack_measure_total(step->fixture, &stack_v, error) ||
        !firmware_set_overrides(firmware, false, 0, error))
        return false;
    step_record(step, short_circuit_current(step->equipment, stack_v, pack_v), "predischarge.current");
    return true;
}

const StepType STEP_PREDISCHARGE = {
    .name = "predischarge",
    .title = "Pre-discharge",
    .traits = STEP_SPARES_THERMISTORS,
    .board_lacks = board_lacks,
    .declare = declare,
    .run = run,
};
