/* In standby the firmware looks at the pack terminals: it must find a load, a charger, and nothing when they are bare.
 */
#include "station/steps/catalogue.h"

#include "fixtures/terminals/pack.h"
#include "station/steps/methods/bring_up.h"

#define WAKE_UPS 2
/* On a slow oscillator too. */
#define WATCH_S (1.2 * WAKE_UPS * FIRMWARE_STANDBY_PERIOD_S)
/* For a busy computer. */
#define SPARE_S 0.5

static const char *board_lacks(const BoardFile *board)
{
    return board->predischarge_ohm == 0 ? "a predischarge_ohm" : NULL;
}

static bool declare(Outline *outline, GError **error)
{
    step_declare(outline, UNIT_COUNT, 0, "detection.nothing");
    step_declare(outline, UNIT_COUNT, 0, "detection.load");
    step_declare(outline, UNIT_COUNT, 0, "detection.charger");
    return pack_can_charge(outline->equipment, error);
}

static bool expect(Step *step, bool charger, bool load, const char *name, GError **error)
{
    FirmwareLink *firmware = board_firmware(step->fixture);
    bool found_charger;
    bool found_load;

    if (!firmware_stand_by(firmware, WATCH_S + SPARE_S, error) || !clock_sleep(step->clock, WATCH_S, error) ||
        !firmware_read_detection(firmware, &found_charger, &found_load, error))
        return false;
    step_record_flag(step, found_charger == charger && found_load == load, "%s", name);
    return true;
}

static bool run(Step *step, GError **error)
{
    /* The firmware compares the terminals with the cells as the AFE last read them. */
    return bring_up_for_charger(step, error) && bring_up_await_cells(step, error) &&
           pack_await_charger_gone(step->fixture, error) && expect(step, false, false, "detection.nothing", error) &&
           pack_set_load(step->fixture, true, error) && expect(step, false, true, "detection.load", error) &&
           pack_set_load(step->fixture, false, error) && pack_attach_charger(step->fixture, error) &&
           expect(step, true, false, "detection.charger", error);
}

const StepType STEP_DETECTION = {
    .name = "detection",
    .title = "Charger and load detection",
    .board_lacks = board_lacks,
    .declare = declare,
    .run = run,
};
