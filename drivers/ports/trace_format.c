#include <string.h>

#include "drivers/ports/trace_words.h"

#define NO_ROLE "-"
#define DESCRIBED_BYTES 48

static void append_time(GString *text, double time_s)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    const char *format = from_microseconds(time_s) == time_s ? "%.6f" : "%#.17g";

    g_string_append(text, g_ascii_formatd(digits, sizeof digits, format, time_s));
}

static void append_escaped(GString *text, const char *bytes, size_t count, bool quoted)
{
    bool utf8 = g_utf8_validate_len(bytes, count, NULL);

    for (size_t i = 0; i < count; i++) {
        const char *special = bytes[i] != '\0' ? strchr(ESCAPED, bytes[i]) : NULL;

        if (special != NULL && (quoted || *special != '"'))
            g_string_append_printf(text, "\\%c", ESCAPE_LETTERS[special - ESCAPED]);
        else if (g_ascii_isprint(bytes[i]) || (utf8 && (uint8_t)bytes[i] >= 0x80))
            g_string_append_c(text, bytes[i]);
        else
            g_string_append_printf(text, "\\x%02x", (uint8_t)bytes[i]);
    }
}

static void append_quoted(GString *text, const char *bytes, size_t count)
{
    g_string_append(text, " \"");
    append_escaped(text, bytes, count, true);
    g_string_append_c(text, '"');
}

static bool is_text(const TraceEvent *event)
{
    for (size_t i = 0; i < event->count; i++) {
        if (!g_ascii_isprint(event->data[i]) && !g_ascii_isspace(event->data[i]))
            return false;
    }
    return !port_link_is_i2c(event->link);
}

static void append_bytes(GString *text, const TraceEvent *event)
{
    static const char DIGITS[] = "0123456789abcdef";

    if (event->count == 0) {
        g_string_append(text, " nothing");
    } else if (is_text(event)) {
        append_quoted(text, (const char *)event->data, event->count);
    } else {
        g_string_append_c(text, ' ');
        for (size_t i = 0; i < event->count; i++) {
            g_string_append_c(text, DIGITS[event->data[i] >> 4]);
            g_string_append_c(text, DIGITS[event->data[i] & 0x0F]);
        }
    }
}

static void append_body(GString *text, const TraceEvent *event)
{
    g_string_append_printf(text, "%s %s", event->role != NULL ? event->role : NO_ROLE, KINDS[event->kind]);
    if (event->kind == TRACE_WRITE || event->kind == TRACE_READ) {
        append_bytes(text, event);
    } else if (event->kind == TRACE_TIME || event->kind == TRACE_TASK) {
        g_string_append_printf(text, " %u", event->number);
    } else if (event->data != NULL) {
        g_string_append_printf(text, " %s", LINKS[event->link]);
        append_quoted(text, (const char *)event->data, event->count);
    }
    if (event->failure != NULL) {
        g_string_append_printf(text, " ! %s", CODES[event->code]);
        append_quoted(text, event->failure, strlen(event->failure));
    }
}

void trace_file_format_event(GString *text, const TraceEvent *event)
{
    append_time(text, event->time_s);
    g_string_append_c(text, ' ');
    append_body(text, event);
    g_string_append_c(text, '\n');
}

void trace_file_format_note(GString *text, const char *key, const char *value)
{
    g_string_append(text, "note");
    append_quoted(text, key, strlen(key));
    do {
        size_t length = strcspn(value, "\n");

        g_string_append(text, "\n|");
        append_escaped(text, value, length, false);
        value += length;
    } while (*value++ != '\0');
    g_string_append_c(text, '\n');
}

char *trace_file_describe(const TraceEvent *event)
{
    GString *text = g_string_new(NULL);
    TraceEvent shortened = *event;

    shortened.count = MIN(event->count, DESCRIBED_BYTES);
    append_body(text, &shortened);
    if (shortened.count < event->count)
        g_string_append_printf(text, "... (%zu bytes)", event->count);
    return g_string_free(text, FALSE);
}
