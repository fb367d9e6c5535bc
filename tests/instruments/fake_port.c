#include "tests/instruments/fake_port.h"

#include <math.h>
#include <string.h>

#define REPLY_S 0.001
#define TRICKLE_S 0.001

typedef struct {
    double time_s;
    GString *bytes;
} Pending;

static void pending_free(void *data)
{
    Pending *pending = data;

    g_string_free(pending->bytes, TRUE);
    g_free(pending);
}

static void queue(FakePort *fake, const char *bytes, size_t count, double delay_s)
{
    Pending *pending = g_new(Pending, 1);

    *pending = (Pending){clock_now(fake->port.clock) + delay_s, g_string_new_len(bytes, (gssize)count)};
    g_queue_push_tail(&fake->pending, pending);
}

void fake_port_say(FakePort *fake, const char *text, double delay_s)
{
    queue(fake, text, strlen(text), delay_s);
}

void fake_port_answer_bytes(FakePort *fake, const char *query, const void *bytes, size_t count)
{
    g_hash_table_insert(fake->answers, g_strdup(query), g_bytes_new(bytes, count));
}

void fake_port_answer(FakePort *fake, const char *query, const char *reply)
{
    if (reply == NULL)
        g_hash_table_remove(fake->answers, query);
    else
        fake_port_answer_bytes(fake, query, reply, strlen(reply));
}

void fake_port_add_rules(FakePort *fake, const Rule *rules)
{
    for (; rules->query != NULL; rules++) {
        if (rules->command == NULL)
            fake_port_answer(fake, rules->query, rules->reply);
        else
            g_array_append_vals(fake->rules, rules, 1);
    }
}

static void reply(FakePort *fake, const char *bytes, size_t count)
{
    Mishap mishap = fake->replies < FAKE_MAX_REPLIES ? fake->mishaps[fake->replies] : MISHAP_NONE;
    g_autoptr(GString) line = g_string_new_len(bytes, mishap == MISHAP_EMPTY ? 0 : (gssize)count);

    fake->replies++;
    fake->unplugged = mishap == MISHAP_UNPLUGGED;
    if (mishap == MISHAP_LOST || fake->unplugged)
        return;
    if (mishap == MISHAP_GARBLED)
        line->str[0] = '\xA7';
    if (mishap == MISHAP_UNENDED)
        g_string_truncate(line, (count + 1) / 2);
    else
        g_string_append(line, fake->line_end);
    /* A link with messages delivers one for each query, so there the repeat is part of it. */
    if (mishap == MISHAP_REPEATED && (fake->port.link == PORT_LINK_TCP || fake->port.link == PORT_LINK_SERIAL))
        queue(fake, line->str, line->len, REPLY_S);
    else if (mishap == MISHAP_REPEATED)
        g_string_append_len(line, line->str, (gssize)line->len);
    queue(fake, line->str, line->len, mishap == MISHAP_LATE ? fake->late_s : REPLY_S);
}

/* "A 1" answers "A?" with "1", and "A:B 1(@2,3)" so answers "A2:B?" and "A3:B?". */
static void remember_setting(FakePort *fake, const char *command)
{
    g_auto(GStrv) parts = g_regex_split_simple("^(\\S+) ([^(]+?)V?(\\(@.*)?$", command, 0, 0);

    if (g_strv_length(parts) < 3)
        return;

    bool listed = parts[3] != NULL && parts[3][0] != '\0';
    g_auto(GStrv) channels = g_strsplit_set(listed ? parts[3] + strlen("(@") : ")", ",)", -1);
    int root = (int)strcspn(parts[1], ":");

    for (char **channel = channels; channel[1] != NULL; channel++) {
        g_autofree char *query = g_strdup_printf("%.*s%s%s?", root, parts[1], *channel, parts[1] + root);

        fake_port_answer(fake, query, parts[2]);
    }
}

static void obey(FakePort *fake, const char *command)
{
    if (strchr(command, '?') == NULL)
        remember_setting(fake, command);
    for (unsigned i = 0; i < fake->rules->len; i++) {
        const Rule *rule = &g_array_index(fake->rules, Rule, i);

        if (strcmp(rule->command, command) == 0)
            fake_port_answer(fake, rule->query, rule->reply);
    }
}

void fake_port_answer_later(FakePort *fake, const char *query, const char *reply, double delay_s)
{
    fake->later = (Rule){NULL, query, reply};
    fake->later_s = clock_now(fake->port.clock) + delay_s;
}

static void answer(FakePort *fake, const char *command)
{
    if (fake->later.query != NULL && clock_now(fake->port.clock) >= fake->later_s)
        fake_port_answer(fake, g_steal_pointer(&fake->later.query), fake->later.reply);

    GBytes *known = g_hash_table_lookup(fake->answers, command);

    if (fake->prompt != NULL) {
        fake_port_say(fake, command, 0);
        fake_port_say(fake, fake->line_end, 0);
    }
    if (known != NULL) {
        reply(fake, g_bytes_get_data(known, NULL), g_bytes_get_size(known));
    } else if (strcmp(command, "READ?") == 0) {
        g_autofree char *reading = g_strdup_printf("+3.%03u00000E+00", ++fake->readings);

        reply(fake, reading, strlen(reading));
    }
    if (fake->prompt != NULL)
        fake_port_say(fake, fake->prompt, 0);
}

static bool fake_write(Port *port, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    FakePort *fake = (FakePort *)port;

    (void)deadline_s;
    if (fake->unplugged)
        return bms_fail(error, BMS_ERROR_BENCH, "the cable is out");
    g_string_append_len(fake->sent, (const char *)bytes, (gssize)count);
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] != '\n' && bytes[i] != '\r' && bytes[i] != 0x03) {
            g_string_append_c(fake->command, (char)bytes[i]);
            continue;
        }
        obey(fake, fake->command->str);
        if (!fake->mute)
            answer(fake, fake->command->str);
        g_string_truncate(fake->command, 0);
    }
    return true;
}

static bool fake_read(Port *port, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s, GError **error)
{
    FakePort *fake = (FakePort *)port;
    Pending *next = g_queue_peek_head(&fake->pending);

    if (fake->unplugged)
        return bms_fail(error, BMS_ERROR_BENCH, "the cable is out");
    if (!clock_sleep_until(port->clock, next != NULL ? fmin(next->time_s, deadline_s) : deadline_s, error))
        return false;
    if (next == NULL || next->time_s > clock_now(port->clock))
        return true;
    *count = MIN(next->bytes->len, fake->trickle ? 1 : capacity);
    memcpy(bytes, next->bytes->str, *count);
    g_string_erase(next->bytes, 0, (gssize)*count);
    next->time_s = clock_now(port->clock) + TRICKLE_S;
    if (next->bytes->len == 0)
        pending_free(g_queue_pop_head(&fake->pending));
    return true;
}

/* Like a socket's flush on every link: some instruments ignore a device clear. */
static bool fake_clear(Port *port, GError **error)
{
    FakePort *fake = (FakePort *)port;

    (void)error;
    fake->clears++;
    fake->unplugged = false;
    for (Pending *next; (next = g_queue_peek_head(&fake->pending)) != NULL && next->time_s <= clock_now(port->clock);)
        pending_free(g_queue_pop_head(&fake->pending));
    return true;
}

static void fake_free(Port *port)
{
    FakePort *fake = (FakePort *)port;

    g_queue_clear_full(&fake->pending, pending_free);
    g_string_free(fake->command, TRUE);
    g_string_free(fake->sent, TRUE);
    g_hash_table_unref(fake->answers);
    g_array_unref(fake->rules);
    g_free(fake);
}

FakePort *fake_port_new(Clock *clock, PortLink link)
{
    static const PortOps OPS = {fake_write, fake_read, fake_clear, fake_free};
    FakePort *fake = g_new0(FakePort, 1);

    port_init(&fake->port, &OPS, clock, link, "fake");
    fake->line_end = link == PORT_LINK_SERIAL ? "\r\n" : "\n";
    fake->late_s = 5.5;
    fake->sent = g_string_new(NULL);
    fake->command = g_string_new(NULL);
    fake->rules = g_array_new(FALSE, FALSE, sizeof(Rule));
    fake->answers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    return fake;
}
