/* Only reading commands are used. Supervising would tell more, but it opens FETs. */
#include "station/monitor/monitor_session.h"

#include <math.h>
#include <string.h>

#include "drivers/board/bq76925_dump.h"
#include "drivers/board/bq769x0_dump.h"

#define DEFAULT_INTERVAL_S 1.0
#define ADAPTER_HZ 80e3

typedef struct {
    const BoardFile *board;
    Controller *controller;
    Bq769x0 *bq769x0;
    Bq76925 *bq76925;
} Chips;

static double celsius_of(FirmwareTemperature temperature, const char *sensor, MonitorReading *reading)
{
    if (temperature.state == FIRMWARE_SENSOR_SOUND)
        return temperature.celsius;
    monitor_list_add(reading->faults, "%s %s", sensor, temperature.state == FIRMWARE_SENSOR_OPEN ? "open" : "shorted");
    return NAN;
}

static bool read_temperatures(const Chips *chips, MonitorReading *reading, GError **error)
{
    static const char *const NAMES[BOARD_MAX_THERMISTORS] = {"thermistor 1", "thermistor 2", "thermistor 3"};
    unsigned count = MIN(chips->board->thermistors.count, BOARD_MAX_THERMISTORS);
    FirmwareTemperature temperatures[BOARD_MAX_THERMISTORS] = {0};

    if (count > 0 && !chips->controller->ops->read_thermistors(chips->controller, temperatures, error))
        return false;
    for (unsigned i = 0; i < count; i++)
        reading->thermistors_c[i] = celsius_of(temperatures[i], NAMES[i], reading);
    if (!chips->board->sensing.lmt01)
        return true;
    if (!firmware_read_lmt01(chips->controller->firmware, temperatures, error))
        return false;
    reading->lmt01_c = celsius_of(temperatures[0], "LMT01", reading);
    return true;
}

static bool read_bq769x0(const Chips *chips, MonitorReading *reading, GError **error)
{
    reading->registers = bq769x0_dump(chips->bq769x0, error);
    if (reading->registers == NULL)
        return false;
    monitor_reading_interpret_bq769x0(reading, chips->board->afe.inputs);
    return true;
}

static bool read_bq76925(const Chips *chips, MonitorReading *reading, GError **error)
{
    Bq76925Status status;

    reading->registers = bq76925_dump(chips->bq76925, error);
    if (reading->registers == NULL || !bq76925_read_status(chips->bq76925, &status, error))
        return false;
    if (status.alert)
        monitor_list_add(reading->faults, "ALERT");
    reading->balancing = registers_value(reading->registers, BQ76925_BAL_CTL) & ((1U << BQ76925_CELLS) - 1);
    return true;
}

static bool read_board(const Chips *chips, MonitorReading *reading, GError **error)
{
    if (!controller_read_cells(chips->controller, FIRMWARE_TRIMMED, reading->cells_v, error) ||
        !controller_read_current(chips->controller, FIRMWARE_TRIMMED, &reading->current_a, error) ||
        !read_temperatures(chips, reading, error))
        return false;
    for (unsigned cell = 0; cell < chips->board->cell_count; cell++)
        reading->stack_v += reading->cells_v[cell];
    return chips->bq76925 != NULL ? read_bq76925(chips, reading, error) : read_bq769x0(chips, reading, error);
}

static bool start_converters(const MonitorSession *session, Bq769x0 *afe, GError **error)
{
    return bq769x0_start_converters(afe, error) && bq769x0_select_thermistors(afe, error) &&
           clock_sleep(session->clock, FIRMWARE_THERMISTOR_WAIT_S, error);
}

/* The first reading waits seconds for converters to start, and would not be of one moment. */
static bool warm_up(const MonitorSession *session, const Chips *chips, GError **error)
{
    g_auto(MonitorReading) discarded = monitor_reading_new();
    FirmwareStatus status = {0};

    if (chips->board->firmware.present ? !firmware_read_status(chips->controller->firmware, &status, error)
                                       : !start_converters(session, chips->bq769x0, error))
        return false;
    if (!status.calibrated)
        monitor_notice(session, "The board holds no calibration: its readings are untrimmed.");
    return read_board(chips, &discarded, error);
}

bool monitor_over_i2c(MonitorSession *session, Controller *controller, Bq769x0 *bq769x0, Bq76925 *bq76925,
                      GError **error)
{
    Chips chips = {session->board, controller, bq769x0, bq76925};
    double interval_s = session->request->interval_s > 0 ? session->request->interval_s : DEFAULT_INTERVAL_S;

    if (!warm_up(session, &chips, error))
        return false;
    while (!monitor_is_over(session, fmax(session->due_s, clock_now(session->clock)))) {
        g_auto(MonitorReading) reading = monitor_reading_new();

        if (!monitor_wait_until(session, session->due_s, error))
            return false;

        double time_s = clock_now(session->clock);
        if (!read_board(&chips, &reading, error) || !monitor_publish(session, &reading, time_s, interval_s, error))
            return false;
    }
    return true;
}

static bool meet_firmware(const MonitorSession *session, FirmwareLink *firmware, GError **error)
{
    const BoardFile *board = session->board;
    FirmwareIdentity identity;
    g_autoptr(GError) cause = NULL;

    if (!firmware_identify(firmware, clock_now(session->clock) + board->firmware.boot_s, &identity, &cause)) {
        g_set_error(error, cause->domain, cause->code, "%s%s", cause->message,
                    bms_error_is(cause, BMS_ERROR_BOARD)
                        ? ". --i2c needs a board that is awake and runs the test-mode firmware: an application is "
                          "itself the master of the bus, which the adapter cannot share"
                        : "");
        return false;
    }
    if (!identity.protocol_supported)
        return bms_fail(error, BMS_ERROR_BOARD, "the firmware speaks protocol %u, which this station does not",
                        identity.protocol);
    return (firmware_is_named(&identity, board->firmware.board) && identity.cell_count == board->cell_count) ||
           bms_fail(error, BMS_ERROR_USAGE, "the firmware is that of a %s with %u cells, not of %s; check --board",
                    identity.board, identity.cell_count, board->name);
}

static const I2cModel *choose_adapter(const MonitorRequest *request, GError **error)
{
    g_autofree char *names = i2c_model_names();
    PortLink link;

    if (!port_address_check(request->address, &link, error))
        return NULL;

    const I2cModel *model = request->i2c_model != NULL ? i2c_model_find(request->i2c_model) : i2c_model_usual(link);
    if (model == NULL)
        bms_set_error(error, BMS_ERROR_USAGE, "--i2c-model is %s, not \"%s\"", names, request->i2c_model);
    else if (model->link != link)
        bms_set_error(error, BMS_ERROR_USAGE, "the model %s has an %s address", model->name, i2c_model_scheme(model));
    return model != NULL && model->link == link ? model : NULL;
}

bool monitor_over_adapter(MonitorSession *session, PortHub *hub, GError **error)
{
    const MonitorRequest *request = session->request;
    const BoardFile *board = session->board;
    const I2cModel *model = choose_adapter(request, error);

    if (model == NULL)
        return false;

    I2cSetup setup = {ADAPTER_HZ, model->open_drain, !request->no_clock_stretching};
    g_autoptr(Port) port = port_hub_open(hub, request->address, NULL, error);
    if (port == NULL) {
        g_prefix_error(error, "%s: ", request->address);
        return false;
    }

    g_autoptr(I2c) i2c = i2c_new(port, model->name, &setup);
    g_autoptr(FirmwareLink) firmware = firmware_link_new(i2c, NULL, board->firmware.baud);
    g_autoptr(Bq76925) bq76925 = board->afe.family == AFE_BQ76925 ? bq76925_new(i2c) : NULL;
    g_autoptr(Bq769x0) bq769x0 = bq76925 == NULL ? bq769x0_new(i2c, bq769x0_variant(board->afe.variant),
                                                               board->afe.inputs, board->afe.cell_count)
                                                 : NULL;
    Controller controller = controller_make(board, session->clock, firmware, bq769x0);
    return i2c_start(i2c, error) && (!board->firmware.present || meet_firmware(session, firmware, error)) &&
           monitor_over_i2c(session, &controller, bq769x0, bq76925, error);
}
