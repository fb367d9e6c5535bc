#include "common/serial.h"

#include <string.h>

#define TAIL_CHARACTERS 5
#define DIGEST_CHARACTERS 10
#define DIGEST_ALPHABET "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
#define CONTROL_PICTURES 0x2400

#define GS "\x1D"
#define RS "\x1E"

ShortSerial serial_short_form(const char *serial)
{
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, serial, -1);
    g_autoptr(GString) text = g_string_new("~");
    ShortSerial form;

    if (g_strlcpy(form.text, serial, sizeof form.text) < sizeof form.text)
        return form;
    for (size_t i = strlen(serial); i-- > 0 && text->len <= TAIL_CHARACTERS;) {
        if (g_ascii_isalnum(serial[i]))
            g_string_prepend_c(text, serial[i]);
    }
    digest[16] = '\0';
    for (guint64 i = 0, bits = g_ascii_strtoull(digest, NULL, 16); i < DIGEST_CHARACTERS; i++, bits <<= 5)
        g_string_append_c(text, DIGEST_ALPHABET[bits >> 59]);
    g_strlcpy(form.text, text->str, sizeof form.text);
    return form;
}

bool serial_is_shortened(const char *text)
{
    return g_regex_match_simple("^[0-9A-Za-z]{0,5}~[" DIGEST_ALPHABET "]{10}\\z", text, G_REGEX_RAW, 0);
}

bool serial_check_label_pattern(const char *pattern, GError **error)
{
    g_autoptr(GError) problem = NULL;
    g_autoptr(GRegex) regex = g_regex_new(pattern, 0, 0, &problem);

    if (regex == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "is no regular expression: %s", problem->message);
    return g_ascii_strcasecmp(pattern, SERIAL_PATTERN_GS1) == 0 || g_regex_get_capture_count(regex) == 1 ||
           g_regex_get_string_number(regex, "serial") > 0 ||
           bms_fail(error, BMS_ERROR_USAGE,
                    "needs one pair of brackets around the serial, or (?<serial>...) among several");
}

/* NULL if it does not match. */
static char *pick(const char *pattern, const char *text)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    if (regex == NULL || !g_regex_match(regex, text, 0, &match))
        return NULL;
    return g_match_info_fetch(match, MAX(1, g_regex_get_string_number(regex, "serial")));
}

/* The serial is the element 21. Those before it end at a GS, unless their first two digits give them a fixed length. */
static char *pick_gs1(const char *elements)
{
    char *serial = pick("\\(21\\)(.+?)(?:\\(\\d{2,4}\\)|\\z)", elements[0] == '(' ? elements : "");

    return serial != NULL
               ? serial
               : pick("^(?>" GS "|00\\d{18}|0[123]\\d{14}|04\\d{16}|1[1-9]\\d{6}|20\\d\\d|3[1-6]\\d{8}|41\\d{14}"
                      "|(?!21)\\d\\d[^" GS "]*" GS ")*+21([^" GS "]+)",
                      elements);
}

/* Format 06 has data identifiers, 05 has GS1's elements, and 12 has text element identifiers. */
static char *pick_iso_15434(const char *message)
{
#define FIELD(format, identifier) RS format "(?:" GS "[^" GS RS "]*)*?" GS identifier "([^" GS RS "]+)[" GS RS "]"
    static const char *const FIELDS[] = {FIELD("06", "S"), FIELD("06", "25S"), FIELD("05", "21"),
                                         FIELD("12", "SE[RQ] ")};
    char *serial = NULL;

    for (size_t i = 0; serial == NULL && i < G_N_ELEMENTS(FIELDS); i++)
        serial = pick(FIELDS[i], message);
    return serial;
}

char *serial_from_label(const char *scanned, const char *pattern, GError **error)
{
    bool expects_gs1 = pattern != NULL && g_ascii_strcasecmp(pattern, SERIAL_PATTERN_GS1) == 0;

    if (strlen(scanned) > SERIAL_MAX_LABEL_BYTES) {
        bms_set_error(error, BMS_ERROR_USAGE, "a label has at most %d bytes, and a serial %d characters",
                      SERIAL_MAX_LABEL_BYTES, SERIAL_MAX_CHARACTERS);
        return NULL;
    }
    /* Every release has taken text of this length as it stands. */
    if (!g_utf8_validate(scanned, -1, NULL) ||
        (strlen(scanned) <= SERIAL_SHORT_BYTES && (pattern == NULL || pattern[0] == '\0')))
        return g_strdup(scanned);

    g_autofree char *label = g_strchomp(g_strdup(scanned));
    char *serial = pattern != NULL && pattern[0] != '\0' && !expects_gs1 ? pick(pattern, label) : NULL;
    /* A scanner may put the kind of barcode in front. */
    const char *data = g_regex_match_simple("^\\][A-Za-z]\\d", label, 0, 0) ? label + 3 : label;

    if (serial != NULL)
        return serial;
    if (g_str_has_prefix(data, "[)>"))
        serial = pick_iso_15434(data);
    else if (g_regex_match_simple("^(\\](C1|d2|e0|Q3|J1)|\\(\\d{2,4}\\).*\\(\\d{2,4}\\)|\\(21\\))|" GS, label, 0, 0) ||
             (expects_gs1 && g_regex_match_simple("^01\\d{16}", data, 0, 0)))
        serial = pick_gs1(data);
    else
        return g_strdup(scanned);
    if (serial == NULL) {
        g_autofree char *shown = serial_label_shown(label);

        bms_set_error(
            error, BMS_ERROR_USAGE,
            "no serial is found in the label \"%s\"; check that the scanner sends the separators GS and RS, or "
            "give the board file a label_pattern",
            shown);
    }
    return serial;
}

char *serial_label_shown(const char *label)
{
    g_autofree char *valid = g_utf8_make_valid(label, -1);
    GString *shown = g_string_new(NULL);

    for (const char *at = valid; *at != '\0'; at++) {
        if ((guchar)*at < ' ')
            g_string_append_unichar(shown, CONTROL_PICTURES + (guchar)*at);
        else
            g_string_append_c(shown, *at);
    }
    return g_string_free(shown, FALSE);
}
