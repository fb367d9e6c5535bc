#include "drivers/ports/vxi11.h"

#include <math.h>

#include "drivers/ports/inbox.h"
#include "drivers/ports/rpc.h"

#define PORTMAPPER_TCP_PORT 111
#define PORTMAPPER_PROGRAM 100000
#define PORTMAPPER_VERSION 2
#define PORTMAPPER_GET_PORT 3
#define PROTOCOL_TCP 6
#define CORE_PROGRAM 0x0607AF
#define CORE_VERSION 1

enum {
    CREATE_LINK = 10,
    DEVICE_WRITE = 11,
    DEVICE_READ = 12,
    DEVICE_CLEAR = 15,
    DESTROY_LINK = 23,
};

enum {
    ERROR_NOT_ACCESSIBLE = 3,
    ERROR_NOT_SUPPORTED = 8,
    ERROR_OUT_OF_RESOURCES = 9,
    ERROR_LOCKED = 11,
    ERROR_TIMEOUT = 15,
    ERROR_BAD_ADDRESS = 21,
};

#define FLAG_END 8
#define REASON_END 4
/* What every instrument must take in one write, and what is sent to one that states nothing. */
#define USUAL_WRITE_BYTES 1024
#define READ_BYTES 65536

#define CALL_TIMEOUT_S 2.0
#define LEAST_WRITE_S 0.3
/* An instrument serves one call at a time, so a shutdown waits for a read this long. A slow reading is asked for
 * again. */
#define READ_TIMEOUT_S 0.2
/* Beyond the time-out that the instrument was given, for it to say so. */
#define TRANSIT_S 0.1

typedef struct {
    Port base;
    Transport transport;
    StreamAddress address;
    Rpc *core;    /* NULL while the link is broken */
    char *broken; /* why it is */
    uint32_t link;
    size_t most_write_bytes;
    GByteArray *inbox;
    bool reading;      /* the call under way is a read, */
    double read_end_s; /* which should have ended by then */
    bool line_open;    /* the last byte read ended no line */
} Vxi11Port;

static uint32_t milliseconds(double duration_s)
{
    return (uint32_t)ceil(CLAMP(duration_s, 0, 3600) * 1e3);
}

static bool refuse_code(const Vxi11Port *vxi, uint32_t code, GError **error)
{
    switch (code) {
    case ERROR_NOT_ACCESSIBLE:
    case ERROR_BAD_ADDRESS:
        return bms_fail(error, BMS_ERROR_BENCH, "it has no device \"%s\"; check the address", vxi->address.unit);
    case ERROR_OUT_OF_RESOURCES:
    case ERROR_LOCKED:
        return bms_fail(error, BMS_ERROR_BENCH, "another program %s; close that program",
                        code == ERROR_LOCKED ? "has locked it" : "has its last free link");
    case ERROR_TIMEOUT:
        return bms_fail(error, BMS_ERROR_TIMEOUT, "it takes no more data; check that it is not busy or hung");
    default:
        return bms_fail(error, BMS_ERROR_BENCH, "it reports error %u of VXI-11; switch it off and on", code);
    }
}

/* The results, and their first word; the caller frees. */
static GBytes *call(Rpc *rpc, const RpcCall *what, double deadline_s, uint32_t *first, GError **error)
{
    g_autoptr(GBytes) results = NULL;

    if (!rpc_send(rpc, what, deadline_s, error) || !rpc_receive(rpc, deadline_s, &results, error))
        return NULL;
    if (results == NULL)
        bms_set_error(error, BMS_ERROR_TIMEOUT, "it does not answer on VXI-11; check its power and its cable");
    return results != NULL && rpc_word(results, 0, first, error) ? g_steal_pointer(&results) : NULL;
}

static Rpc *open_rpc(Vxi11Port *vxi, unsigned tcp_port, uint32_t program, uint32_t version, GError **error)
{
    StreamAddress address = vxi->address;

    address.number = tcp_port;

    Port *stream = vxi->transport.open(vxi->transport.context, &address, vxi->base.clock, error);
    return stream != NULL ? rpc_new(stream, program, version) : NULL;
}

static bool find_core(Vxi11Port *vxi, uint32_t *tcp_port, GError **error)
{
    const RpcCall get_port = {PORTMAPPER_GET_PORT, {CORE_PROGRAM, CORE_VERSION, PROTOCOL_TCP, 0}, .word_count = 4};
    g_autoptr(Rpc) mapper = open_rpc(vxi, PORTMAPPER_TCP_PORT, PORTMAPPER_PROGRAM, PORTMAPPER_VERSION, error);
    g_autoptr(GBytes) results =
        mapper != NULL ? call(mapper, &get_port, clock_now(vxi->base.clock) + CALL_TIMEOUT_S, tcp_port, error) : NULL;

    if (results == NULL)
        return false;
    return (*tcp_port > 0 && *tcp_port <= G_MAXUINT16) ||
           bms_fail(error, BMS_ERROR_BENCH,
                    "it offers no VXI-11; switch that on, or give its socket as tcp://HOST:PORT");
}

static bool make_link(Vxi11Port *vxi, GError **error)
{
    const RpcCall create = {CREATE_LINK, {0, 0, 0}, 3, vxi->address.unit, strlen(vxi->address.unit)};
    uint32_t tcp_port = vxi->address.number;
    uint32_t code = 0;
    uint32_t most_bytes = 0;

    if (tcp_port == 0 && !find_core(vxi, &tcp_port, error))
        return false;

    g_autoptr(Rpc) core = open_rpc(vxi, tcp_port, CORE_PROGRAM, CORE_VERSION, error);
    g_autoptr(GBytes) results =
        core != NULL ? call(core, &create, clock_now(vxi->base.clock) + CALL_TIMEOUT_S, &code, error) : NULL;
    if (results == NULL)
        return false;
    if (code != 0)
        return refuse_code(vxi, code, error);
    if (!rpc_word(results, 1, &vxi->link, error) || !rpc_word(results, 3, &most_bytes, error))
        return false;
    vxi->most_write_bytes = most_bytes > 0 ? most_bytes : USUAL_WRITE_BYTES;
    vxi->core = g_steal_pointer(&core);
    vxi->reading = false;
    return true;
}

/* Some instruments have few links, and are slow to free one whose connection has merely closed. */
static void drop_link(Vxi11Port *vxi)
{
    const RpcCall destroy = {DESTROY_LINK, {vxi->link}, .word_count = 1};
    Clock *clock = vxi->base.clock;
    uint32_t code = 0;

    if (vxi->core == NULL)
        return;

    bool was_held = clock_hold_stop(clock, true);
    g_bytes_unref(
        call(vxi->core, &destroy, clock_now(clock) + (rpc_is_waiting(vxi->core) ? 0 : TRANSIT_S), &code, NULL));
    clock_hold_stop(clock, was_held);
    g_clear_pointer(&vxi->core, rpc_free);
}

/* Takes the failure. Unless it is a time-out or a stop, the link is broken until the next clear. */
static bool fail(Vxi11Port *vxi, GError *failure, GError **error)
{
    if (bms_error_is(failure, BMS_ERROR_BENCH))
        drop_link(vxi);
    if (vxi->core == NULL) {
        g_free(vxi->broken);
        vxi->broken = g_strdup(failure->message);
    }
    g_propagate_error(error, failure);
    return false;
}

static bool receive_read(Vxi11Port *vxi, double deadline_s, GError **error)
{
    g_autoptr(GBytes) results = NULL;
    uint32_t code = 0;
    uint32_t reason = 0;
    const uint8_t *bytes = NULL;
    size_t count = 0;

    if (!rpc_receive(vxi->core, deadline_s, &results, error))
        return false;
    if (results == NULL)
        return true;
    vxi->reading = false;
    if (!rpc_word(results, 0, &code, error))
        return false;
    if (code != 0 && code != ERROR_TIMEOUT)
        return refuse_code(vxi, code, error);
    if (!rpc_word(results, 1, &reason, error) || !rpc_block(results, 2, &bytes, &count, error))
        return false;
    /* A gateway that times out in mid-reply hands over what it has. */
    if (count > 0) {
        g_byte_array_append(vxi->inbox, bytes, (guint)count);
        vxi->line_open = bytes[count - 1] != '\n' && (bytes[count - 1] != '\0' || memchr(bytes, '\n', count) == NULL);
    }
    if (code == 0 && (reason & REASON_END) != 0 && vxi->line_open) {
        g_byte_array_append(vxi->inbox, (const uint8_t *)"\n", 1);
        vxi->line_open = false;
    }
    return true;
}

/* Lets a read that is under way come to its end. */
static bool settle(Vxi11Port *vxi, GError **error)
{
    if (vxi->reading && !receive_read(vxi, vxi->read_end_s, error))
        return false;
    vxi->reading = false;
    return true;
}

static bool write_piece(Vxi11Port *vxi, const uint8_t *bytes, size_t left, double deadline_s, uint32_t *taken,
                        GError **error)
{
    size_t size = MIN(left, vxi->most_write_bytes);
    uint32_t timeout_ms = milliseconds(deadline_s - clock_now(vxi->base.clock));
    const RpcCall write = {DEVICE_WRITE, {vxi->link, timeout_ms, 0, size == left ? FLAG_END : 0}, 4, bytes, size};
    uint32_t code = 0;
    g_autoptr(GBytes) results = call(vxi->core, &write, deadline_s + TRANSIT_S, &code, error);

    if (results == NULL || (code == 0 && !rpc_word(results, 1, taken, error)))
        return false;
    if (code == 0 && *taken == 0)
        code = ERROR_TIMEOUT;
    *taken = (uint32_t)MIN(*taken, size);
    return code == 0 || refuse_code(vxi, code, error);
}

static bool write_message(Vxi11Port *vxi, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    Clock *clock = vxi->base.clock;
    double allowed_s = fmax(deadline_s - clock_now(clock), LEAST_WRITE_S);
    bool was_held = clock->stop_held;
    bool written = settle(vxi, error);

    deadline_s = clock_now(clock) + allowed_s;
    for (size_t sent = 0; written && sent < count;) {
        uint32_t taken = 0;

        /* Half a message would spoil the next one. */
        clock_hold_stop(clock, was_held || count > vxi->most_write_bytes);
        written = write_piece(vxi, bytes + sent, count - sent, deadline_s, &taken, error);
        sent += taken;
    }
    clock_hold_stop(clock, was_held);
    return written;
}

static bool vxi11_write(Port *port, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    Vxi11Port *vxi = (Vxi11Port *)port;
    GError *failure = NULL;

    if (vxi->core == NULL)
        return bms_fail(error, BMS_ERROR_BENCH, "%s", vxi->broken);
    return write_message(vxi, bytes, count, deadline_s, &failure) || fail(vxi, failure, error);
}

static bool fetch(Vxi11Port *vxi, double deadline_s, GError **error)
{
    double now_s = clock_now(vxi->base.clock);
    const RpcCall read = {DEVICE_READ, {vxi->link, READ_BYTES, milliseconds(READ_TIMEOUT_S), 0, 0, 0}, .word_count = 6};

    if (!vxi->reading) {
        /* An instrument that is asked to talk with nothing to say logs "query unterminated". */
        if (now_s >= deadline_s)
            return true;
        if (!rpc_send(vxi->core, &read, now_s + LEAST_WRITE_S, error))
            return false;
        vxi->reading = true;
        vxi->read_end_s = now_s + READ_TIMEOUT_S + TRANSIT_S;
    }
    return receive_read(vxi, deadline_s, error);
}

static bool vxi11_read(Port *port, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s, GError **error)
{
    Vxi11Port *vxi = (Vxi11Port *)port;
    GError *failure = NULL;

    if (vxi->core == NULL)
        return bms_fail(error, BMS_ERROR_BENCH, "%s", vxi->broken);
    if (vxi->inbox->len == 0 && !fetch(vxi, deadline_s, &failure))
        return fail(vxi, failure, error);
    *count = inbox_take(vxi->inbox, bytes, capacity);
    return true;
}

static bool clear_device(Vxi11Port *vxi, GError **error)
{
    const RpcCall clear = {DEVICE_CLEAR, {vxi->link, 0, 0, milliseconds(CALL_TIMEOUT_S)}, .word_count = 4};
    uint32_t code = 0;
    g_autoptr(GBytes) results =
        call(vxi->core, &clear, clock_now(vxi->base.clock) + CALL_TIMEOUT_S + TRANSIT_S, &code, error);

    g_byte_array_set_size(vxi->inbox, 0);
    vxi->line_open = false;
    /* Some instruments have no device clear, and work all the same. */
    return results != NULL && (code == 0 || code == ERROR_NOT_SUPPORTED || refuse_code(vxi, code, error));
}

static bool vxi11_clear(Port *port, GError **error)
{
    Vxi11Port *vxi = (Vxi11Port *)port;
    GError *failure = NULL;

    /* A call that went unanswered is likely to be the last on its connection. */
    if (vxi->core != NULL && settle(vxi, NULL) && !rpc_is_waiting(vxi->core) && clear_device(vxi, NULL))
        return true;
    if (!clock_check(port->clock, error))
        return false;
    drop_link(vxi);
    if (make_link(vxi, &failure) && clear_device(vxi, &failure))
        return true;
    g_prefix_error(&failure, "cannot connect again: ");
    return fail(vxi, failure, error);
}

static void vxi11_free(Port *port)
{
    Vxi11Port *vxi = (Vxi11Port *)port;

    drop_link(vxi);
    g_byte_array_unref(vxi->inbox);
    g_free((char *)vxi->address.target);
    g_free((char *)vxi->address.unit);
    g_free(vxi->broken);
    g_free(vxi);
}

Port *vxi11_port_open(Transport transport, const StreamAddress *address, Clock *clock, GError **error)
{
    static const PortOps ops = {vxi11_write, vxi11_read, vxi11_clear, vxi11_free};
    g_autofree char *name = g_strdup_printf("%s of %s", address->unit, address->target);
    Vxi11Port *vxi = g_new(Vxi11Port, 1);

    *vxi = (Vxi11Port){.transport = transport, .address = *address, .inbox = g_byte_array_new()};
    vxi->address.target = g_strdup(address->target);
    vxi->address.unit = g_strdup(address->unit);
    port_init(&vxi->base, &ops, clock, PORT_LINK_VXI11, name);
    if (make_link(vxi, error))
        return &vxi->base;
    g_prefix_error(error, "VXI-11 to %s: ", name);
    port_free(&vxi->base);
    return NULL;
}
