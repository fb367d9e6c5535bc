#include "drivers/ports/real/connection.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/tasks.h"
#include "drivers/ports/real/claim.h"

int connection_poll(const Connection *connection, short events, double deadline_s)
{
    Clock *clock = connection->base.clock;
    double wait_s = CLAMP(deadline_s - clock_now(clock), 0, CLOCK_SLICE_S);
    struct timespec timeout = {.tv_nsec = task_number(clock) == 0 ? lround(wait_s * 1e9) : 0};
    struct pollfd watched = {.fd = connection->fd, .events = events};

    if (task_number(clock) != 0 && wait_s > 0)
        task_wait(clock, clock_now(clock) + wait_s, connection->fd, events);
    return ppoll(&watched, 1, &timeout, NULL) > 0 ? watched.revents : 0;
}

bool connection_write_all(Connection *connection, ssize_t (*put)(Connection *, const uint8_t *, size_t),
                          const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    while (count > 0) {
        ssize_t taken = put(connection, bytes, count);

        if (taken < 0 && errno != EAGAIN && errno != EINTR)
            return connection_lost(g_strerror(errno), error);
        if (taken > 0) {
            bytes += taken;
            count -= (size_t)taken;
            continue;
        }
        if (clock_now(connection->base.clock) >= deadline_s)
            return bms_fail(error, BMS_ERROR_TIMEOUT, "it takes no more data; check its cable and its flow control");
        if (!clock_check(connection->base.clock, error))
            return false;
        if (connection_poll(connection, POLLOUT, deadline_s) & (POLLHUP | POLLERR))
            return connection_lost("closed at the other end", error);
    }
    return true;
}

int connection_timeout_ms(const Connection *connection, double deadline_s, double least_s)
{
    double left_s = deadline_s - clock_now(connection->base.clock);

    return (int)lround(CLAMP(left_s, least_s, CONNECTION_LONGEST_CALL_S) * 1e3);
}

bool connection_lost(const char *reason, GError **error)
{
    return bms_fail(error, BMS_ERROR_BENCH, "the connection is lost (%s); check the cable and the instrument's power",
                    reason);
}

bool connection_refuse_device(int cause, const char *kind_of_device, GError **error)
{
    if (cause == EACCES || cause == EPERM)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "permission denied; install bms-station's udev rules, and join the groups dialout and plugdev");
    if (cause == EBUSY)
        return bms_fail(error, BMS_ERROR_BENCH, "another program holds it; close that program");
    if (cause == ENOTTY || cause == EISDIR)
        return bms_fail(error, BMS_ERROR_BENCH, "it is not %s; check the address", kind_of_device);
    return bms_fail(error, BMS_ERROR_BENCH, "%s; check that the address names %s", g_strerror(cause), kind_of_device);
}

char *connection_claim_device(Connection *connection, char *(*find)(const char *serial_number, GError **error),
                              GError **error)
{
    const char *target = connection->address.target;
    g_autofree char *path = target[0] == '/' ? g_strdup(target) : find(target, error);
    g_autofree char *key = NULL;
    char real[PATH_MAX];
    struct stat status;

    if (path == NULL)
        return NULL;
    if (realpath(path, real) == NULL || stat(real, &status) != 0) {
        bms_set_error(error, BMS_ERROR_BENCH, "%s; check the address, the USB cable and the instrument's power",
                      errno == ENOENT ? "there is no such device" : g_strerror(errno));
        return NULL;
    }
    key = g_strdup_printf("%ju:%s", (uintmax_t)status.st_dev, real);
    connection->claim = claim_take(key, connection->takeover, connection->base.clock, error);
    return connection->claim >= 0 ? g_strdup(real) : NULL;
}

void connection_close_descriptors(Connection *connection)
{
    if (connection->fd >= 0)
        close(connection->fd);
    if (connection->claim >= 0)
        close(connection->claim);
    connection->fd = -1;
    connection->claim = -1;
}

static void disconnect(Connection *connection)
{
    if (connection->kind->disconnect != NULL)
        connection->kind->disconnect(connection);
    connection_close_descriptors(connection);
}

/* Closes at once: a USB device that is plugged in again gets its old name only if nobody holds that. */
static bool break_off(Connection *connection, GError *failure, GError **error)
{
    disconnect(connection);
    g_free(connection->broken);
    connection->broken = g_strdup(failure->message);
    g_propagate_error(error, failure);
    return false;
}

static bool fail(Connection *connection, GError *failure, GError **error)
{
    if (bms_error_is(failure, BMS_ERROR_BENCH))
        return break_off(connection, failure, error);
    g_propagate_error(error, failure);
    return false;
}

static bool make_connection(Connection *connection, GError **error)
{
    GError *failure = NULL;

    g_clear_pointer(&connection->broken, g_free);
    return connection->kind->connect(connection, &failure) || break_off(connection, failure, error);
}

static bool real_write(Port *port, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    Connection *connection = (Connection *)port;
    GError *failure = NULL;

    if (connection->broken != NULL)
        return bms_fail(error, BMS_ERROR_BENCH, "%s", connection->broken);
    return connection->kind->write(connection, bytes, count, deadline_s, &failure) || fail(connection, failure, error);
}

static bool real_read(Port *port, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s, GError **error)
{
    Connection *connection = (Connection *)port;
    GError *failure = NULL;

    if (connection->broken != NULL)
        return bms_fail(error, BMS_ERROR_BENCH, "%s", connection->broken);
    return connection->kind->read(connection, bytes, capacity, count, deadline_s, &failure) ||
           fail(connection, failure, error);
}

static bool real_clear(Port *port, GError **error)
{
    Connection *connection = (Connection *)port;
    GError *failure = NULL;

    if (connection->broken == NULL) {
        if (connection->kind->clear(connection, &failure))
            return true;
        fail(connection, failure, bms_error_is(failure, BMS_ERROR_BENCH) ? NULL : error);
        if (connection->broken == NULL)
            return false;
    }
    if (make_connection(connection, error))
        return true;
    g_prefix_error(error, "cannot connect again: ");
    return false;
}

static void real_free(Port *port)
{
    Connection *connection = (Connection *)port;

    disconnect(connection);
    g_free((char *)connection->address.target);
    g_free((char *)connection->address.unit);
    g_free(connection->broken);
    g_free(connection);
}

static char *name_of(const StreamAddress *address)
{
    if (address->link == PORT_LINK_TCP)
        return g_strdup_printf(strchr(address->target, ':') != NULL ? "[%s]:%u" : "%s:%u", address->target,
                               address->number);
    if (address->link == PORT_LINK_MPSSE)
        return g_strdup_printf("ftdi://%s%s", address->target, address->number > 0 ? "?interface=B" : "");
    if (port_link_is_i2c(address->link) && address->target[0] != '/')
        return g_strconcat(address->link == PORT_LINK_EV2400 ? "ev2400://" : "i2c://", address->target, NULL);
    return g_strdup_printf("%s%s", address->target[0] == '/' ? "" : "USB ", address->target);
}

static Port *real_open(void *takeover, const StreamAddress *address, Clock *clock, GError **error)
{
    static const PortOps ops = {real_write, real_read, real_clear, real_free};
    static const ConnectionKind *const KINDS[] = {
        [PORT_LINK_TCP] = &CONNECTION_TCP,         [PORT_LINK_SERIAL] = &CONNECTION_SERIAL,
        [PORT_LINK_USBTMC] = &CONNECTION_USBTMC,   [PORT_LINK_MPSSE] = &CONNECTION_FTDI,
        [PORT_LINK_I2C_DEV] = &CONNECTION_I2C_DEV, [PORT_LINK_EV2400] = &CONNECTION_EV2400,
    };
    const ConnectionKind *kind = KINDS[address->link];
    g_autofree char *name = name_of(address);
    Connection *connection = g_malloc0(kind->size);

    *connection = (Connection){.kind = kind, .address = *address, .takeover = takeover, .fd = -1, .claim = -1};
    connection->address.target = g_strdup(address->target);
    connection->address.unit = g_strdup(address->unit);
    port_init(&connection->base, &ops, clock, address->link, name);
    if (make_connection(connection, error))
        return &connection->base;
    g_prefix_error(error, "cannot open %s: ", name);
    port_free(&connection->base);
    return NULL;
}

Transport transport_real(void)
{
    return transport_real_with(NULL);
}

Transport transport_real_with(Takeover *takeover)
{
    return (Transport){real_open, takeover};
}
