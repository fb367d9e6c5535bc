#include "station/engine/operator_port.h"

#include <math.h>
#include <poll.h>
#include <string.h>

#define POLL_MS 20
#define HANDS_PATIENCE_S 2.0

typedef struct {
    Port base;
    const OperatorScreen *screen;
    Port *hands;
    char *line;
    OperatorPrompt prompt;
    enum {
        AWAITING_NOBODY,
        AWAITING_PERSON,
        AWAITING_HANDS,
    } awaiting;
    GString *reply;
} OperatorPort;

static void show(const OperatorPort *port, const OperatorPrompt *prompt, const char *display)
{
    if (port->screen->show != NULL)
        port->screen->show(port->screen->context, prompt, port->screen->reply != NULL, display);
}

static bool is_reading(const OperatorPort *port)
{
    return (port->prompt.chores & CHORES_READING) != 0;
}

static bool pass_to_hands(OperatorPort *port, GError **error)
{
    port->awaiting = AWAITING_HANDS;
    return port_clear(port->hands, error) && port_write(port->hands, port->line, strlen(port->line),
                                                        clock_now(port->base.clock) + HANDS_PATIENCE_S, error);
}

static bool write_prompt(Port *base, const uint8_t *bytes, size_t count, G_GNUC_UNUSED double deadline_s,
                         GError **error)
{
    OperatorPort *port = (OperatorPort *)base;
    bool attended = port->screen->reply != NULL;

    g_free(port->line);
    port->line = g_strndup((const char *)bytes, count);
    g_string_truncate(port->reply, 0);
    if (!operator_prompt_parse(port->line, &port->prompt))
        return bms_fail(error, BMS_ERROR_BENCH, "the operator was sent something that is no prompt");
    if (!attended && port->hands == NULL)
        return bms_fail(error, BMS_ERROR_BENCH, "this needs a person at the bench, and there is nobody to ask");
    /* A person cannot see a simulated meter, so that is read first. */
    if (attended && port->hands != NULL && is_reading(port))
        return pass_to_hands(port, error);
    show(port, &port->prompt, NULL);
    port->awaiting = AWAITING_PERSON;
    return attended || pass_to_hands(port, error);
}

static bool listen_to_hands(OperatorPort *port, double deadline_s, GError **error)
{
    char byte;
    size_t count = 0;

    if (!port_read(port->hands, &byte, 1, &count, deadline_s, error))
        return false;
    g_string_append_len(port->reply, &byte, (gssize)count);
    if (count == 0 || byte != '\n')
        return true;
    port->awaiting = AWAITING_NOBODY;
    if (port->screen->reply != NULL && is_reading(port)) {
        show(port, &port->prompt, g_strchomp(port->reply->str));
        g_string_truncate(port->reply, 0);
        port->awaiting = AWAITING_PERSON;
    }
    return true;
}

static bool listen_to_person(OperatorPort *port, double deadline_s, GError **error)
{
    double until_s = fmin(deadline_s, clock_now(port->base.clock) + POLL_MS * 1e-3);
    g_autofree char *typed = port->screen->reply(port->screen->context);

    if (typed == NULL) {
        /* People answer in real time, whatever the bench's clock. */
        poll(NULL, 0, POLL_MS);
        port->base.clock->ops->wait_until(port->base.clock, until_s);
        return true;
    }
    show(port, NULL, NULL);
    if (port->hands != NULL && !is_reading(port))
        return pass_to_hands(port, error);
    g_string_printf(port->reply, "%.32s\n", is_reading(port) ? typed : "done");
    port->awaiting = AWAITING_NOBODY;
    return true;
}

static bool read_reply(Port *base, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s, GError **error)
{
    OperatorPort *port = (OperatorPort *)base;

    *count = 0;
    if ((port->awaiting == AWAITING_PERSON && !listen_to_person(port, deadline_s, error)) ||
        (port->awaiting == AWAITING_HANDS && !listen_to_hands(port, deadline_s, error)))
        return false;
    if (port->awaiting == AWAITING_NOBODY) {
        *count = MIN(capacity, port->reply->len);
        memcpy(bytes, port->reply->str, *count);
        g_string_erase(port->reply, 0, (gssize)*count);
    }
    return true;
}

static bool clear(G_GNUC_UNUSED Port *base, G_GNUC_UNUSED GError **error)
{
    return true;
}

static void free_port(Port *base)
{
    OperatorPort *port = (OperatorPort *)base;

    g_clear_pointer(&port->hands, port_free);
    g_string_free(port->reply, TRUE);
    g_free(port->line);
    g_free(port);
}

Port *operator_port_new(const OperatorScreen *screen, Port *hands, Clock *clock)
{
    static const PortOps OPS = {write_prompt, read_reply, clear, free_port};
    OperatorPort *port = g_new(OperatorPort, 1);

    *port = (OperatorPort){.screen = screen, .hands = hands, .reply = g_string_new(NULL)};
    port_init(&port->base, &OPS, clock, PORT_LINK_SERIAL, "the operator");
    return &port->base;
}
