#include <errno.h>
#include <gio/gio.h>
#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include "drivers/ports/real/claim.h"
#include "drivers/ports/real/connection.h"

/* Long enough for a lost SYN to be sent again, which Linux does after 1 s. */
#define CONNECT_TIMEOUT_S 2.0
/* While the bench is being made safe, an instrument that is gone must not hold up the others. */
#define URGENT_CONNECT_TIMEOUT_S 0.3
#define LOOKUP_POLL_S 0.001
/* Otherwise a command sent into a pulled cable would still be delivered a quarter of an hour later. */
#define UNDELIVERED_TIMEOUT_MS 10000
#define LONGEST_FLUSH_S 0.2

typedef struct {
    bool done;
    GList *hosts;
} Lookup;

static void lookup_done(GObject *resolver, GAsyncResult *result, void *context)
{
    Lookup *lookup = context;

    lookup->hosts = g_resolver_lookup_by_name_finish(G_RESOLVER(resolver), result, NULL);
    lookup->done = true;
}

/* The GInetAddresses of a name. */
static GList *look_up(const char *name, Clock *clock, double deadline_s)
{
    g_autoptr(GMainContext) context = g_main_context_new();
    g_autoptr(GResolver) resolver = g_resolver_get_default();
    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    Lookup lookup = {0};

    g_main_context_push_thread_default(context);
    g_resolver_lookup_by_name_async(resolver, name, cancellable, lookup_done, &lookup);
    g_main_context_pop_thread_default(context);
    while (!lookup.done) {
        if (clock_now(clock) >= deadline_s || !clock_sleep(clock, LOOKUP_POLL_S, NULL))
            g_cancellable_cancel(cancellable);
        g_main_context_iteration(context, g_cancellable_is_cancelled(cancellable));
    }
    return lookup.hosts;
}

/* The GSocketAddresses to try. */
static GPtrArray *resolve(const Connection *connection, double deadline_s)
{
    const StreamAddress *address = &connection->address;
    GPtrArray *peers = g_ptr_array_new_with_free_func(g_object_unref);
    GSocketAddress *numeric = g_inet_socket_address_new_from_string(address->target, address->number);
    GList *hosts = numeric == NULL ? look_up(address->target, connection->base.clock, deadline_s) : NULL;

    if (numeric != NULL)
        g_ptr_array_add(peers, numeric);
    for (const GList *host = hosts; host != NULL; host = host->next)
        g_ptr_array_add(peers, g_inet_socket_address_new(host->data, (guint16)address->number));
    g_resolver_free_addresses(hosts);
    return peers;
}

/* 0, or an errno. */
static int connect_to(Connection *connection, GSocketAddress *peer, double deadline_s)
{
    Clock *clock = connection->base.clock;
    struct sockaddr_storage native;
    int outcome = 0;
    socklen_t size = sizeof outcome;

    g_socket_address_to_native(peer, &native, sizeof native, NULL);
    connection->fd = socket(native.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (connection->fd < 0)
        return errno;
    setsockopt(connection->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(connection->fd, IPPROTO_TCP, TCP_USER_TIMEOUT, &(int){UNDELIVERED_TIMEOUT_MS}, sizeof(int));
    if (connect(connection->fd, (struct sockaddr *)&native, (socklen_t)g_socket_address_get_native_size(peer)) != 0 &&
        errno != EINPROGRESS)
        return errno;
    while (connection_poll(connection, POLLOUT, deadline_s) == 0) {
        if (clock_now(clock) >= deadline_s || !clock_check(clock, NULL))
            return ETIMEDOUT;
    }
    getsockopt(connection->fd, SOL_SOCKET, SO_ERROR, &outcome, &size);
    return outcome;
}

static bool tcp_connect(Connection *connection, GError **error)
{
    Clock *clock = connection->base.clock;
    double timeout_s = clock->stop_held ? URGENT_CONNECT_TIMEOUT_S : CONNECT_TIMEOUT_S;
    g_autoptr(GPtrArray) peers = resolve(connection, clock_now(clock) + timeout_s);
    int cause = 0;

    for (guint i = 0; i < peers->len; i++) {
        g_autofree char *peer = g_socket_connectable_to_string(g_ptr_array_index(peers, i));
        g_autofree char *key = g_strjoin("/", peer, connection->address.unit, NULL);

        connection->claim = claim_take(key, connection->takeover, clock, error);
        if (connection->claim < 0)
            return false;
        cause = connect_to(connection, g_ptr_array_index(peers, i), clock_now(clock) + timeout_s);
        if (cause == 0)
            return true;
        connection_close_descriptors(connection);
    }
    if (!clock_check(clock, error))
        return false;
    if (peers->len == 0)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "no host of that name was found; check the name, or give its IP address");
    if (cause == ECONNREFUSED)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "the connection is refused; check the TCP port, that the instrument's LAN control is on, and "
                        "that no other computer is connected to it");
    return bms_fail(error, BMS_ERROR_BENCH, "%s; check the address, the network cable and the instrument's power",
                    cause == ETIMEDOUT ? "there is no answer" : g_strerror(cause));
}

static ssize_t put(Connection *connection, const uint8_t *bytes, size_t count)
{
    return send(connection->fd, bytes, count, MSG_NOSIGNAL);
}

static bool tcp_write(Connection *connection, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    /* The first write to a socket that the other end has closed would seem to succeed. */
    if (connection_poll(connection, POLLRDHUP, -INFINITY) != 0)
        return connection_lost("closed at the other end", error);
    return connection_write_all(connection, put, bytes, count, deadline_s, error);
}

static bool tcp_read(Connection *connection, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s,
                     GError **error)
{
    ssize_t received;

    if (connection_poll(connection, POLLIN, deadline_s) == 0)
        return true;
    received = recv(connection->fd, bytes, capacity, 0);
    if (received == 0)
        return connection_lost("closed at the other end", error);
    if (received < 0)
        return errno == EAGAIN || errno == EINTR || connection_lost(g_strerror(errno), error);
    *count = (size_t)received;
    return true;
}

static bool tcp_clear(Connection *connection, GError **error)
{
    double limit_s = clock_now(connection->base.clock) + LONGEST_FLUSH_S;
    uint8_t bytes[4096];
    size_t count;

    do {
        count = 0;
        if (!tcp_read(connection, bytes, sizeof bytes, &count, -INFINITY, error))
            return false;
    } while (count > 0 && clock_now(connection->base.clock) < limit_s);
    return true;
}

const ConnectionKind CONNECTION_TCP = {sizeof(Connection), tcp_connect, NULL, tcp_write, tcp_read, tcp_clear};
