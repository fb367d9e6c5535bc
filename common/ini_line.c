#include "common/ini_line.h"

#include <string.h>

#include "common/text_file.h"

#define QUOTES "\"“”„‟＂«»"
#define SINGLE_CURLY_QUOTES "‘’"

static bool is_one_of(const char *at, const char *characters)
{
    return *at != '\0' && g_utf8_strchr(characters, -1, g_utf8_get_char(at)) != NULL;
}

static const char *find_one_of(const char *text, const char *characters)
{
    while (*text != '\0' && !is_one_of(text, characters))
        text = g_utf8_next_char(text);
    return text;
}

static char *keep(GStringChunk *strings, const char *start, const char *end)
{
    return text_trim(g_string_chunk_insert_len(strings, start, end - start));
}

static char *keep_plain(GStringChunk *strings, const char *text)
{
    g_autofree char *plain = text_plain(text);

    return g_string_chunk_insert(strings, plain);
}

/* Where the comment starts, or the end. `value` starts right after the = sign. */
static const char *find_comment(const char *value, bool keeps_numbers)
{
    bool quoted = false;
    const char *at = value;

    for (; *at != '\0'; at++) {
        quoted ^= *at == '"';
        if (quoted || (*at != '#' && *at != ';') || at == value || !g_ascii_isspace(at[-1]))
            continue;
        if (!keeps_numbers || !g_regex_match_simple("^#\\d+[A-Za-z]?(?![A-Za-z\\d])", at, 0, 0))
            break;
    }
    return at;
}

/* What stands between a pair of quotes that only a comment follows; else NULL. */
static const char *unquote(GStringChunk *strings, const char *value, const char *quotes)
{
    const char *open = keep(strings, value, value + strlen(value));
    const char *start = is_one_of(open, quotes) ? g_utf8_next_char(open) : "";
    const char *close = find_one_of(start, open[0] == '"' && strchr(start, '"') != NULL ? "\"" : quotes);
    g_autofree char *rest = *close != '\0' ? text_plain(g_utf8_next_char(close)) : NULL;

    if (rest == NULL || strchr("#;", *text_trim(rest)) == NULL)
        return NULL;
    return g_string_chunk_insert_len(strings, start, close - start);
}

/* A comment is a space and then words. After a semicolon, words in capitals may be an instrument's next command. */
static const char *if_doubtful(GStringChunk *strings, const char *comment)
{
    bool is_prose = g_regex_match_simple(
        "^#+\\s.*(\\p{L}{3}|[^[:ascii:]]{2})|^;+\\s.*(\\p{Ll}{3}|[^[:ascii:]]{2})|^[#;\\s]*$", comment, 0, 0);

    return is_prose ? NULL : keep(strings, comment, comment + strlen(comment));
}

static IniValue read_value(GStringChunk *strings, const char *typed)
{
    const char *plain = keep_plain(strings, typed);
    const char *quoted = unquote(strings, typed, QUOTES);

    if (quoted == NULL)
        quoted = unquote(strings, typed, SINGLE_CURLY_QUOTES);
    if (quoted != NULL)
        return (IniValue){.text = quoted, .plain = keep_plain(strings, quoted), .label = quoted};

    const char *comment = find_comment(typed, false);
    const char *after_label = find_comment(typed, true);
    IniValue value = {.text = keep(strings, typed, comment),
                      .plain = unquote(strings, plain, "'"),
                      .label = keep(strings, typed, after_label)};

    if (value.plain == NULL)
        value.plain = keep(strings, plain, find_comment(plain, false));
    if (*comment != '\0') {
        value.doubtful = if_doubtful(strings, comment);
        value.doubtful_after_label = if_doubtful(strings, after_label);
    }
    return value;
}

const char *ini_line_parse(const char *text, GStringChunk *strings, IniLine *line)
{
    const char *plain = text_trim(keep_plain(strings, text));
    const char *equals = find_one_of(text, "=＝");
    char *bare = keep(strings, plain, find_comment(plain, false));

    *line = (IniLine){0};
    if (strchr("#;", plain[0]) != NULL)
        return NULL;
    if (bare[0] == '[') {
        if (!g_str_has_suffix(bare, "]"))
            return "a section's name must end in ]";
        line->section = keep(strings, bare + 1, bare + strlen(bare) - 1);
        return NULL;
    }
    if (bare[0] == '=' || strchr(bare, '=') == NULL)
        return "expected [section] or key = value";
    line->key = keep(strings, bare, strchr(bare, '='));
    line->value = read_value(strings, g_utf8_next_char(equals));
    return NULL;
}
