/* A fixture, with the ports and the clock that lead to a real bench or to a virtual one. */
#pragma once

#include "drivers/ports/trace.h"
#include "fixtures/virtual/virtual_bench.h"
#include "station/engine/operator_port.h"
#include "station/engine/setup.h"

typedef struct {
    const Setup *setup;
    VirtualBench *virtual_bench; /* NULL on a real bench */
    OperatorScreen screen;
    Clock *inner_clock;
    Takeover takeover; /* of a real bench; not wanted at first */
    PortHub *hub;
    Trace *trace;
    Clock *clock;
    Fixture *fixture;
} Connection;

/* Contacts nothing. `seed` draws the board of a virtual bench. `control` may be NULL. Fails with BMS_ERROR_USAGE. */
Connection *connection_new(const Setup *setup, const Options *options, uint32_t seed, ClockControl *control,
                           GError **error);
void connection_free(Connection *connection);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Connection, connection_free)

/* Puts the opening of a port on the trace, and passes on either the port or, if that is NULL, the problem. */
Port *connection_trace_port(Connection *connection, const char *role, Port *port, GError *problem, GError **error);
