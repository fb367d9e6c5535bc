/* The supply current in standby; and that the board really was in standby all that time, since a dead one draws less.
 */
#include "station/steps/catalogue.h"

#include "fixtures/terminals/ammeter.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/idle_current.h"

/* How much longer than its waits the measurement may take, with its relays and its instruments' commands. */
#define SPARE_SHARE 0.5
#define SPARE_S 1.5

static bool declare(Outline *outline, GError **error)
{
    idle_current_declare(outline, outline->settings, 100e-6, "standby.current");
    step_declare(outline, UNIT_COUNT, 0, "standby.held");
    if (outline->board->firmware.present && !outline->board->firmware.mailbox &&
        outline->equipment->bench->operator_role < ROLE_SUPPLY)
        return bms_fail(error, BMS_ERROR_USAGE, "this board's standby is timed, and would end before a person is done");
    return ammeter_can_measure(outline->equipment, error);
}

static bool run(Step *step, GError **error)
{
    Controller *controller = board_controller(step->fixture);
    const IdleCurrent *idle = step->settings;
    double waits_s = idle->settle_s + ammeter_least_time_s(step->equipment, idle->window_s);
    bool held;

    if (!bring_up_at_rest(step, error) ||
        !controller->ops->stand_by(controller, (1 + SPARE_SHARE) * waits_s + SPARE_S, error))
        return false;

    double entered_s = clock_now(step->clock);
    if (!board_isolate(step->fixture, error) || !idle_current_record(step, step->settings, "standby.current", error) ||
        !board_reconnect(step->fixture, error))
        return false;

    if (!controller->ops->end_standby(controller, clock_now(step->clock) - entered_s, &held, error))
        return false;
    step_record_flag(step, held, "standby.held");
    return true;
}

const StepType STEP_STANDBY = {
    .name = "standby",
    .title = "Standby current",
    .traits = STEP_METERS_NO_CELL,
    .settings = {.size = sizeof(IdleCurrent), .read = idle_current_read},
    .board_lacks = bring_up_lacks_bq769x0,
    .declare = declare,
    .run = run,
};
