#include "common/text_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/code_page.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define FOREIGN_RUN_BYTES 4
#define FULL_WIDTH_FIRST 0xFF01
#define FULL_WIDTH_LAST 0xFF5E

static bool starts_with(const GString *bytes, const char *mark, size_t length)
{
    return bytes->len >= length && memcmp(bytes->str, mark, length) == 0;
}

static bool check_not_a_document(const char *path, const GString *bytes, GError **error)
{
    static const char AS_CSV[] = "open it, choose Save As, and pick \"CSV UTF-8\" for a table, or plain text in UTF-8";
    static const struct {
        const char *start;
        const char *kind;
        const char *advice;
    } DOCUMENTS[] = {
        {"PK\x03\x04", "a workbook or document (such as .xlsx, .ods or .docx), or a ZIP archive", AS_CSV},
        {"\xD0\xCF\x11\xE0", "an Office workbook or document (such as .xls or .doc)", AS_CSV},
        {"{\\rtf", "a document in rich text (RTF)", AS_CSV},
        {"<?xml", "an XML document", AS_CSV},
        {BYTE_ORDER_MARK "<?xml", "an XML document", AS_CSV},
        {"<html", "a web page", AS_CSV},
        {"<!DOCTYPE", "a web page", AS_CSV},
        {"%PDF-", "a PDF document", "save its original as \"CSV UTF-8\" for a table, or as plain text in UTF-8"},
        {"\x1F\x8B", "a compressed one", "unpack it with gunzip"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(DOCUMENTS); i++) {
        if (g_ascii_strncasecmp(bytes->str, DOCUMENTS[i].start, strlen(DOCUMENTS[i].start)) == 0)
            return bms_fail(error, BMS_ERROR_USAGE, "%s: not a text file, but %s; %s", path, DOCUMENTS[i].kind,
                            DOCUMENTS[i].advice);
    }
    return true;
}

static GString *read_bytes(const char *path, GError **error)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    FILE *file = fopen(path, "rbe");
    int reason = errno;

    if (file != NULL) {
        char chunk[8192];
        size_t count;

        while (bytes->len <= TEXT_FILE_MAX_BYTES && (count = fread(chunk, 1, sizeof chunk, file)) > 0)
            g_string_append_len(bytes, chunk, (gssize)count);
        reason = ferror(file) ? errno : 0;
        fclose(file);
    }
    if (reason != 0) {
        bms_set_error(error, BMS_ERROR_USAGE, "%s: cannot be read: %s", path, g_strerror(reason));
        return NULL;
    }
    if (!check_not_a_document(path, bytes, error))
        return NULL;
    if (bytes->len > TEXT_FILE_MAX_BYTES) {
        bms_set_error(error, BMS_ERROR_USAGE, "%s: larger than %u MiB; is it the right file?", path,
                      TEXT_FILE_MAX_BYTES >> 20);
        return NULL;
    }
    return g_steal_pointer(&bytes);
}

/* NULL for a code page. */
static const char *detect_unicode(const GString *bytes)
{
    const guchar *start = (const guchar *)bytes->str;

    if (starts_with(bytes, "\xFF\xFE\0\0", 4) || starts_with(bytes, "\0\0\xFE\xFF", 4))
        return "UTF-32";
    if (bytes->len >= 2 && ((start[0] == 0xFF && start[1] == 0xFE) || (start[0] != 0 && start[1] == 0)))
        return "UTF-16LE";
    if (bytes->len >= 2 && ((start[0] == 0xFE && start[1] == 0xFF) || (start[0] == 0 && start[1] != 0)))
        return "UTF-16BE";
    return g_utf8_validate(bytes->str, -1, NULL) || strlen(bytes->str) < bytes->len ? "UTF-8" : NULL;
}

/* Those sequences that are common in UTF-8 (Latin and Greek letters, signs, the byte-order mark) and would be nonsense
 * in Windows-1252. */
static bool starts_utf8_sequence(const char *text)
{
    return strchr("\xC2\xC3\xCE\xE2\xEF", *text) != NULL && g_unichar_validate(g_utf8_get_char_validated(text, -1));
}

/* Nearly any bytes decode as Windows-1252, so look for signs that they cannot be: UTF-8, or the runs of different high
 * bytes that the words of other scripts make. */
static bool may_be_western(const char *text)
{
    unsigned run = 0;

    for (const char *at = text; *at != '\0'; at++) {
        run = (guchar)*at < 0x80 ? 0 : run + (run == 0 || *at != at[-1]);
        if (starts_utf8_sequence(at) || run == FOREIGN_RUN_BYTES || strchr("\x81\x8D\x8F\x90\x9D", *at) != NULL)
            return false;
    }
    return true;
}

static unsigned line_of(const char *text, const char *place)
{
    unsigned line = 1;

    for (; text < place; text++)
        line += *text == '\n' || (*text == '\r' && text[1] != '\n');
    return line;
}

static char *decode_unicode(const char *path, const GString *bytes, const char *charset, GError **error)
{
    gsize taken = 0;
    gsize length = 0;
    g_autofree char *text = g_convert(bytes->str, (gssize)bytes->len, "UTF-8", charset, &taken, &length, NULL);

    if (text == NULL || taken != bytes->len || strlen(text) != length) {
        bms_set_error(error, BMS_ERROR_USAGE, "%s: not a text file; save it as plain text or CSV, in UTF-8", path);
        return NULL;
    }
    return g_steal_pointer(&text);
}

static char *convert(const char *path, const char *bytes, const CodePage *page, GError **error)
{
    gsize taken = 0;
    g_autofree char *text = g_convert(bytes, -1, "UTF-8", page->charset, &taken, NULL, NULL);

    if (text != NULL && bytes[taken] == '\0')
        return g_steal_pointer(&text);
    bms_set_error(error, BMS_ERROR_USAGE, "%s, line %u: the text is not all %s; save the file as UTF-8", path,
                  line_of(bytes, bytes + taken), page->name);
    return NULL;
}

static char *decode_code_page(const char *path, const char *bytes, GString *warnings, GError **error)
{
    static const CodePage WESTERN = {"WINDOWS-1252", "Windows-1252", CODE_PAGE_WESTERN};
    static const CodePageGuess NO_GUESS = {0};
    CodePageGuess guess = g_str_has_prefix(bytes, BYTE_ORDER_MARK) ? NO_GUESS : code_page_guess(bytes);
    CodePageKind kind = guess.best != NULL ? guess.best->kind : CODE_PAGE_DAMAGED_UTF8;
    const char *first_invalid;

    g_utf8_validate(bytes, -1, &first_invalid);

    unsigned line = line_of(bytes, first_invalid);
    if (kind != CODE_PAGE_EASTERN && may_be_western(bytes)) {
        /* A few letters of another language can garble a comment or a name, but no number. */
        guess = (CodePageGuess){&WESTERN, kind == CODE_PAGE_OTHER ? guess.best : NULL};
    } else if (kind == CODE_PAGE_OTHER) {
        bms_set_error(error, BMS_ERROR_USAGE,
                      "%s, line %u: the text seems to be in %s, which is not read; save the file as UTF-8", path, line,
                      guess.best->name);
        return NULL;
    } else if (kind != CODE_PAGE_EASTERN) {
        bms_set_error(error, BMS_ERROR_USAGE,
                      "%s, line %u: the text is not all UTF-8, nor all in one known code page; save the file as UTF-8",
                      path, line);
        return NULL;
    }
    if (guess.rival != NULL && warnings != NULL)
        g_string_append_printf(warnings, "%s, line %u: the text is read as %s, but may be %s; save the file as UTF-8\n",
                               path, line, guess.best->name, guess.rival->name);
    return convert(path, bytes, guess.best, error);
}

static void unify_line_ends(char *text)
{
    const char *from = g_str_has_prefix(text, BYTE_ORDER_MARK) ? text + 3 : text;

    for (; *from != '\0'; from++) {
        if (*from != '\r')
            *text++ = *from;
        else if (from[1] != '\n')
            *text++ = '\n';
    }
    *text = '\0';
}

char *text_file_read_warning(const char *path, GString *warnings, GError **error)
{
    g_autoptr(GString) bytes = read_bytes(path, error);

    if (bytes == NULL)
        return NULL;

    const char *unicode = detect_unicode(bytes);
    char *text = unicode != NULL ? decode_unicode(path, bytes, unicode, error)
                                 : decode_code_page(path, bytes->str, warnings, error);
    if (text != NULL)
        unify_line_ends(text);
    return text;
}

char *text_file_read(const char *path, GError **error)
{
    return text_file_read_warning(path, NULL, error);
}

static const char *plain_form(gunichar character, bool follows_ascii)
{
    static const char *const FORMS[][2] = {
        {"−–—‐‑‒―﹣", "-"}, {"“”„‟″«»", "\""}, {"‘’‚′", "'"},
        {"…", ".."},        {"、", ", "},      {"。", "."},
        {"【", "["},        {"】", "]"},       {"\u200B\u200E\u200F\u2060\uFEFF\u00AD", ""}};

    for (size_t i = 0; i < G_N_ELEMENTS(FORMS); i++) {
        if (g_utf8_strchr(FORMS[i][0], -1, character) != NULL)
            return FORMS[i][1];
    }
    /* A Japanese keyboard's minus key gives the mark that lengthens a vowel. */
    if (follows_ascii && g_utf8_strchr("ーｰ", -1, character) != NULL)
        return "-";
    return g_unichar_isspace(character) ? " " : NULL;
}

char *text_plain(const char *text)
{
    GString *plain = g_string_new(NULL);

    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        gunichar character = g_utf8_get_char(text);
        bool follows_ascii = plain->len == 0 || (guchar)plain->str[plain->len - 1] < 0x80;
        const char *form = character >= 0x80 ? plain_form(character, follows_ascii) : NULL;

        if (form != NULL)
            g_string_append(plain, form);
        else if (character >= FULL_WIDTH_FIRST && character <= FULL_WIDTH_LAST)
            g_string_append_c(plain, (char)(character - FULL_WIDTH_FIRST + '!'));
        else
            g_string_append_unichar(plain, character);
    }
    return g_string_free(plain, FALSE);
}

char *text_trim(char *text)
{
    char *end = text + strlen(text);

    while (g_unichar_isspace(g_utf8_get_char(text)))
        text = g_utf8_next_char(text);
    while (end > text && g_unichar_isspace(g_utf8_get_char(g_utf8_prev_char(end))))
        end = g_utf8_prev_char(end);
    *end = '\0';
    return text;
}
