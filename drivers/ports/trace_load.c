#include <string.h>
#include <sys/stat.h>

#include "drivers/ports/trace_words.h"

#define FIRST_WORDS "bms-station trace "

typedef struct {
    TraceFile *file;
    char *cursor;  /* within a line, which is taken apart in place */
    GString *note; /* the one that a line starting with | continues */
    bool note_empty;
    unsigned line;
} Parser;

static char *take_word(Parser *parser)
{
    char *word = parser->cursor;

    parser->cursor += strcspn(word, " ");
    if (*parser->cursor == ' ')
        *parser->cursor++ = '\0';
    return word;
}

static bool take_choice(Parser *parser, const char *const *choices, const char *what, unsigned *index, GError **error)
{
    const char *word = take_word(parser);

    for (*index = 0; choices[*index] != NULL; ++*index) {
        if (g_str_equal(word, choices[*index]))
            return true;
    }
    return bms_fail(error, BMS_ERROR_USAGE, "\"%.40s\" is not %s", word, what);
}

static bool take_hex_byte(Parser *parser, GString *bytes, GError **error)
{
    const char *digits = parser->cursor;

    if (!g_ascii_isxdigit(digits[0]) || !g_ascii_isxdigit(digits[1]))
        return bms_fail(error, BMS_ERROR_USAGE, "a byte is not two hexadecimal digits");
    g_string_append_c(bytes, (char)(g_ascii_xdigit_value(digits[0]) << 4 | g_ascii_xdigit_value(digits[1])));
    parser->cursor += 2;
    return true;
}

static bool take_escaped(Parser *parser, char end, GString *bytes, GError **error)
{
    while (*parser->cursor != end) {
        char next = *parser->cursor++;
        const char *letter;

        if (next == '\0')
            return bms_fail(error, BMS_ERROR_USAGE, "a closing quote is missing");
        if (next != '\\') {
            g_string_append_c(bytes, next);
            continue;
        }
        next = *parser->cursor++;
        letter = next != '\0' ? strchr(ESCAPE_LETTERS, next) : NULL;
        if (letter != NULL)
            g_string_append_c(bytes, ESCAPED[letter - ESCAPE_LETTERS]);
        else if (next != 'x')
            return bms_fail(error, BMS_ERROR_USAGE, "a backslash is not followed by n, r, t, x, \" or \\");
        else if (!take_hex_byte(parser, bytes, error))
            return false;
    }
    return true;
}

static bool take_quoted(Parser *parser, GString *bytes, GError **error)
{
    if (*parser->cursor != '"')
        return bms_fail(error, BMS_ERROR_USAGE, "text in quotes is missing");
    parser->cursor++;
    if (!take_escaped(parser, '"', bytes, error))
        return false;
    parser->cursor += parser->cursor[1] == ' ' ? 2 : 1;
    return true;
}

static bool take_bytes(Parser *parser, TraceEvent *event, GString *bytes, GError **error)
{
    if (*parser->cursor == '"')
        return take_quoted(parser, bytes, error);
    event->link = PORT_LINK_MPSSE;
    if (g_str_has_prefix(parser->cursor, "nothing")) {
        parser->cursor += strlen("nothing");
    } else {
        do {
            if (!take_hex_byte(parser, bytes, error))
                return false;
        } while (*parser->cursor != ' ' && *parser->cursor != '\0');
    }
    parser->cursor += *parser->cursor == ' ';
    return true;
}

static bool take_time(Parser *parser, double *time_s, GError **error)
{
    const char *word = take_word(parser);
    const char *point = strchr(word, '.');
    char *end;

    *time_s = g_ascii_strtod(word, &end);
    if (end == word || *end != '\0' || !isfinite(*time_s))
        return bms_fail(error, BMS_ERROR_USAGE, "\"%.40s\" is not a time", word);
    if (point != NULL && strlen(point + 1) == 6)
        *time_s = from_microseconds(*time_s);
    return true;
}

static bool take_details(Parser *parser, TraceEvent *event, GError **error)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    guint64 number;

    if (event->kind == TRACE_TIME || event->kind == TRACE_TASK) {
        bool counts = event->kind == TRACE_TIME;

        if (!g_ascii_string_to_unsigned(take_word(parser), 10, counts, G_MAXUINT, &number, NULL))
            return bms_fail(error, BMS_ERROR_USAGE, "the %s is missing",
                            counts ? "count of clock readings" : "task's number");
        event->number = (unsigned)number;
        return true;
    }
    if (event->kind == TRACE_WRITE || event->kind == TRACE_READ) {
        if (!take_bytes(parser, event, bytes, error))
            return false;
    } else if (event->kind == TRACE_PORT || (event->kind == TRACE_OPEN && *parser->cursor != '!')) {
        if (!take_choice(parser, LINKS, "a kind of link", &event->link, error) || !take_quoted(parser, bytes, error))
            return false;
    } else {
        return true;
    }
    event->data = (const uint8_t *)g_string_chunk_insert_len(parser->file->strings, bytes->str, (gssize)bytes->len);
    event->count = bytes->len;
    return true;
}

static bool take_failure(Parser *parser, TraceEvent *event, GError **error)
{
    g_autoptr(GString) message = g_string_new(NULL);

    if (*parser->cursor != '!')
        return true;
    take_word(parser);
    if (!take_choice(parser, CODES, "a kind of error", &event->code, error) || !take_quoted(parser, message, error))
        return false;
    event->failure = g_string_chunk_insert(parser->file->strings, message->str);
    return true;
}

static bool take_event(Parser *parser, GError **error)
{
    GArray *events = parser->file->events;
    TraceEvent event = {.line = parser->line};

    if (!take_time(parser, &event.time_s, error))
        return false;
    event.role = g_string_chunk_insert_const(parser->file->strings, take_word(parser));
    if (!take_choice(parser, KINDS, "a kind of event", &event.kind, error) || !take_details(parser, &event, error) ||
        !take_failure(parser, &event, error))
        return false;
    if ((event.kind == TRACE_BEGIN) != (events->len == 0))
        return bms_fail(error, BMS_ERROR_USAGE, "\"begin\" must be the first event, and come once");
    if (events->len > 0 && event.time_s < g_array_index(events, TraceEvent, events->len - 1).time_s)
        return bms_fail(error, BMS_ERROR_USAGE, "the time runs backwards");
    if (events->len == TRACE_MAX_EVENTS)
        return bms_fail(error, BMS_ERROR_USAGE, "a trace can be replayed only up to %d events", TRACE_MAX_EVENTS);
    g_array_append_val(events, event);
    return true;
}

static bool take_note(Parser *parser, GError **error)
{
    g_autoptr(GString) key = g_string_new(NULL);

    take_word(parser);
    if (!take_quoted(parser, key, error))
        return false;
    parser->note = g_string_new(NULL);
    parser->note_empty = true;
    g_hash_table_replace(parser->file->notes, g_strdup(key->str), parser->note);
    return true;
}

static bool take_note_line(Parser *parser, GError **error)
{
    if (parser->note == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "a line that starts with | follows no note");
    if (!parser->note_empty)
        g_string_append_c(parser->note, '\n');
    parser->note_empty = false;
    parser->cursor++;
    return take_escaped(parser, '\0', parser->note, error);
}

static bool take_line(Parser *parser, GError **error)
{
    const char *line = parser->cursor;

    if (parser->line == 1 && !g_str_has_prefix(line, FIRST_WORDS))
        return bms_fail(error, BMS_ERROR_USAGE, "this is not a trace, which starts with \"" FIRST_WORDS "1\"");
    if (parser->line == 1 && !g_str_equal(line, FIRST_WORDS "1"))
        return bms_fail(error, BMS_ERROR_USAGE, "the trace has version %.20s, and this release reads version 1",
                        line + strlen(FIRST_WORDS));
    if (parser->line == 1 || *line == '\0' || *line == '#')
        return true;
    if (*line == '|')
        return take_note_line(parser, error);
    parser->note = NULL;
    if (!(g_str_has_prefix(line, "note ") ? take_note : take_event)(parser, error))
        return false;
    if (*parser->cursor != '\0')
        return bms_fail(error, BMS_ERROR_USAGE, "\"%.40s\" is left over at the end", parser->cursor);
    return true;
}

static bool take_lines(Parser *parser, char *text, size_t length, GError **error)
{
    char *line = text;

    for (char *end; (end = memchr(line, '\n', length - (size_t)(line - text))) != NULL; line = end + 1) {
        parser->line++;
        if (parser->line > 1 && memchr(line, '\0', (size_t)(end - line)) != NULL)
            return bms_fail(error, BMS_ERROR_USAGE, "the line holds a zero byte");
        *(end > line && end[-1] == '\r' ? end - 1 : end) = '\0';
        parser->cursor = line;
        if (!take_line(parser, error))
            return false;
    }
    parser->line++;
    if (parser->file->events->len == 0)
        return bms_fail(error, BMS_ERROR_USAGE, "the file ends before a trace begins");
    return true;
}

static void free_note(void *note)
{
    g_string_free(note, TRUE);
}

TraceFile *trace_file_load(const char *path, GError **error)
{
    g_autoptr(TraceFile) file = g_new(TraceFile, 1);
    g_autoptr(GError) cause = NULL;
    g_autofree char *text = NULL;
    Parser parser = {.file = file};
    struct stat status;
    gsize length;

    *file = (TraceFile){g_array_new(FALSE, FALSE, sizeof(TraceEvent)),
                        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_note), g_string_chunk_new(65536)};
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) {
        bms_set_error(error, BMS_ERROR_USAGE, "%s: there is no such file", path);
        return NULL;
    }
    if (status.st_size > (off_t)TRACE_MAX_MIB << 20) {
        bms_set_error(error, BMS_ERROR_USAGE,
                      "%s: a trace can be replayed only up to %d MiB, and this is larger; it can still be read as text",
                      path, TRACE_MAX_MIB);
        return NULL;
    }
    if (!g_file_get_contents(path, &text, &length, &cause)) {
        bms_set_error(error, BMS_ERROR_USAGE, "%s", cause->message);
        return NULL;
    }
    if (!take_lines(&parser, text, length, error)) {
        g_prefix_error(error, "%s, line %u: ", path, parser.line);
        return NULL;
    }
    return g_steal_pointer(&file);
}

void trace_file_free(TraceFile *file)
{
    g_array_unref(file->events);
    g_hash_table_unref(file->notes);
    g_string_chunk_free(file->strings);
    g_free(file);
}
