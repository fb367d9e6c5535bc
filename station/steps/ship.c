/* Puts the board into ship mode, and measures what it still draws: from the stack, and from each cell alone. */
#include "station/steps/catalogue.h"

#include "fixtures/cells/drain.h"
#include "fixtures/cells/stack.h"
#include "fixtures/terminals/ammeter.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/idle_current.h"

typedef struct {
    const char *name;
    Unit unit;
    BuiltInLimit limit;
} Drain;

/* A ladder sees so much less that its rows have a name and a limit of their own. */
static const Drain DRAINS[] = {
    {"cell_drain", UNIT_MICROAMPERE, {"cell_drain.*", -INFINITY, 1e6 * DRAIN_MOST_A, "0.44 Ah a year"}},
    {"ladder_drain",
     UNIT_MILLIAMPERE,
     {"ladder_drain.*", -INFINITY, 1e3 * DRAIN_MOST_ON_LADDER_A, "the least that a ladder can see"}},
};

static const Drain *drain_on(const Equipment *equipment)
{
    return &DRAINS[equipment->bench->cells.ladder];
}

static bool declare(Outline *outline, GError **error)
{
    const Equipment *equipment = outline->equipment;
    const Drain *drain = drain_on(equipment);

    idle_current_declare(outline, outline->settings, 5e-6, "ship.current");
    for (unsigned cell = 0; cell < outline->board->cell_count && drain_can_measure(equipment, NULL); cell++) {
        step_declare(outline, drain->unit, drain_uncertainty_a(equipment), "%s.%02u", drain->name, cell + 1);
        step_give_limit(outline, drain->limit);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(DRAINS); i++) {
        for (unsigned cell = 0; cell < outline->board->cell_count; cell++)
            step_declare_elsewhere(outline, "%s.%02u", DRAINS[i].name, cell + 1);
    }
    return ammeter_can_measure(equipment, error);
}

static bool prepare_cells(void *step, GError **error)
{
    return bring_up_prepare_cells(step, error);
}

/* The meter scans while the AFE boots. Nothing is blamed until that is over. */
static bool prove_channels(Step *step, GError **error)
{
    bool proven = false;

    if (!bring_up_board(step, error) || !bring_up_clear_faults(step, error) ||
        !drain_try_channels(step->fixture, &proven, error))
        return false;
    return proven ? bring_up_calm(step, error)
                  : bring_up_at_rest(step, error) && drain_prove_channels(step->fixture, error);
}

static bool record_drains(Step *step, GError **error)
{
    Reading drains_a[BOARD_MAX_CELLS];

    if (!drain_measure(step->fixture, (Task){prepare_cells, step}, drains_a, error))
        return false;
    /* Afterwards, so that a channel that has stuck meanwhile is found too. */
    if (!step->equipment->bench->cells.ladder && !prove_channels(step, error))
        return false;
    for (unsigned cell = 0; cell < step->board->cell_count; cell++)
        step_record(step, drains_a[cell], "%s.%02u", drain_on(step->equipment)->name, cell + 1);
    return true;
}

static bool run(Step *step, GError **error)
{
    return bring_up_at_rest(step, error) && board_enter_ship(step->fixture, error) &&
           idle_current_record(step, step->settings, "ship.current", error) &&
           (!drain_can_measure(step->equipment, NULL) || record_drains(step, error));
}

const StepType STEP_SHIP = {
    .name = "ship",
    .title = "Ship current",
    .settings = {.size = sizeof(IdleCurrent), .read = idle_current_read},
    .declare = declare,
    .run = run,
};
