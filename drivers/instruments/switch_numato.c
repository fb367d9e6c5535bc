/* Numato's USB relay boards. A board echoes each command, answers, and prompts: "relay read 0\n\ron\n\r>". The echo
 * says which command a reply belongs to, so it is also what keeps the conversation in step. */
#include <string.h>

#include "drivers/instruments/conversation.h"

#define RELAY_NAMES "0123456789ABCDEFGHIJKLMNOPQRSTUV"
#define RELAYS (sizeof RELAY_NAMES - 1)
/* Assumed: small power relays operate within 10 ms, and bounce for some more. */
#define SETTLE_S 0.015
#define MAX_MASK_READS 4
#define MAX_UNREAD_BYTES 4096

typedef struct {
    char text[40];
} Reply;

/* Finds the echo, and what stands between it and the next prompt. */
static bool take_reply(GString *inbox, const char *command, Reply *reply)
{
    g_autofree char *echo = g_strconcat(command, "\n", NULL);
    const char *start = memmem(inbox->str, inbox->len, echo, strlen(echo));

    if (start == NULL)
        return false;
    start += strlen(echo);

    const char *prompt = memchr(start, '>', inbox->len - (size_t)(start - inbox->str));

    if (prompt == NULL)
        return false;
    *reply = (Reply){0};
    for (size_t length = 0; start < prompt && length + 1 < sizeof reply->text; start++) {
        if (!g_ascii_isspace(*start))
            reply->text[length++] = g_ascii_isprint(*start) ? *start : '?';
    }
    g_string_erase(inbox, 0, prompt + 1 - inbox->str);
    return true;
}

static bool converse(Instrument *board, const char *command, Reply *reply, GError **error)
{
    g_autofree char *line = g_strconcat(command, "\r", NULL);
    double timeout_s = board->memory.in_step ? WIRE_TIMEOUT_S : WIRE_RESYNC_TIMEOUT_S;

    board->memory.in_step = false;
    if (!wire_write(board, line, error))
        return false;

    Wait wait = wire_wait(board, command, timeout_s);
    while (!take_reply(board->inbox, command, reply)) {
        if (board->inbox->len > MAX_UNREAD_BYTES)
            g_string_erase(board->inbox, 0, MAX_UNREAD_BYTES / 2);
        if (!wire_receive(board, &wait, error))
            return false;
    }
    board->memory.in_step = true;
    wire_time_reply(board, &wait);
    return true;
}

/* A command and then a query: a late reply to an earlier such query lies before the command's echo, and is dropped. */
static bool attempt(Instrument *board, const char *command, const char *query, const char *pattern, Reply *reply,
                    GError **error)
{
    if (!converse(board, command, reply, error) || !converse(board, query, reply, error))
        return false;
    return g_regex_match_simple(pattern, reply->text, G_REGEX_CASELESS, 0) ||
           instrument_fail(board, error, BMS_ERROR_BENCH,
                           "answers \"%s\" with \"%s\" after \"%s\"; check the address and the relays' numbers in the "
                           "bench file",
                           query, reply->text, command);
}

static bool ask(Instrument *board, const char *command, const char *query, const char *pattern, Reply *reply,
                GError **error)
{
    g_autoptr(GError) first = NULL;

    if (attempt(board, command, query, pattern, reply, &first))
        return true;
    if (!board->link_failed && instrument_now(board) < board->limit_s)
        return wire_end_line(board, error) && attempt(board, command, query, pattern, reply, error);
    g_propagate_error(error, g_steal_pointer(&first));
    return false;
}

static bool has_channel(unsigned channel)
{
    return channel < RELAYS;
}

static bool command_relay(Instrument *board, unsigned channel, bool energised, GError **error)
{
    g_autofree char *number =
        board->memory.three_digits ? g_strdup_printf("%03u", channel) : g_strdup_printf("%c", RELAY_NAMES[channel]);
    g_autofree char *command = g_strdup_printf("relay %s %s", energised ? "on" : "off", number);
    g_autofree char *query = g_strdup_printf("relay read %s", number);
    Reply reply;

    return ask(board, command, query, energised ? "^on$" : "^off$", &reply, error);
}

/* Found by asking alone: to a board that takes one character, "relay on 011" could be relay 0. */
static bool needs_three_digits(Instrument *board)
{
    Reply reply;

    return !board->memory.three_digits && !board->link_failed &&
           attempt(board, "ver", "relay read 0", "^(?!on$|off$)", &reply, NULL) &&
           attempt(board, "ver", "relay read 000", "^(on|off)$", &reply, NULL);
}

static bool set_relay(Instrument *board, unsigned channel, bool energised, GError **error)
{
    g_autoptr(GError) problem = NULL;

    board->memory.relays[channel].known = false;
    if (!command_relay(board, channel, energised, &problem)) {
        if (!bms_error_is(problem, BMS_ERROR_BENCH) || !needs_three_digits(board)) {
            g_propagate_error(error, g_steal_pointer(&problem));
            return false;
        }
        board->memory.three_digits = true;
        wire_remark(board, "takes a relay's number in three digits");
        if (!command_relay(board, channel, energised, error))
            return false;
    }
    board->memory.relays[channel] = known(energised);
    return wire_sleep(board, SETTLE_S, error);
}

/* A mask that has lost digits looks like that of a smaller board, so two in a row must agree. */
static bool read_all(Instrument *board, guint64 *energised, GError **error)
{
    Reply former = {0};

    for (unsigned i = 0; i < MAX_MASK_READS; i++) {
        Reply reply;

        if (!ask(board, "ver", "relay readall", "^([0-9a-f]{2}){1,4}$", &reply, error))
            return false;
        *energised = g_ascii_strtoull(reply.text, NULL, 16);
        if (g_str_equal(reply.text, former.text))
            return true;
        former = reply;
    }
    return instrument_fail(board, error, BMS_ERROR_BENCH,
                           "never gives the same answer to \"relay readall\" twice; check its USB cable");
}

static bool start(Instrument *board, GError **error)
{
    Reply version;

    if (!wire_clear(board, error) || !wire_end_line(board, error) ||
        !ask(board, "id get", "ver", "^[0-9a-z.]+$", &version, error))
        return false;
    board->identity = g_strconcat("Numato relay board, firmware ", version.text, NULL);
    return true;
}

static bool check(Instrument *board, GError **error)
{
    guint64 energised = 0;

    if (!read_all(board, &energised, error))
        return false;
    for (unsigned channel = 0; channel < RELAYS; channel++) {
        Known relay = board->memory.relays[channel];

        if (relay.known && (relay.value != 0) != ((energised >> channel & 1) != 0))
            return instrument_fail(board, error, BMS_ERROR_BENCH,
                                   "relay %u is %s, against the last command; check the board's power", channel,
                                   relay.value != 0 ? "off" : "on");
    }
    return true;
}

static bool confirm_open(Instrument *board, GError **error)
{
    guint64 energised = 0;

    if (!read_all(board, &energised, error))
        return false;
    for (unsigned channel = 0; channel < RELAYS; channel++) {
        if ((energised >> channel & 1) != 0 && !set_relay(board, channel, false, error))
            return false;
    }
    return wire_sleep(board, SETTLE_S, error);
}

static bool switch_off(Instrument *board, double patience_s, GError **error)
{
    memset(board->memory.relays, 0, sizeof board->memory.relays);
    /* For boards of 8, 16 and 32 relays: each takes the width that is its own. */
    bool done = conversation_shut_down(board, "relay writeall 00|relay writeall 0000|relay writeall 00000000",
                                       confirm_open, patience_s, error);
    g_ptr_array_set_size(board->echoes, 0);
    return done;
}

static const Driver DRIVER = {.start = start, .check = check, .switch_off = switch_off};

const InstrumentModel MODEL_NUMATO = {
    .name = "Numato",
    .kind = INSTRUMENT_SWITCH,
    .driver = &DRIVER,
    .serial = {19200, 8, 'N', 1, SERIAL_FLOW_NONE},
    .serial_line_end = "\r",
    .serial_advice = "check its USB cable, that the address is that of a Numato board, and that ModemManager leaves "
                     "the port alone",
    .switches = {.has_channel = has_channel, .set = set_relay},
};
