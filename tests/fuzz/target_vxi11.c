/* The VXI-11 port, over a stream that delivers any bytes in pieces. */
#include "tests/fuzz/fuzz.h"

#include <string.h>

#include "drivers/ports/port_hub.h"

typedef struct {
    const uint8_t *bytes;
    size_t left;
    size_t piece;
} Supply;

typedef struct {
    Port port;
    Supply *supply;
} Stream;

static bool take_all(Port *port, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    return true;
}

static bool give_piece(Port *port, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s, GError **error)
{
    Supply *supply = ((Stream *)port)->supply;

    *count = MIN(MIN(capacity, supply->piece), supply->left);
    memcpy(bytes, supply->bytes, *count);
    supply->bytes += *count;
    supply->left -= *count;
    return *count > 0 || clock_sleep_until(port->clock, deadline_s, error);
}

static bool clear_nothing(Port *port, GError **error)
{
    return true;
}

static void free_stream(Port *port)
{
    g_free(port);
}

static Port *open_stream(void *supply, const StreamAddress *address, Clock *clock, GError **error)
{
    static const PortOps OPS = {take_all, give_piece, clear_nothing, free_stream};
    Stream *stream = g_new(Stream, 1);

    stream->supply = supply;
    port_init(&stream->port, &OPS, clock, PORT_LINK_TCP, "stream");
    return &stream->port;
}

void fuzz_seed(GPtrArray *seeds)
{
    /* The replies to a link's creation, a write and a read. */
    guint32 words[] = {0x80000028, 1, 1, 0, 0,          0, 0, 0, 7, 0, 1024, 0x80000020, 2, 1, 0,         0,
                       0,          0, 0, 3, 0x80000028, 3, 1, 0, 0, 0, 0,    0,          4, 4, 0x312e350a};

    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        words[i] = GUINT32_TO_BE(words[i]);
    fuzz_add(seeds, 6, words, sizeof words);
}

bool fuzz_try(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return false;

    Supply supply = {bytes + 1, size - 1, 1U + bytes[0]};
    g_autoptr(Clock) clock = clock_new_simulated(NULL);
    g_autoptr(PortHub) hub = port_hub_new((Transport){open_stream, &supply}, clock);
    g_autoptr(Port) port = port_hub_open(hub, "vxi11://stream:1", NULL, NULL);
    uint8_t reply[16];
    size_t total = 0;
    size_t count;

    if (port == NULL || !port_write(port, "A?\n", 3, 1, NULL))
        return false;
    while (port_read(port, reply, sizeof reply, &count, clock_now(clock) + 1, NULL) && count > 0)
        total += count;
    fuzz_check(total < size);
    port_clear(port, NULL);
    return total > 0;
}
