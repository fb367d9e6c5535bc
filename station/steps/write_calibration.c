/* Writes the trims into the board, and proves that they are still there after its power has been off. */
#include "station/steps/catalogue.h"

#include <string.h>

#include "common/board_facts.h"
#include "fixtures/stack.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/floor.h"
#include "station/steps/methods/trims.h"

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *off_s)
{
    (void)board;
    *(double *)off_s = ini_number(ini, section, "power_off_ms", 0, 30000, 200) * 1e-3;
}

static void declare(const Equipment *equipment, const void *settings, GArray *measurements)
{
    (void)equipment;
    (void)settings;
    step_declare(measurements, UNIT_COUNT, 0, "calibration.read_back");
    step_declare(measurements, UNIT_COUNT, 0, "calibration.retained");
}

static void fill_text(char *field, size_t capacity, const char *text)
{
    memset(field, 0, capacity);
    memcpy(field, text, strnlen(text, capacity));
}

static void sign(const Step *step, Calibration *calibration)
{
    GDate epoch;

    g_date_clear(&epoch, 1);
    g_date_set_dmy(&epoch, 1, G_DATE_JANUARY, 2000);
    calibration->cell_count = (uint8_t)step->board->cell_count;
    calibration->day = (uint16_t)CLAMP(g_date_days_between(&epoch, &step->today), 0, UINT16_MAX);
    fill_text(calibration->serial, sizeof calibration->serial, step->serial);
    fill_text(calibration->station, sizeof calibration->station, step->equipment->bench->station);
}

static bool check_stored(Step *step, const char *measurement, GError **error)
{
    g_autofree char *description = NULL;
    Calibration stored;
    bool present = false;

    if (!firmware_read_calibration(board_firmware(step->fixture), &stored, &present, error))
        return false;
    description = trims_describe(present ? &stored : NULL);
    step_record_fact(step, "calibration.after", description);
    step_record_flag(step, present && trims_equal(&stored, &step->findings->calibration), "%s", measurement);
    return true;
}

static bool cycle_power(Step *step, GError **error)
{
    FirmwareStatus status;

    if (!fixture_switch_board_off(step->fixture, error))
        return false;

    double off_s = clock_now(step->clock);
    if (!clock_sleep(step->clock, *(const double *)step->settings, error) || !bring_up_board(step, error) ||
        !firmware_read_status(board_firmware(step->fixture), &status, error))
        return false;
    /* The MCU's clock may be a few per cent fast. */
    if (status.uptime_s > 1.05 * (clock_now(step->clock) - off_s))
        return bms_fail(
            error, BMS_ERROR_BENCH,
            "the MCU kept running while the cells were off; raise power_off_ms, or find what feeds the board");
    return true;
}

static bool run(Step *step, GError **error)
{
    if (!bring_up_board(step, error))
        return false;

    g_autofree char *held = trims_serial(&step->findings->calibration);
    if (held[0] != '\0' && strcmp(held, step->serial) != 0)
        step_record_fact(step, FACT_REASSIGNED, held);
    sign(step, &step->findings->calibration);
    /* If the run ends in mid-write, the board holds either record. */
    step_record_fact(step, "calibration.after", "unknown");
    return firmware_write_calibration(board_firmware(step->fixture), &step->findings->calibration, error) &&
           check_stored(step, "calibration.read_back", error) && cycle_power(step, error) &&
           check_stored(step, "calibration.retained", error);
}

static void add_floor(Floor *floor, const void *settings)
{
    const BoardFile *board = floor->equipment->board;

    floor_add(floor, WAIT_POWER_OFF, *(const double *)settings);
    floor_add(floor, WAIT_SOURCE, 2 * stack_settling_s(floor->equipment));
    floor_add_relays(floor, 3);
    /* The next step's wait for its first readings passes at the same time. */
    floor_add(floor, WAIT_BOOT,
              fmax(0, afe_of(board)->boot_wait_s(board->afe.inputs) - afe_of(board)->cell_wait_s(board->afe.inputs)));
}

const StepType STEP_WRITE_CALIBRATION = {
    .name = "write_calibration",
    .title = "Write the calibration",
    .needs = "trim",
    .needs_no_failure = true,
    .settings_size = sizeof(double),
    .read_settings = read_settings,
    .declare = declare,
    .run = run,
    .floor = add_floor,
};
