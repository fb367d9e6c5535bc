/* The step write_calibration writes the trims into the board, and proves that they are still there after its power has
 * been off. The step retention looks again as late as it can, for a memory that fades. */
#include "station/steps/catalogue.h"

#include <string.h>

#include "common/board_facts.h"
#include "fixtures/cells/stack.h"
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

static bool cycle_power(Step *step, double duration_s, GError **error)
{
    FirmwareStatus status;

    if (!fixture_switch_board_off(step->fixture, error))
        return false;

    double off_s = clock_now(step->clock);
    if (!clock_sleep(step->clock, duration_s, error) || !bring_up_board(step, error) ||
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
    if (!firmware_write_calibration(board_firmware(step->fixture), &step->findings->calibration, error))
        return false;
    step->findings->written_s = clock_now(step->clock);
    return check_stored(step, "calibration.read_back", error) &&
           cycle_power(step, *(const double *)step->settings, error) &&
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

typedef struct {
    double off_s;
    double age_s; /* of the record when it is read, at the least */
} Retention;

static void read_retention(Ini *ini, const char *section, const BoardFile *board, void *settings)
{
    Retention *retention = settings;

    read_settings(ini, "step.write_calibration", board, &retention->off_s);
    retention->age_s = ini_number(ini, section, "after_s", 0, 3600, 6);
}

static void declare_retention(const Equipment *equipment, const void *settings, GArray *measurements)
{
    (void)equipment;
    (void)settings;
    step_declare_proof(measurements, "retention.record");
}

static bool run_retention(Step *step, GError **error)
{
    const Retention *retention = step->settings;
    double wanting_s = step->findings->written_s + retention->age_s - clock_now(step->clock);

    return cycle_power(step, fmax(retention->off_s, wanting_s), error) && check_stored(step, "retention.record", error);
}

static void add_retention_floor(Floor *floor, const void *settings)
{
    floor_add(floor, WAIT_POWER_OFF, ((const Retention *)settings)->off_s);
    floor_add(floor, WAIT_SOURCE, 2 * stack_settling_s(floor->equipment));
    floor_add_relays(floor, 3);
}

const StepType STEP_RETENTION = {
    .name = "retention",
    .title = "Calibration kept",
    .needs = "write_calibration",
    .settings_size = sizeof(Retention),
    .read_settings = read_retention,
    .declare = declare_retention,
    .run = run_retention,
    .floor = add_retention_floor,
};
