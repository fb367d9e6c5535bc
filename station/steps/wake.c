/* Ship mode opens the FETs, and the button ends it; so does a charger, on a board that has that circuit. */
#include "common/symptom.h"
#include "station/steps/catalogue.h"

#include "fixtures/cells/stack.h"
#include "fixtures/terminals/pack.h"
#include "station/steps/methods/bring_up.h"

/* Of the bottom of the cells' range; it leaves room for a ladder's unequal rungs. */
#define EMPTY_SHARE 0.97

static bool declare(Outline *outline, GError **error)
{
    step_declare(outline, UNIT_VOLT, pack_uncertainty_v(outline->equipment, 0), "wake.pack_in_ship");
    step_declare(outline, UNIT_COUNT, 0, "wake.button");
    if (outline->board->charger_wakes)
        step_declare(outline, UNIT_COUNT, 0, "wake.charger");
    return (!outline->board->charger_wakes || pack_can_charge(outline->equipment, error)) &&
           pack_can_see_dead(outline->equipment, error);
}

/* A board that had never gone to sleep would answer too, so its firmware must have started since the stimulus. One
 * without firmware must be silent just before. */
static bool record_waking(Step *step, bool (*stimulus)(Fixture *, GError **), const char *name, GError **error)
{
    bool has_firmware = step->board->firmware.present;
    FirmwareStatus status = {0};
    bool answers = false;

    if (!clock_sleep(step->clock, BRING_UP_ASLEEP_S, error) ||
        (!has_firmware && !board_listen(step->fixture, &answers, error)))
        return false;
    if (answers) {
        step_record_failure(step, &(Reading){0, 0}, "the board leaves ship mode by itself", "%s", name);
        return true;
    }

    double stimulus_s = clock_now(step->clock);
    if (!stimulus(step->fixture, error) ||
        !board_look_for_life(step->fixture, clock_now(step->clock), &answers, error) ||
        !pack_remove_charger(step->fixture, error))
        return false;
    if (!answers) {
        step_record_flag(step, false, "%s", name);
        return bms_fail_with(error, BMS_ERROR_BOARD, SYMPTOM_STAYS_IN_SHIP, "the board stays in ship mode");
    }
    if (!bring_up_board(step, error) ||
        (has_firmware && !firmware_read_status(board_firmware(step->fixture), &status, error)))
        return false;
    if (status.uptime_s > 1.05 * (clock_now(step->clock) - stimulus_s))
        step_record_symptom(step, &(Reading){0, 0}, SYMPTOM_MCU_RUNS_IN_SHIP, "%s", name);
    else
        step_record_flag(step, true, "%s", name);
    return true;
}

static bool run(Step *step, GError **error)
{
    Reading pack_v;

    if (!(step->board->charger_wakes ? bring_up_for_charger(step, error) : bring_up_at_rest(step, error)) ||
        !board_set_fets(step->fixture, true, true, error) || !board_enter_ship(step->fixture, error) ||
        !pack_set_load(step->fixture, true, error) || !pack_measure_dead(step->fixture, &pack_v, error) ||
        !pack_set_load(step->fixture, false, error))
        return false;
    step_record(step, pack_v, "wake.pack_in_ship");
    /* Cell 1 feeds the button, and a pack that has shut itself down is empty. */
    if (!stack_set(step->fixture, EMPTY_SHARE * step->board->cell_min_v, SPREAD_PLAIN, error) ||
        !record_waking(step, board_press_wake, "wake.button", error))
        return false;
    return !step->board->charger_wakes ||
           (board_enter_ship(step->fixture, error) && record_waking(step, pack_attach_charger, "wake.charger", error));
}

const StepType STEP_WAKE = {
    .name = "wake",
    .title = "Waking from ship mode",
    .declare = declare,
    .run = run,
};
