/* VXI-11: an instrument's messages as remote procedure calls, on a TCP port that its portmapper names. */
#pragma once

#include "drivers/ports/port_hub.h"

/* `address` is that of the core channel, whose `unit` is the device, such as "inst0". With no TCP port in it, the
 * portmapper is asked at each connection. A reply that ends without a line feed is given one. */
Port *vxi11_port_open(Transport transport, const StreamAddress *address, Clock *clock, GError **error);
