/* Checks the request, and reaches the board: on a bench, or by an adapter alone. */
#include "station/monitor/monitor_session.h"

#include "fixtures/cells/bleed.h"
#include "fixtures/files/data_files.h"
#include "station/service/service.h"
#include "station/steps/methods/bring_up.h"

#define APPLICATION_SETTING "firmware.application="
/* From its boot to frames that hold every reading: the thermistors, and then the task of once a second. */
#define APPLICATION_START_S (FIRMWARE_THERMISTOR_WAIT_S + 1.5)

void monitor_request_clear(MonitorRequest *request)
{
    g_free(request->address);
    g_free(request->i2c_model);
    g_free(request->log);
    monitor_command_clear(&request->command);
}

static bool sends_status_frames(const BoardFile *board)
{
    return board->firmware.status_frames && board->afe.family == AFE_BQ769X0 && board->cell_count <= STATUS_FRAME_CELLS;
}

static bool check_request(MonitorSession *session, GError **error)
{
    const MonitorRequest *request = session->request;
    const BoardFile *board = session->board;

    if (request->over_uart && !sends_status_frames(board))
        return bms_fail(error, BMS_ERROR_USAGE, "%s sends no status frames; leave out --uart, and watch it over I2C",
                        board->name);
    if (!request->over_uart &&
        (request->command.mode != NULL || request->command.clear_faults || request->command.clear_coulomb_count))
        return bms_fail(error, BMS_ERROR_USAGE, "--mode and the --clear options need --uart: over I2C it only reads");
    return monitor_command_frame(&request->command, board, &session->command, error);
}

static bool begin(MonitorSession *session, bool simulated, GError **error)
{
    const MonitorRequest *request = session->request;

    session->unconfirmed = monitor_wishes(&session->command);
    if (request->log != NULL)
        session->log =
            monitor_log_open(request->log, session->board, request->over_uart ? "uart" : "i2c", simulated, error);
    if (request->log != NULL && session->log == NULL)
        return false;
    if (simulated)
        monitor_notice(session, "SIMULATED: this is a virtual board.");
    return true;
}

static bool is_balancing(const ControlFrame *command)
{
    return (command->cellbal1 | command->cellbal2) != 0;
}

static bool watch_application(Step *step, MonitorSession *session, GError **error)
{
    Port *port = board_serial(step->fixture);

    return bring_up_power(step, error) &&
           (!is_balancing(&session->command) || bleed_allow_current(step->fixture, error)) &&
           clock_sleep(step->clock, step->board->firmware.boot_s + APPLICATION_START_S, error) &&
           port_clear(port, error) && monitor_over_uart(session, port, error);
}

static bool watch_on_bench(Step *step, void *context, GError **error)
{
    MonitorSession *session = context;
    Fixture *fixture = step->fixture;
    bool has_bq76925 = step->board->afe.family == AFE_BQ76925;

    session->clock = step->clock;
    session->fixture = fixture;
    if (session->request->over_uart)
        return watch_application(step, session, error);
    return bring_up_at_rest(step, error) &&
           monitor_over_i2c(session, board_controller(fixture), has_bq76925 ? NULL : board_afe(fixture),
                            has_bq76925 ? board_bq76925(fixture) : NULL, error);
}

/* As in a run: before the board is blamed, the fixture checks itself. */
static bool watch_and_blame(Step *step, void *session, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (watch_on_bench(step, session, &cause))
        return true;
    /* Its check would use the I2C bus, which is an application's. */
    if (((MonitorSession *)session)->request->over_uart || !bms_error_is(cause, BMS_ERROR_BOARD) ||
        fixture_check_itself(step->fixture, error))
        g_propagate_error(error, g_steal_pointer(&cause));
    return false;
}

/* Only an application sends frames, so a virtual board gets one unless the options say which firmware it has. */
static void load_application(Options *options)
{
    g_autoptr(GStrvBuilder) settings = g_strv_builder_new();

    for (GStrv setting = options->settings; setting != NULL && *setting != NULL; setting++) {
        if (g_str_has_prefix(*setting, APPLICATION_SETTING))
            return;
        g_strv_builder_add(settings, *setting);
    }
    g_strv_builder_add(settings, APPLICATION_SETTING "1");
    g_strfreev(options->settings);
    options->settings = g_strv_builder_end(settings);
}

static bool check_bench(const MonitorSession *session, const Equipment *equipment, GError **error)
{
    if (session->request->over_uart && !equipment_has(equipment, ROLE_SERIAL))
        return bms_fail(error, BMS_ERROR_USAGE, "--uart needs a bench with a [serial], or an address");
    return !is_balancing(&session->command) || !equipment->bench->cells.ladder ||
           bms_fail(error, BMS_ERROR_USAGE, "the resistor ladder of this bench cannot feed --cellbal1 or --cellbal2");
}

static bool run_on_bench(MonitorSession *session, Options *options, ClockControl *control, GError **error)
{
    if (!options_complete(options, error))
        return false;
    if (options->is_virtual && session->request->over_uart)
        load_application(options);
    g_clear_pointer(&options->out, g_free);

    g_autoptr(Station) station = service_station_new(options, control, error);
    if (station == NULL)
        return false;
    session->board = station_setup(station)->board;
    return check_request(session, error) && check_bench(session, station_setup(station)->equipment, error) &&
           begin(session, station_is_simulated(station), error) &&
           station_operate(station, options->seed, watch_and_blame, session, error);
}

static bool check_address(const MonitorRequest *request, const Options *options, GError **error)
{
    PortLink link;

    if (options->bench != NULL || options->is_virtual || options->seed_text != NULL || options->settings != NULL ||
        options->defect != NULL || options->faults != NULL)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "an address is for a board without a bench: give either that, or --bench or --virtual");
    if (!port_address_check(request->address, &link, error))
        return false;
    if (request->over_uart)
        return link == PORT_LINK_SERIAL || link == PORT_LINK_TCP ||
               bms_fail(error, BMS_ERROR_USAGE, "--uart takes a serial:// or tcp:// address");
    return port_link_is_i2c(link) ||
           bms_fail(error, BMS_ERROR_USAGE, "--i2c takes an ftdi://, i2c:// or ev2400:// address");
}

static bool watch_serial_line(MonitorSession *session, PortHub *hub, GError **error)
{
    SerialSettings settings = {session->board->firmware.baud, 8, 'N', 1, SERIAL_FLOW_NONE};
    g_autoptr(Port) port = port_hub_open(hub, session->request->address, &settings, error);

    if (port == NULL)
        g_prefix_error(error, "%s: ", session->request->address);
    return port != NULL && monitor_over_uart(session, port, error);
}

static bool run_without_bench(MonitorSession *session, const Options *options, ClockControl *control, GError **error)
{
    if (!check_address(session->request, options, error))
        return false;

    g_autoptr(BoardFile) board = data_board_load(options->board, error);
    g_autoptr(Clock) clock = clock_new_real(control);
    g_autoptr(PortHub) hub = port_hub_new(transport_real(), clock);

    session->board = board;
    session->clock = clock;
    /* Under bms-virtual-bench, the adapters are its own. */
    return board != NULL && check_request(session, error) &&
           begin(session, g_getenv("BMS_VIRTUAL_DEVICES") != NULL, error) &&
           (session->request->over_uart ? watch_serial_line : monitor_over_adapter)(session, hub, error);
}

bool monitor_run(Options *options, const MonitorRequest *request, const MonitorListener *listener,
                 ClockControl *control, GError **error)
{
    MonitorSession session = {.request = request, .listener = listener};
    g_autoptr(GError) cause = NULL;
    bool done = request->address != NULL ? run_without_bench(&session, options, control, &cause)
                                         : run_on_bench(&session, options, control, &cause);

    g_clear_pointer(&session.log, monitor_log_free);
    if (done)
        return true;
    if (bms_error_is(cause, BMS_ERROR_ABORTED))
        return session.unconfirmed == 0 ||
               bms_fail(error, BMS_ERROR_ABORTED, "stopped before the board was seen to obey");
    g_propagate_error(error, g_steal_pointer(&cause));
    return false;
}
