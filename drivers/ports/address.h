/* Reads the addresses that port_hub.h lists. */
#pragma once

#include "drivers/ports/port_hub.h"

typedef struct {
    PortLink link;
    StreamAddress stream; /* what carries the link; its target and unit are the members below */
    char *target;
    char *unit;
    unsigned gpib; /* behind a Prologix */
} PortAddress;

/* `defaults` may be NULL, for 9600 8N1. Fails with BMS_ERROR_USAGE. */
PortAddress *port_address_parse(const char *text, const SerialSettings *defaults, GError **error);
void port_address_free(PortAddress *address);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PortAddress, port_address_free)
