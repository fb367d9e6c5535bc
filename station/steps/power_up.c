/* Powers the board under a current limit, and wakes it with its button. */
#include "station/steps/catalogue.h"

#include "fixtures/cells/stack.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/floor.h"

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *limit_a)
{
    (void)board;
    *(double *)limit_a = ini_number(ini, section, "current_limit_ma", 5, 500, BRING_UP_CURRENT_LIMIT_A * 1e3) * 1e-3;
}

static void declare(const Equipment *equipment, const void *settings, GArray *measurements)
{
    (void)equipment;
    (void)settings;
    step_declare(measurements, UNIT_COUNT, 0, "power_up.awake");
}

static bool run(Step *step, GError **error)
{
    step->findings->current_limit_a = *(const double *)step->settings;
    if (!bring_up_power(step, error))
        return false;
    step_record_flag(step, board_is_awake(step->fixture), "power_up.awake");
    return true;
}

static void add_floor(Floor *floor, const void *settings)
{
    const BoardFile *board = floor->equipment->board;

    (void)settings;
    floor_add(floor, WAIT_SOURCE, stack_settling_s(floor->equipment));
    floor_add_relays(floor, 2);
    floor_add_longer(floor, WAIT_BOOT, afe_of(board)->boot_wait_s(board->afe.inputs), WAIT_METER,
                     floor_metering_s(floor, board->cell_count));
}

const StepType STEP_POWER_UP = {
    .name = "power_up",
    .title = "Power up and wake",
    .settings_size = sizeof(double),
    .read_settings = read_settings,
    .declare = declare,
    .run = run,
    .floor = add_floor,
};
