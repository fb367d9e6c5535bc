#include "station/service/service_private.h"

#include <string.h>

#include "common/serial.h"
#include "station/steps/catalogue.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/trims.h"

/* The steps that find the trims, write them and verify them. */
static const StepType *const TRIM_STEPS[] = {&STEP_RAW_ACCURACY,      &STEP_TRIM,     &STEP_SHUNT,
                                             &STEP_WRITE_CALIBRATION, &STEP_ACCURACY, &STEP_CURRENT_ACCURACY,
                                             &STEP_RETENTION};

typedef struct {
    const Calibration *to_write; /* NULL: only read */
    Calibration held;
    bool present;
} Task;

static bool meet_firmware(Step *step, Task *task, GError **error)
{
    FirmwareIdentity identity;

    if (!bring_up_firmware(step, &identity, error))
        return false;
    if (!firmware_is_named(&identity, step->board->firmware.board) || !identity.protocol_supported)
        return bms_fail(error, BMS_ERROR_BOARD, "the board has not the test-mode firmware of a %s; load it with flash",
                        step->board->name);
    return firmware_read_calibration(board_firmware(step->fixture), &task->held, &task->present, error);
}

static bool visit_board(Step *step, void *context, GError **error)
{
    Task *task = context;

    if (!meet_firmware(step, task, error))
        return false;
    if (task->to_write == NULL)
        return true;
    if (task->present && memcmp(task->held.serial, task->to_write->serial, sizeof task->held.serial) != 0) {
        g_autofree char *serial = trims_serial(&task->held);

        return bms_fail(error, BMS_ERROR_USAGE, "the board in the fixture holds the record of %s; nothing was written",
                        serial);
    }
    return firmware_write_calibration(board_firmware(step->fixture), task->to_write, error) &&
           firmware_read_calibration(board_firmware(step->fixture), &task->held, &task->present, error) &&
           ((task->present && trims_equal(&task->held, task->to_write)) ||
            bms_fail(error, BMS_ERROR_BOARD, "the board does not give back the record that was written"));
}

static void append_trim(GString *table, const char *name, CalibrationTrim trim, double offset_step, const char *unit)
{
    char gain[G_ASCII_DTOSTR_BUF_SIZE];
    char offset[G_ASCII_DTOSTR_BUF_SIZE];

    g_string_append_printf(table, "  %-8s gain %7s %%   offset %7s %s\n", name,
                           g_ascii_formatd(gain, sizeof gain, "%+.3f", 100.0 * trim.gain / CALIBRATION_GAIN_ONE),
                           g_ascii_formatd(offset, sizeof offset, "%+.2f", trim.offset * offset_step), unit);
}

static char *tabulate(const Calibration *calibration)
{
    GString *table = g_string_new(NULL);

    for (unsigned cell = 0; cell < calibration->cell_count; cell++) {
        g_autofree char *name = g_strdup_printf("cell %02u", cell + 1);

        append_trim(table, name, calibration->cells[cell], CALIBRATION_CELL_OFFSET_UV * 1e-3, "mV");
    }
    append_trim(table, "shunt", calibration->shunt, CALIBRATION_SHUNT_OFFSET_NV * 1e-3, "uV");
    return g_string_free(table, FALSE);
}

static Verdict step_verdict(const Record *run, const StepType *type)
{
    for (guint i = 0; i < run->steps->len; i++) {
        const RecordStep *step = g_ptr_array_index(run->steps, i);

        if (strcmp(step->name, type->name) == 0)
            return step->verdict;
    }
    return VERDICT_SKIPPED;
}

static char *describe_run(const Record *run)
{
    bool shortened = record_fact(run, RECORD_FACT_SHORT_SERIAL) != NULL;

    return g_strdup_printf("run %s of %s%s%s, which is %s%s%s", run->run_id, run->started_utc,
                           shortened ? " for the serial " : "", shortened ? run->serial : "",
                           verdict_name(run->verdict), run->first_failure != NULL ? " at " : "",
                           run->first_failure != NULL ? run->first_failure : "");
}

/* A record in a board says nothing of whether that board went on to pass. */
static char *describe_origin(const GPtrArray *runs, const char *calibration, const char *folder)
{
    for (guint i = runs->len; i-- > 0;) {
        const Record *run = g_ptr_array_index(runs, i);

        if (step_verdict(run, &STEP_WRITE_CALIBRATION) == VERDICT_SKIPPED ||
            g_strcmp0(record_fact(run, "calibration.after"), calibration) != 0)
            continue;

        g_autofree char *writer = describe_run(run);
        g_autofree char *latest = describe_run(g_ptr_array_index(runs, runs->len - 1));
        return i + 1 == runs->len ? g_steal_pointer(&writer) : g_strdup_printf("%s; its latest is %s", writer, latest);
    }
    return g_strdup_printf("no run in %s, so its verdict is unknown", folder);
}

static bool find_origin(Station *station, const Calibration *held, ServiceReport *report, GError **error)
{
    g_autofree char *serial = trims_serial(held);
    Store *store = station_store(station);
    g_autoptr(GPtrArray) runs = service_history(store, station_setup(station)->board, serial, report->simulated, error);

    report->origin = runs != NULL ? describe_origin(runs, report->calibration, store_folder(store)) : NULL;
    return runs != NULL;
}

static bool operate(Station *station, uint32_t seed, const Calibration *to_write, ServiceReport *report, GError **error)
{
    Task task = {.to_write = to_write};

    report->simulated = station_is_simulated(station);
    if (!station_setup(station)->board->firmware.present)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "%s has no test-mode firmware that could hold a calibration; each run's report has the trims",
                        station_setup(station)->board->name);
    if (!station_operate(station, seed, visit_board, &task, error))
        return false;
    report->calibration = trims_describe(task.present ? &task.held : NULL);
    report->table = task.present ? tabulate(&task.held) : g_strdup("");
    return !task.present || find_origin(station, &task.held, report, error);
}

bool service_show_calibration(Options *options, ClockControl *control, ServiceReport *report, GError **error)
{
    g_autoptr(Station) station = service_station_new(options, control, error);

    return station != NULL && operate(station, options->seed, NULL, report, error);
}

/* NULL if none failed. */
static const char *failed_trim_step(const Record *run)
{
    for (size_t i = 0; i < G_N_ELEMENTS(TRIM_STEPS); i++) {
        if (step_verdict(run, TRIM_STEPS[i]) == VERDICT_FAIL)
            return TRIM_STEPS[i]->name;
    }
    return NULL;
}

/* A later failure says that the board has changed, so the search does not go on past one. */
static const Record *choose_run(const GPtrArray *runs, const char *run_id)
{
    for (guint i = runs->len; i-- > 0;) {
        const Record *run = g_ptr_array_index(runs, i);

        if (run_id != NULL
                ? strcmp(run->run_id, run_id) == 0
                : failed_trim_step(run) != NULL || step_verdict(run, &STEP_WRITE_CALIBRATION) == VERDICT_PASS)
            return run;
    }
    return NULL;
}

static bool take_record(const Record *run, Calibration *calibration, GError **error)
{
    if (failed_trim_step(run) != NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "run %s failed its step %s, so its trims are not restored", run->run_id,
                        failed_trim_step(run));
    if (step_verdict(run, &STEP_WRITE_CALIBRATION) != VERDICT_PASS || step_verdict(run, &STEP_ACCURACY) != VERDICT_PASS)
        return bms_fail(error, BMS_ERROR_USAGE, "run %s did not write and verify its trims, so they are not restored",
                        run->run_id);
    if (!trims_parse(record_fact(run, "calibration.after"), calibration) ||
        strncmp(calibration->serial, serial_short_form(run->serial).text, sizeof calibration->serial) != 0)
        return bms_fail(error, BMS_ERROR_USAGE, "run %s holds no record of %s that this version can read", run->run_id,
                        run->serial);
    return true;
}

bool service_restore_calibration(Options *options, const char *scanned, const char *run_id, ClockControl *control,
                                 ServiceReport *report, GError **error)
{
    g_autoptr(Station) station = service_station_new(options, control, error);
    Calibration calibration;

    if (station == NULL)
        return false;

    const BoardFile *board = station_setup(station)->board;
    bool simulated = station_is_simulated(station);
    g_autofree char *serial = serial_from_label(scanned, board->label_pattern, error);
    g_autoptr(GPtrArray) runs =
        serial != NULL ? service_history(station_store(station), board, serial, simulated, error) : NULL;
    if (runs == NULL)
        return false;

    const Record *run = choose_run(runs, run_id);
    if (run == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "%s has no %s run %s%sthat calibrated %s as a %s", options->out,
                        simulated ? "simulated" : "real", run_id != NULL ? run_id : "", run_id != NULL ? " " : "",
                        serial, board->name);
    report->run_id = g_strdup(run->run_id);
    return take_record(run, &calibration, error) && operate(station, options->seed, &calibration, report, error);
}
