#include "station/engine/connection.h"

#include <string.h>

#include "fixtures/links/programming.h"
#include "station/steps/methods/flashing.h"

Port *connection_trace_port(Connection *connection, const char *role, Port *port, GError *problem, GError **error)
{
    if (port != NULL)
        return trace_wrap(connection->trace, role, port);
    trace_open_failed(connection->trace, role, problem);
    g_propagate_error(error, problem);
    return NULL;
}

static Port *open_port(void *context, Role role, const SerialSettings *defaults, GError **error)
{
    Connection *connection = context;
    const char *address = connection->virtual_bench != NULL ? virtual_bench_address(connection->virtual_bench, role)
                                                            : connection->setup->bench->instruments[role].address;
    bool was_held = clock_hold_stop(connection->inner_clock, connection->clock->stop_held);
    GError *problem = NULL;
    bool manual = connection->setup->bench->instruments[role].manual;
    /* A manual role has an address only where its operator is simulated. */
    Port *port = manual && address[0] == '\0' ? NULL : port_hub_open(connection->hub, address, defaults, &problem);

    if (manual && problem == NULL)
        port = operator_port_new(&connection->screen, port, connection->inner_clock);

    clock_hold_stop(connection->inner_clock, was_held);
    return connection_trace_port(connection, role_name(role), port, problem, error);
}

static Port *open_programmer(void *context, const char *image_path, GError **error)
{
    Connection *connection = context;
    const BenchFile *bench = connection->setup->bench;
    MspdebugSetup setup = {bench->programmer.program, bench->programmer.driver, bench->programmer.device,
                           bench->programmer.usb_serial};
    GError *problem = NULL;
    g_autofree char *application = flashing_image_path(connection->setup->board, FLASHING_APPLICATION);

    if (connection->virtual_bench != NULL && !bench->simulated)
        circuit_load_firmware(virtual_bench_circuit(connection->virtual_bench), strcmp(image_path, application) == 0);

    Port *port = mspdebug_port_open(&setup, mcu_memory_find(connection->setup->board->firmware.mcu), image_path,
                                    connection->inner_clock, &problem);

    return connection_trace_port(connection, PROGRAMMING_ROLE, port, problem, error);
}

static VirtualBench *new_virtual_bench(const Setup *setup, const Options *options, uint32_t seed, GError **error)
{
    VirtualOptions virtual = {
        .seed = seed,
        .settings = (const char *const *)options->settings,
        .defect = options->defect,
        .faults = (const char *const *)options->faults,
    };

    return virtual_bench_new(setup->board, setup->bench, &virtual, error);
}

Connection *connection_new(const Setup *setup, const Options *options, uint32_t seed, ClockControl *control,
                           GError **error)
{
    VirtualBench *virtual_bench = options->is_virtual ? new_virtual_bench(setup, options, seed, error) : NULL;

    if (options->is_virtual ? virtual_bench == NULL : !equipment_check_addresses(setup->equipment, error))
        return NULL;

    Connection *connection = g_new0(Connection, 1);
    connection->setup = setup;
    connection->screen = options->screen;
    connection->virtual_bench = virtual_bench;
    connection->inner_clock = options->is_virtual ? clock_new_paced(control, options->pace) : clock_new_real(control);
    connection->hub = port_hub_new(options->is_virtual ? virtual_bench_transport(virtual_bench)
                                                       : transport_real_with(&connection->takeover),
                                   connection->inner_clock);
    connection->trace = trace_new(connection->inner_clock);
    connection->clock = trace_clock(connection->trace);
    connection->fixture =
        fixture_new(setup->equipment, connection->clock, (PortSource){open_port, open_programmer, connection});
    return connection;
}

void connection_free(Connection *connection)
{
    fixture_free(connection->fixture);
    trace_free(connection->trace);
    port_hub_free(connection->hub);
    g_clear_pointer(&connection->virtual_bench, virtual_bench_free);
    clock_free(connection->inner_clock);
    g_free(connection);
}
