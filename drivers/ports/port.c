#include "drivers/ports/port.h"

void port_init(Port *port, const PortOps *ops, Clock *clock, PortLink link, const char *name)
{
    *port = (Port){.ops = ops, .clock = clock, .link = link, .name = g_strdup(name)};
}

void port_free(Port *port)
{
    g_autofree char *name = port->name;

    port->ops->free(port);
}

static bool note(Port *port, bool worked)
{
    port->failed = !worked;
    return worked;
}

bool port_write(Port *port, const void *bytes, size_t count, double deadline_s, GError **error)
{
    return clock_check(port->clock, error) && note(port, port->ops->write(port, bytes, count, deadline_s, error));
}

bool port_read(Port *port, void *bytes, size_t capacity, size_t *count, double deadline_s, GError **error)
{
    *count = 0;
    do {
        if (!clock_check(port->clock, error) ||
            !note(port, port->ops->read(port, bytes, capacity, count, deadline_s, error)))
            return false;
    } while (*count == 0 && clock_now(port->clock) < deadline_s);
    return true;
}

bool port_clear(Port *port, GError **error)
{
    return clock_check(port->clock, error) && note(port, port->ops->clear(port, error));
}
