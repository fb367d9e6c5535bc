/* A port is a byte stream with deadlines. Every instrument, the I2C adapter and the board's serial line is one, and
 * nothing above a port knows whether its other end is real, simulated or recorded. */
#pragma once

#include <stdint.h>

#include "common/clock.h"

/* What carries the bytes. Some instruments need other commands on some links. */
typedef enum {
    PORT_LINK_TCP,
    PORT_LINK_SERIAL,
    PORT_LINK_USBTMC,
    PORT_LINK_VICP,
    PORT_LINK_VXI11,
    PORT_LINK_GPIB,
    PORT_LINK_MPSSE,   /* an FTDI chip already in MPSSE mode; reads come without the USB status bytes */
    PORT_LINK_I2C_DEV, /* an I2C bus of Linux's; i2c_dev_messages.h has what crosses it */
    PORT_LINK_EV2400,  /* the 64-byte HID reports of TI's adapter */
    PORT_LINK_PROCESS, /* a program that the station runs; it has no address */
} PortLink;

static inline bool port_link_is_lan(PortLink link)
{
    return link == PORT_LINK_TCP || link == PORT_LINK_VICP || link == PORT_LINK_VXI11;
}

static inline bool port_link_is_i2c(PortLink link)
{
    return link == PORT_LINK_MPSSE || link == PORT_LINK_I2C_DEV || link == PORT_LINK_EV2400;
}

typedef struct {
    unsigned baud;
    unsigned data_bits;
    char parity; /* 'N', 'E' or 'O' */
    unsigned stop_bits;
    enum {
        SERIAL_FLOW_NONE,
        SERIAL_FLOW_XON_XOFF,
        SERIAL_FLOW_RTS_CTS,
        SERIAL_FLOW_DTR_DSR,
    } flow;
} SerialSettings;

typedef struct Port Port;

/* A broken link is BMS_ERROR_BENCH. Messages leave out the port's name: the driver adds it, with its own. */
typedef struct {
    /* One call is one whole message, on links that have messages. */
    bool (*write)(Port *port, const uint8_t *bytes, size_t count, double deadline_s, GError **error);
    /* Waits for some bytes. May return with none before the deadline, and on a real clock does so at least every
     * CLOCK_SLICE_S; it is then called again with the same deadline. */
    bool (*read)(Port *port, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s, GError **error);
    bool (*clear)(Port *port, GError **error);
    void (*free)(Port *port);
} PortOps;

/* A kind of port has this as its first member. */
struct Port {
    const PortOps *ops;
    Clock *clock;
    PortLink link;
    char *name;  /* for messages: "/dev/ttyUSB0", "10.0.0.5:5025" */
    bool failed; /* the last write, read or clear did; silence is no failure */
};

void port_init(Port *port, const PortOps *ops, Clock *clock, PortLink link, const char *name);
void port_free(Port *port);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Port, port_free)

/* Writes all, or fails. Once a stop has been asked for, it writes nothing and fails with BMS_ERROR_ABORTED. */
bool port_write(Port *port, const void *bytes, size_t count, double deadline_s, GError **error);

/* Waits for at least one byte. Silence is no error here: `count` is then 0, and the deadline has passed. A deadline
 * in the past takes what has already arrived. */
bool port_read(Port *port, void *bytes, size_t capacity, size_t *count, double deadline_s, GError **error);

/* Does what the link can to get back in step, and drops what was received: a device clear on USBTMC, VICP, VXI-11 and
 * GPIB, a reset into MPSSE mode on an FTDI chip, a flush on sockets and serial lines (where a late reply can still
 * follow). A link that has broken is opened again. */
bool port_clear(Port *port, GError **error);
