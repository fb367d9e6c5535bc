/* The step write_calibration writes the trims into the board, and proves that they are still there after its power has
 * been off. The step retention looks again as late as it can, for a memory that fades. */
#include "station/steps/catalogue.h"

#include <string.h>

#include "common/board_facts.h"
#include "common/serial.h"
#include "firmware_testmode/protocol/protocol.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/power_cycle.h"
#include "station/steps/methods/trims.h"

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *settings)
{
    (void)board;
    ((PowerCycle *)settings)->off_s = ini_number(ini, section, "power_off_ms", 0, 30000, 200) * 1e-3;
}

static bool declare(Outline *outline, GError **error)
{
    const I2cModel *adapter = i2c_model_find(outline->equipment->bench->instruments[ROLE_I2C].model);
    size_t frame_bytes = PROTOCOL_FRAME_BYTES(CALIBRATION_BYTES(outline->board->cell_count));

    step_declare(outline, UNIT_COUNT, 0, "calibration.read_back");
    step_declare(outline, UNIT_COUNT, 0, "calibration.retained");
    return outline->board->firmware.over_serial || frame_bytes <= adapter->longest_write ||
           bms_fail(error, BMS_ERROR_USAGE,
                    "its %s writes at most %zu bytes, and the record takes %zu; set link = serial in the board file",
                    adapter->name, adapter->longest_write, frame_bytes);
}

static bool check_stored(Step *step, const Calibration *written, const char *measurement, GError **error)
{
    g_autofree char *description = NULL;
    Calibration stored;
    bool present = false;

    if (!firmware_read_calibration(board_firmware(step->fixture), &stored, &present, error))
        return false;
    description = trims_describe(present ? &stored : NULL);
    step_record_fact(step, "calibration.after", description);
    step_record_flag(step, present && trims_equal(&stored, written), "%s", measurement);
    return true;
}

static bool run(Step *step, GError **error)
{
    const PowerCycle *cycle = step->settings;
    Calibration *record = &step->yields->calibration.record;

    if (!bring_up_board(step, error))
        return false;

    g_autofree char *held = trims_serial(bring_up_held_record(step));
    if (held[0] != '\0' && strcmp(held, serial_short_form(step->serial).text) != 0)
        step_record_fact(step, FACT_REASSIGNED, held);
    *record = trims_of_yields(step);
    /* If the run ends in mid-write, the board holds either record. */
    step_record_fact(step, "calibration.after", "unknown");
    if (!firmware_write_calibration(board_firmware(step->fixture), record, error))
        return false;
    step->yields->calibration.written_s = clock_now(step->clock);
    return check_stored(step, record, "calibration.read_back", error) && power_cycle_run(step, cycle->off_s, error) &&
           check_stored(step, record, "calibration.retained", error);
}

const StepType STEP_WRITE_CALIBRATION = {
    .name = "write_calibration",
    .title = "Write the calibration",
    .traits = STEP_CHANGES_BOARD,
    .needs = YIELD_CELL_TRIMS,
    .uses = YIELD_SHUNT_TRIM | YIELD_CHANNEL_ORDER,
    .yields = YIELD_CALIBRATION,
    .settings = {.size = sizeof(PowerCycle), .read = read_settings},
    .without_firmware = &STEP_HAND_OVER,
    .declare = declare,
    .run = run,
};

static void read_retention(Ini *ini, const char *section, const BoardFile *board, void *settings)
{
    read_settings(ini, "step.write_calibration", board, settings);
    ((PowerCycle *)settings)->record_age_s = ini_number(ini, section, "after_s", 0, 3600, 6);
}

static bool declare_retention(Outline *outline, GError **error)
{
    (void)error;
    step_declare_proof(outline, "retention.record");
    return true;
}

static bool run_retention(Step *step, GError **error)
{
    const PowerCycle *cycle = step->settings;
    double wanting_s = step->given->calibration.written_s + cycle->record_age_s - clock_now(step->clock);

    return power_cycle_run(step, fmax(cycle->off_s, wanting_s), error) &&
           check_stored(step, &step->given->calibration.record, "retention.record", error);
}

const StepType STEP_RETENTION = {
    .name = "retention",
    .title = "Calibration kept",
    .needs = YIELD_CALIBRATION,
    .settings = {.size = sizeof(PowerCycle), .read = read_retention},
    .board_lacks = bring_up_lacks_firmware,
    .declare = declare_retention,
    .run = run_retention,
};
