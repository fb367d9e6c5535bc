#include "drivers/ports/port_hub.h"

#include "drivers/ports/address.h"
#include "drivers/ports/prologix.h"
#include "drivers/ports/vicp.h"
#include "drivers/ports/vxi11.h"

struct PortHub {
    Transport transport;
    Clock *clock;
    GHashTable *adapters; /* a Prologix for each target */
};

PortHub *port_hub_new(Transport transport, Clock *clock)
{
    PortHub *hub = g_new(PortHub, 1);

    *hub = (PortHub){transport, clock,
                     g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)prologix_free)};
    return hub;
}

void port_hub_free(PortHub *hub)
{
    g_hash_table_unref(hub->adapters);
    g_free(hub);
}

static Port *open_stream(PortHub *hub, const PortAddress *address, GError **error)
{
    return hub->transport.open(hub->transport.context, &address->stream, hub->clock, error);
}

static Port *open_gpib(PortHub *hub, const PortAddress *address, GError **error)
{
    Prologix *adapter = g_hash_table_lookup(hub->adapters, address->target);

    if (adapter == NULL) {
        adapter = prologix_new();
        g_hash_table_insert(hub->adapters, g_strdup(address->target), adapter);
    }
    if (!prologix_attached(adapter)) {
        Port *stream = open_stream(hub, address, error);

        if (stream == NULL)
            return NULL;
        prologix_attach(adapter, stream);
    }
    return prologix_port_new(adapter, address->gpib);
}

Port *port_hub_open(PortHub *hub, const char *address, const SerialSettings *defaults, GError **error)
{
    g_autoptr(PortAddress) parsed = port_address_parse(address, defaults, error);
    Port *stream;

    if (parsed == NULL)
        return NULL;
    if (parsed->link == PORT_LINK_GPIB)
        return open_gpib(hub, parsed, error);
    if (parsed->link == PORT_LINK_VXI11)
        return vxi11_port_open(hub->transport, &parsed->stream, hub->clock, error);
    stream = open_stream(hub, parsed, error);
    return stream != NULL && parsed->link == PORT_LINK_VICP ? vicp_port_new(stream) : stream;
}
