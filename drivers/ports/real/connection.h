/* What all real ports share: a connection that can break, and that port_clear() then makes again. */
#pragma once

#include "drivers/ports/port_hub.h"

/* The longest that a call into the kernel or a library may block, where it cannot be cut into slices. */
#define CONNECTION_LONGEST_CALL_S 1.0

typedef struct Connection Connection;

/* A failure with BMS_ERROR_BENCH means that the connection is broken: it is closed, and not used until it has been
 * made again. */
typedef struct {
    size_t size; /* of the kind's own structure, which starts zeroed */
    bool (*connect)(Connection *connection, GError **error);
    /* Also after a connect that failed half-way. May be NULL; `fd` and `claim` are closed afterwards. */
    void (*disconnect)(Connection *connection);
    bool (*write)(Connection *connection, const uint8_t *bytes, size_t count, double deadline_s, GError **error);
    bool (*read)(Connection *connection, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s,
                 GError **error);
    bool (*clear)(Connection *connection, GError **error);
} ConnectionKind;

/* A kind of connection has this as its first member. */
struct Connection {
    Port base;
    const ConnectionKind *kind;
    StreamAddress address;
    Takeover *takeover; /* may be NULL */
    int fd;             /* -1 while there is none */
    int claim;          /* likewise */
    char *broken;       /* why; NULL while connected */
};

extern const ConnectionKind CONNECTION_TCP;
extern const ConnectionKind CONNECTION_SERIAL;
extern const ConnectionKind CONNECTION_USBTMC;
extern const ConnectionKind CONNECTION_FTDI;
extern const ConnectionKind CONNECTION_I2C_DEV;
extern const ConnectionKind CONNECTION_EV2400;

/* Claims the device that the address names, by its path or through `find`, which turns a USB serial number into one.
 * Returns the device's own path, without links; the caller frees. */
char *connection_claim_device(Connection *connection, char *(*find)(const char *serial_number, GError **error),
                              GError **error);
void connection_close_descriptors(Connection *connection);

/* Waits for poll() events on `fd` until the deadline, but no longer than a slice. Returns those that came. */
int connection_poll(const Connection *connection, short events, double deadline_s);

/* Writes all through `put`, which takes what it can at once and returns the count, or less than 0 and errno. */
bool connection_write_all(Connection *connection, ssize_t (*put)(Connection *, const uint8_t *, size_t),
                          const uint8_t *bytes, size_t count, double deadline_s, GError **error);

/* The time-out for a blocking call: until the deadline, within `least_s` and CONNECTION_LONGEST_CALL_S. */
int connection_timeout_ms(const Connection *connection, double deadline_s, double least_s);

/* These fail with BMS_ERROR_BENCH. `cause` is an errno. */
bool connection_lost(const char *reason, GError **error);
bool connection_refuse_device(int cause, const char *kind_of_device, GError **error);
