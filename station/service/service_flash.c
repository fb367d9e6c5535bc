#include "station/service/service_private.h"

#include "common/serial.h"
#include "fixtures/files/data_files.h"
#include "station/steps/methods/flashing.h"
#include "station/steps/methods/trims.h"

typedef struct {
    FlashingJob job;
    Calibration record;
    FlashingResult result;
} Task;

static void task_clear(Task *task)
{
    flashing_result_clear(&task->result);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Task, task_clear)

static bool require_pass(Store *store, const BoardFile *board, const char *serial, Task *task, ServiceReport *report,
                         GError **error)
{
    const char *kind = task->job.simulated ? "simulated" : "real";
    g_autoptr(GPtrArray) runs = service_history(store, board, serial, task->job.simulated, error);

    if (runs == NULL)
        return false;
    if (runs->len == 0)
        return bms_fail(error, BMS_ERROR_USAGE, "%s has no %s run of %s as a %s, so it does not get the application",
                        store_folder(store), kind, serial, board->name);

    const Record *latest = g_ptr_array_index(runs, runs->len - 1);
    if (latest->verdict != VERDICT_PASS)
        return bms_fail(error, BMS_ERROR_USAGE, "the latest %s run of %s, %s, is %s; only a PASS gets the application",
                        kind, serial, latest->run_id, verdict_name(latest->verdict));
    report->run_id = g_strdup(latest->run_id);
    task->job.check_record = true;
    task->job.record = trims_parse(record_fact(latest, "calibration.after"), &task->record) ? &task->record : NULL;
    return true;
}

static bool prepare(const Options *options, const ServiceFlash *request, const BoardFile *board, const char *driver,
                    Task *task, ServiceReport *report, GError **error)
{
    task->job = flashing_job(board, driver, request->application ? FLASHING_APPLICATION : FLASHING_TESTMODE);
    report->simulated = task->job.simulated;
    if (request->application ? !flashing_check_settings(board, FLASHING_APPLICATION, error)
                             : !flashing_check_mcu(board, error))
        return false;
    if (!request->application || request->force)
        return true;

    g_autofree char *serial = serial_from_label(request->serial, board->label_pattern, error);
    g_autoptr(Store) store = serial != NULL ? store_open(options->out, error) : NULL;
    return store != NULL && require_pass(store, board, serial, task, report, error);
}

static bool flash_without_bench(const Options *options, const ServiceFlash *request, ClockControl *control, Task *task,
                                ServiceReport *report, GError **error)
{
    g_autoptr(BoardFile) board = data_board_load(options->board, error);

    if (board == NULL || !prepare(options, request, board, request->driver, task, report, error))
        return false;

    MspdebugSetup setup = {"mspdebug", request->driver, request->device != NULL ? request->device : "", ""};
    g_autofree char *path = flashing_image_path(board, task->job.image);
    g_autoptr(Clock) clock = clock_new_real(control);
    g_autoptr(Port) port = mspdebug_port_open(&setup, task->job.mcu, path, clock, error);
    return port != NULL && flashing_load(port, &task->job, &task->result, error);
}

static bool load_on_bench(Step *step, void *context, GError **error)
{
    Task *task = context;

    return flashing_load_on_bench(step, &task->job, &task->result, error);
}

static bool flash_on_bench(Options *options, const ServiceFlash *request, ClockControl *control, Task *task,
                           ServiceReport *report, GError **error)
{
    g_autoptr(Station) station = service_station_new(options, control, error);
    const Setup *setup = station != NULL ? station_setup(station) : NULL;

    return setup != NULL && flashing_is_possible(setup->equipment, error) &&
           prepare(options, request, setup->board, setup->bench->programmer.driver, task, report, error) &&
           station_operate(station, options->seed, load_on_bench, task, error);
}

bool service_flash(Options *options, const ServiceFlash *request, ClockControl *control, ServiceReport *report,
                   GError **error)
{
    g_auto(Task) task = {0};

    if (request->driver != NULL ? !flash_without_bench(options, request, control, &task, report, error)
                                : !flash_on_bench(options, request, control, &task, report, error))
        return false;
    report->image = g_steal_pointer(&task.result.image);
    report->calibration = g_steal_pointer(&task.result.calibration);
    return true;
}
