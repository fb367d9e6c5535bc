#include "drivers/instruments/wire.h"

#include <math.h>
#include <string.h>

#include "drivers/instruments/block.h"

#define USUAL_REPLY_BYTES 256
#define MAX_LINE_BYTES 65536
#define MAX_BLOCK_BYTES (16u << 20)
#define BYTE_GAP_S 0.5
#define LEAST_WRITE_S 0.1
#define TERMINATOR_WAIT_S 0.1
#define TRAILER_WAIT_S 0.005
#define MOST_BITS_PER_BYTE 11
#define END_OF_TRANSMISSION '\x04'
#define XON '\x11'
#define XOFF '\x13'

void wire_name_error(const Instrument *instrument, GError **error)
{
    g_prefix_error(error, "%s (%s on %s): ", instrument->role, instrument->model->name, instrument->port->name);
}

void wire_remark(const Instrument *instrument, const char *format, ...)
{
    va_list arguments;

    if (instrument->examiner == NULL)
        return;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    instrument->examiner->note(instrument->examiner->context, NOTE_QUIRK, instrument->role, text);
}

static void transcribe(const Instrument *instrument, bool sent, const char *bytes, size_t count)
{
    if (instrument->examiner != NULL && count > 0)
        instrument->examiner->transcribe(instrument->examiner->context, instrument->role, sent, bytes, count);
}

static bool note_link(Instrument *instrument, bool worked, GError **error)
{
    instrument->link_failed = !worked;
    if (!worked) {
        instrument->memory.in_step = false;
        wire_name_error(instrument, error);
    }
    return worked;
}

Wait wire_wait(const Instrument *instrument, const char *query, double timeout_s)
{
    double now_s = instrument_now(instrument);

    return (Wait){query, now_s, now_s + timeout_s, USUAL_REPLY_BYTES};
}

void wire_time_reply(Instrument *instrument, const Wait *wait)
{
    Memory *memory = &instrument->memory;
    double taken_s = instrument_now(instrument) - wait->started_s;

    memory->quickest_s = memory->quickest_s > 0 ? fmin(memory->quickest_s, taken_s) : taken_s;
}

bool wire_is_serial(const Instrument *instrument)
{
    return instrument->port->link == PORT_LINK_SERIAL;
}

bool wire_is_stream(const Instrument *instrument)
{
    return wire_is_serial(instrument) || instrument->port->link == PORT_LINK_TCP;
}

bool wire_clear(Instrument *instrument, GError **error)
{
    g_string_truncate(instrument->inbox, 0);
    return note_link(instrument, port_clear(instrument->port, error), error);
}

bool wire_sleep(Instrument *instrument, double duration_s, GError **error)
{
    return note_link(instrument, clock_sleep(instrument->port->clock, duration_s, error), error);
}

bool wire_write(Instrument *instrument, const char *bytes, GError **error)
{
    Clock *clock = instrument->port->clock;
    double pause_s = fmax(instrument->pause_s, instrument->unhurried ? WIRE_UNHURRIED_S : 0);

    if (pause_s > 0 &&
        !note_link(instrument, clock_sleep_until(clock, instrument->memory.line_sent_s + pause_s, error), error))
        return false;

    double now_s = instrument_now(instrument);
    double deadline_s = CLAMP(instrument->limit_s, now_s + LEAST_WRITE_S, now_s + WIRE_TIMEOUT_S);
    /* On a serial line a write returns before its bytes have gone. */
    double bits = wire_is_serial(instrument) ? (double)strlen(bytes) * MOST_BITS_PER_BYTE : 0;

    transcribe(instrument, true, bytes, strlen(bytes));
    instrument->memory.line_sent_s = now_s + bits / instrument->model->serial.baud;
    return note_link(instrument, port_write(instrument->port, bytes, strlen(bytes), deadline_s, error), error);
}

static const char *line_end(const Instrument *instrument)
{
    const char *serial = instrument->model->serial_line_end;

    return wire_is_serial(instrument) && serial != NULL ? serial : "\n";
}

bool wire_send(Instrument *instrument, const char *commands, GError **error)
{
    g_auto(GStrv) list = g_strsplit(commands != NULL ? commands : "", "|", -1);

    for (char **command = list; *command != NULL; command++) {
        g_autofree char *line = g_strconcat(g_strstrip(*command), line_end(instrument), NULL);

        g_ptr_array_add(instrument->echoes, g_strdup(*command));
        instrument->memory.lines_unanswered++;
        if (!wire_write(instrument, line, error))
            return false;
    }
    return true;
}

bool wire_end_line(Instrument *instrument, GError **error)
{
    instrument->memory.empty_line_sent |= wire_is_stream(instrument);
    return !wire_is_stream(instrument) || wire_write(instrument, line_end(instrument), error);
}

static bool fill_inbox(Instrument *instrument, double deadline_s, size_t *count, GError **error)
{
    char bytes[16384];
    bool worked = port_read(instrument->port, bytes, sizeof bytes, count, fmin(deadline_s, instrument->limit_s), error);

    if (worked) {
        g_string_append_len(instrument->inbox, bytes, (gssize)*count);
        transcribe(instrument, false, bytes, *count);
    }
    return note_link(instrument, worked, error);
}

/* The length of a prompt such as `>`, `=>` or `SCPI>` at the start of `text`. Digits
 * on both sides of the `>` are a damaged number. */
static size_t prompt_length(const char *text)
{
    size_t length = 0;

    while (g_ascii_isalnum(text[length]) || (text[length] != '\0' && strchr("=_:", text[length]) != NULL))
        length++;
    if (text[length] != '>' ||
        (length > 0 && strspn(text, "0123456789") == length && g_ascii_isdigit(text[length + 1])))
        return 0;
    return length + 1;
}

static bool is_padding(char byte)
{
    return g_ascii_isspace(byte) || byte == '\0' || byte == END_OF_TRANSMISSION;
}

/* The first bytes of the inbox as printable text, less prompts and the space around. */
static char *inbox_text(const Instrument *instrument, size_t length)
{
    g_autofree char *text = g_malloc0(length + 1);

    for (size_t i = 0, end = 0; i < length; i++) {
        char byte = instrument->inbox->str[i];

        if (byte != XON && byte != XOFF)
            text[end++] = is_padding(byte) ? ' ' : g_ascii_isprint(byte) ? byte : '?';
    }
    char *start = g_strstrip(text);
    for (size_t prompt; (prompt = prompt_length(start)) > 0;)
        start = g_strchug(start + prompt);
    return g_strdup(start);
}

static const char *silence_advice(const Instrument *instrument)
{
    if (!wire_is_serial(instrument))
        return "check its power, its cable and its address";
    if (instrument->model->serial_advice != NULL)
        return instrument->model->serial_advice;
    return "check its power, its cable, and that its baud rate and framing are those of the address";
}

static bool fail_timeout(const Instrument *instrument, const Wait *wait, GError **error)
{
    g_autofree char *part = inbox_text(instrument, MIN(instrument->inbox->len, 40));
    NumberText waited = number_text(round((instrument_now(instrument) - wait->started_s) * 100) / 100);

    if (*part == '\0')
        return instrument_fail(instrument, error, BMS_ERROR_TIMEOUT, "no reply to %s within %s s; %s", wait->query,
                               waited.text, silence_advice(instrument));
    return instrument_fail(instrument, error, BMS_ERROR_TIMEOUT,
                           "the reply to %s, which starts \"%s\", was not complete within %s s; %s", wait->query, part,
                           waited.text, silence_advice(instrument));
}

bool wire_receive(Instrument *instrument, Wait *wait, GError **error)
{
    size_t count = 0;

    /* An instrument that never stops talking would otherwise outlast every deadline. */
    if (instrument_now(instrument) > fmin(wait->deadline_s, instrument->limit_s) + BYTE_GAP_S)
        return fail_timeout(instrument, wait, error);
    if (!fill_inbox(instrument, wait->deadline_s, &count, error))
        return false;
    if (count == 0)
        return fail_timeout(instrument, wait, error);
    if (wait->expected_bytes > 0)
        wait->deadline_s = fmax(wait->deadline_s, instrument_now(instrument) + BYTE_GAP_S);
    wait->expected_bytes -= MIN(count, wait->expected_bytes);
    return true;
}

static bool take_echo(Instrument *instrument, const char *line)
{
    unsigned index = 0;

    if (!g_ptr_array_find_with_equal_func(instrument->echoes, line, g_str_equal, &index))
        return false;
    instrument->memory.echoing |= strchr(line, '?') != NULL;
    /* A reply with a header, such as "OUT 1", reads like the command that it confirms. */
    if (instrument_language(instrument)->reply_headers && !instrument->memory.echoing)
        return false;
    g_ptr_array_remove_range(instrument->echoes, 0, index + 1);
    return true;
}

static const char *find_line_end(const GString *inbox)
{
    for (const char *byte = inbox->str; byte < inbox->str + inbox->len; byte++) {
        if (*byte == '\n' || *byte == '\r')
            return byte;
    }
    return NULL;
}

/* The next reply among the lines that end before the first `stop` byte; NULL if there is none. */
static char *take_line(Instrument *instrument, char stop)
{
    GString *inbox = instrument->inbox;

    for (const char *end; (end = find_line_end(inbox)) != NULL;) {
        size_t length = (size_t)(end - inbox->str);

        if (memchr(inbox->str, stop, length) != NULL)
            break;
        g_autofree char *line = inbox_text(instrument, length);
        g_string_erase(inbox, 0, (gssize)length + 1);
        if (*line != '\0' && !take_echo(instrument, line))
            return g_steal_pointer(&line);
    }
    return NULL;
}

static bool receive_text(Instrument *instrument, Wait *wait, GError **error)
{
    if (instrument->inbox->len > MAX_LINE_BYTES)
        return instrument_fail(instrument, error, BMS_ERROR_BENCH, "the reply to %s does not end; %s", wait->query,
                               silence_advice(instrument));
    return wire_receive(instrument, wait, error);
}

char *wire_read_line(Instrument *instrument, Wait *wait, GError **error)
{
    for (;;) {
        char *line = take_line(instrument, '\n');

        if (line != NULL || !receive_text(instrument, wait, error))
            return line;
    }
}

/* What is left once whole lines have been taken, and whatever comes within `wait_s`. The caller frees. */
static char *take_leftovers(Instrument *instrument, double wait_s, bool *whole_line, GError **error)
{
    size_t count = 0;

    /* On the other links, to read is to ask the instrument to talk. */
    if (wire_is_stream(instrument) && !fill_inbox(instrument, instrument_now(instrument) + wait_s, &count, error))
        return NULL;

    g_autofree char *line = take_line(instrument, '\n');
    *whole_line = line != NULL;
    return inbox_text(instrument, instrument->inbox->len);
}

bool wire_find_stray_line(Instrument *instrument, bool *found, GError **error)
{
    Memory *memory = &instrument->memory;
    g_autofree char *part = take_leftovers(instrument, 0, found, error);

    if (part != NULL && !*found && strlen(part) == 1 && !memory->echoing && *part != memory->trailer) {
        g_free(part);
        part = take_leftovers(instrument, TRAILER_WAIT_S, found, error);
    }
    if (part == NULL)
        return false;
    /* Part of a line is stray too, unless it may be the start of a prompt. */
    if (*found || memory->echoing)
        return true;
    if (strlen(part) == 1) {
        memory->trailer = *part;
        g_string_truncate(instrument->inbox, 0);
    } else {
        *found = strspn(part, "+-0123456789") > 0;
    }
    return true;
}

static bool fail_block(const Instrument *instrument, const Wait *wait, GError **error)
{
    return instrument_fail(instrument, error, BMS_ERROR_BENCH,
                           "the reply to %s is not a block of the length that it declares; check the cable",
                           wait->query);
}

static bool await_block_header(Instrument *instrument, Wait *wait, Block *block, GError **error)
{
    for (;;) {
        g_autofree char *line = take_line(instrument, '#');
        BlockHeader header = block_find((const uint8_t *)instrument->inbox->str, instrument->inbox->len, block);

        if (line != NULL && model_has_identity(instrument->model, line))
            continue;
        if (line != NULL || header == BLOCK_MALFORMED)
            return fail_block(instrument, wait, error);
        if (header == BLOCK_FOUND)
            return block->length <= MAX_BLOCK_BYTES || fail_block(instrument, wait, error);
        if (!receive_text(instrument, wait, error))
            return false;
    }
}

GBytes *wire_read_block(Instrument *instrument, Wait *wait, GError **error)
{
    GString *inbox = instrument->inbox;
    Block block = {0};
    size_t count = 0;

    if (!await_block_header(instrument, wait, &block, error))
        return NULL;
    size_t end = block.start + block.length;
    wait->expected_bytes += block.length;
    while (inbox->len < end) {
        if (!wire_receive(instrument, wait, error))
            return NULL;
    }
    /* The terminator may be missing. It stays in the inbox, as an empty line. */
    if (inbox->len == end && !fill_inbox(instrument, instrument_now(instrument) + TERMINATOR_WAIT_S, &count, error))
        return NULL;
    if (inbox->len > end && (inbox->str[end] == ' ' || !is_padding(inbox->str[end]))) {
        fail_block(instrument, wait, error);
        return NULL;
    }
    GBytes *bytes = g_bytes_new(inbox->str + block.start, block.length);
    g_string_erase(inbox, 0, (gssize)end);
    return bytes;
}
