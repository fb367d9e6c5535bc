/* Intel HEX, and TI-TXT: lines of bytes, each run of them after a line of @ and its address, and q at the end. */
#include "drivers/programmer/image_reader.h"

#include <string.h>

#include "common/text_file.h"

/* A record of Intel HEX is a count, an address, a type, the data and a checksum. */
enum {
    AT_COUNT,
    AT_ADDRESS,
    AT_TYPE = 3,
    AT_DATA,
    OVERHEAD_BYTES
};
enum {
    TYPE_DATA,
    TYPE_END,
    TYPE_SEGMENT,
    TYPE_START_SEGMENT,
    TYPE_UPPER_ADDRESS,
    TYPE_START_ADDRESS
};

typedef struct {
    Image *image;
    uint64_t base; /* of the records of Intel HEX; of the next byte of TI-TXT */
    bool ended;
} Loader;

static bool decode(const char *line, uint8_t record[UINT8_MAX + OVERHEAD_BYTES], GError **error)
{
    size_t count = strlen(line) / 2;
    uint8_t sum = 0;

    if (!g_regex_match_simple("^:([0-9A-Fa-f]{2}){5,260}$", line, 0, 0))
        return bms_fail(error, BMS_ERROR_USAGE,
                        "this is no record of Intel HEX; an image must be Intel HEX, TI-TXT or ELF");
    for (size_t i = 0; i < count; i++) {
        record[i] = (uint8_t)(g_ascii_xdigit_value(line[2 * i + 1]) * 16 + g_ascii_xdigit_value(line[2 * i + 2]));
        sum = (uint8_t)(sum + record[i]);
    }
    return (sum == 0 && count == record[AT_COUNT] + (size_t)OVERHEAD_BYTES) ||
           bms_fail(error, BMS_ERROR_USAGE, "the record is damaged: its length or its checksum is wrong");
}

static unsigned big_endian(const uint8_t *bytes)
{
    return bytes[0] * 256U + bytes[1];
}

static bool take_hex_line(Loader *loader, const char *line, GError **error)
{
    uint8_t record[UINT8_MAX + OVERHEAD_BYTES] = {0};

    if (!decode(line, record, error))
        return false;
    switch (record[AT_TYPE]) {
    case TYPE_DATA:
        for (unsigned i = 0; i < record[AT_COUNT]; i++) {
            if (!image_put(loader->image, loader->base + big_endian(record + AT_ADDRESS) + i, record[AT_DATA + i],
                           error))
                return false;
        }
        return true;
    case TYPE_END:
        loader->ended = true;
        return true;
    case TYPE_SEGMENT:
    case TYPE_UPPER_ADDRESS:
        loader->base = (uint64_t)big_endian(record + AT_DATA) << (record[AT_TYPE] == TYPE_SEGMENT ? 4 : 16);
        return true;
    case TYPE_START_SEGMENT:
    case TYPE_START_ADDRESS:
        return true;
    default:
        return bms_fail(error, BMS_ERROR_USAGE, "Intel HEX has no record of type %u", record[AT_TYPE]);
    }
}

static bool take_ti_line(Loader *loader, const char *line, GError **error)
{
    if (g_ascii_strcasecmp(line, "q") == 0) {
        loader->ended = true;
        return true;
    }
    if (g_regex_match_simple("^@[0-9A-Fa-f]{1,8}$", line, 0, 0)) {
        loader->base = g_ascii_strtoull(line + 1, NULL, 16);
        return true;
    }
    for (const char *at = line; *at != '\0'; at += 2 + strspn(at + 2, " \t")) {
        if (!g_ascii_isxdigit(at[0]) || !g_ascii_isxdigit(at[1]) || (at[2] != '\0' && !g_ascii_isspace(at[2])))
            return bms_fail(error, BMS_ERROR_USAGE,
                            "this is no line of TI-TXT: an address after @, bytes of two hexadecimal digits, or q");
        if (!image_put(loader->image, loader->base++,
                       (uint8_t)(g_ascii_xdigit_value(at[0]) * 16 + g_ascii_xdigit_value(at[1])), error))
            return false;
    }
    return true;
}

bool image_read_text(Image *image, const char *text, GError **error)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    bool (*take_line)(Loader *, const char *, GError **) = NULL;
    Loader loader = {.image = image};

    for (unsigned i = 0; lines[i] != NULL; i++) {
        const char *line = text_trim(lines[i]);

        if (line[0] == '\0')
            continue;
        if (take_line == NULL)
            take_line = line[0] == '@' ? take_ti_line : take_hex_line;
        if (loader.ended)
            return bms_fail(error, BMS_ERROR_USAGE, "%s, line %u: there is more after the record that ends the file",
                            image->path, i + 1);
        if (!take_line(&loader, line, error)) {
            g_prefix_error(error, "%s, line %u: ", image->path, i + 1);
            return false;
        }
    }
    return loader.ended ||
           bms_fail(error, BMS_ERROR_USAGE, "%s is cut short: the record that ends the file is missing", image->path);
}
