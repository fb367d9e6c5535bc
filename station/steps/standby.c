/* The supply current in standby; and that the board really was in standby all that time, since a dead one draws less.
 */
#include "station/steps/catalogue.h"

#include "fixtures/terminals/ammeter.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/idle_current.h"

/* How much longer than its waits the measurement may take, with its relays and its instruments' commands. */
#define SPARE_SHARE 0.5
#define SPARE_S 1.5

static void declare(const Equipment *equipment, const void *settings, GArray *measurements)
{
    idle_current_declare(equipment, settings, 100e-6, "standby.current", measurements);
    step_declare(measurements, UNIT_COUNT, 0, "standby.held");
}

static bool run(Step *step, GError **error)
{
    FirmwareLink *firmware = board_firmware(step->fixture);
    const IdleCurrent *idle = step->settings;
    double waits_s = idle->settle_s + ammeter_least_time_s(step->equipment, idle->window_s);
    FirmwareStatus status;

    if (!bring_up_at_rest(step, error) || !firmware_stand_by(firmware, (1 + SPARE_SHARE) * waits_s + SPARE_S, error))
        return false;

    double entered_s = clock_now(step->clock);
    if (!board_isolate(step->fixture, error) || !idle_current_record(step, step->settings, "standby.current", error) ||
        !board_reconnect(step->fixture, error))
        return false;

    double periods = (clock_now(step->clock) - entered_s) / FIRMWARE_STANDBY_PERIOD_S;
    if (!firmware_read_status(firmware, &status, error))
        return false;
    step_record_flag(step, status.standby_wakeups + 1 >= (1 - FIRMWARE_SLEEP_TOLERANCE) * periods, "standby.held");
    return true;
}

const StepType STEP_STANDBY = {
    .name = "standby",
    .title = "Standby current",
    .board_lacks = bring_up_lacks_bq769x0,
    .settings_size = sizeof(IdleCurrent),
    .read_settings = idle_current_read,
    .is_possible = idle_current_is_possible,
    .declare = declare,
    .run = run,
    .floor = idle_current_add_floor,
};
