/* Opens ports by the addresses that bench files hold:
 *
 *     tcp://HOST:PORT
 *     vicp://HOST[:PORT]
 *     vxi11://HOST[:PORT][/DEVICE]
 *     serial:///dev/ttyUSB0?baud=9600&frame=8N2&flow=dtr-dsr      serial://USB-SERIAL-NUMBER?...
 *     prologix:///dev/ttyUSB1?gpib=5                              prologix://USB-SERIAL-NUMBER?gpib=5
 *     usbtmc:///dev/usbtmc0                                       usbtmc://USB-SERIAL-NUMBER
 *     ftdi://[USB-SERIAL-NUMBER][?interface=B]
 *     i2c:///dev/i2c-1                                            i2c://USB-SERIAL-NUMBER   i2c://PART-OF-ITS-NAME
 *     ev2400:///dev/hidraw0                                       ev2400://[USB-SERIAL-NUMBER]
 *
 * or by the VISA names of visa_name.h. VICP, VXI-11 and GPIB are protocols over a TCP or serial stream, and several
 * GPIB ports share their adapter's stream. The streams come from a transport, which is what differs between a real and
 * a virtual bench. */
#pragma once

#include "drivers/ports/port.h"

typedef struct {
    PortLink link;         /* TCP, SERIAL, USBTMC, or an I2C adapter's */
    const char *target;    /* a host, a device's path, or a USB serial number; "" for the only such adapter */
    unsigned number;       /* the TCP port; the FTDI interface, from 0 for A */
    SerialSettings serial; /* on a serial line */
    bool low_latency;      /* likewise: its USB adapter is to pass on what it receives at once */
    const char *unit;      /* which of the instruments behind one TCP port; NULL where there is only one */
} StreamAddress;

typedef struct {
    Port *(*open)(void *context, const StreamAddress *address, Clock *clock, GError **error);
    void *context;
} Transport;

/* The operating system's sockets and devices. Refuses one that another station has open. */
Transport transport_real(void);

typedef struct {
    bool wanted; /* in place of that refusal, stop the other station and wait until it has let go */
    int stopped; /* the last process that was stopped so; 0 for none */
} Takeover;

/* Likewise, but as `takeover` says at the time. That must outlive the ports. */
Transport transport_real_with(Takeover *takeover);
/* Whether the error is that refusal, also after it has been given a prefix or been replayed. */
bool port_error_is_in_use(const GError *error);

typedef struct PortHub PortHub;

PortHub *port_hub_new(Transport transport, Clock *clock);
/* Free the hub's ports first. */
void port_hub_free(PortHub *hub);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PortHub, port_hub_free)

/* `defaults` are the instrument's usual serial settings, which the address may override. The caller frees. */
Port *port_hub_open(PortHub *hub, const char *address, const SerialSettings *defaults, GError **error);

/* Checks an address, and tells its link, without contacting anything. Fails with BMS_ERROR_USAGE. */
bool port_address_check(const char *address, PortLink *link, GError **error);
