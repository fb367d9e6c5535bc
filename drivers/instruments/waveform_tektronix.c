/* Tektronix waveforms, after the DPO4000 programmer manual: volts = (sample - YOFF) * YMULT + YZERO. */
#include <string.h>

#include "drivers/instruments/reply.h"
#include "drivers/instruments/samples.h"

#define DIGITISER_BITS 8

/* The index of the first `wanted` byte outside double quotes; `size` if there is none. */
static size_t find_unquoted(const char *text, size_t size, char wanted)
{
    bool quoted = false;

    for (size_t i = 0; i < size; i++) {
        quoted ^= text[i] == '"';
        if (!quoted && text[i] == wanted)
            return i;
    }
    return size;
}

/* The last value of a key, which may be cut down to its first `short_length` letters, and may follow a path. NULL if
 * there is none. The caller frees. */
static char *find_value(const char *preamble, const char *key, size_t short_length)
{
    const char *end = preamble + strlen(preamble);
    char *found = NULL;

    for (const char *rest = preamble; rest < end;) {
        size_t length = find_unquoted(rest, (size_t)(end - rest), ';');
        g_autofree char *pair = g_strndup(rest, length);
        char *space = strchr(g_strstrip(pair), ' ');

        rest += MIN(length + 1, (size_t)(end - rest));
        if (space == NULL)
            continue;
        *space = '\0';

        const char *colon = strrchr(pair, ':');
        const char *name = colon != NULL ? colon + 1 : pair;

        if (strlen(name) >= short_length && g_ascii_strncasecmp(name, key, strlen(name)) == 0) {
            g_free(found);
            found = g_strdup(g_strchug(space + 1));
        }
    }
    return found;
}

static bool read_number(const char *preamble, const char *key, size_t short_length, double *value, GError **error)
{
    g_autofree char *text = find_value(preamble, key, short_length);

    return (text != NULL && reply_number(text, value)) ||
           bms_fail(error, BMS_ERROR_BENCH, "the waveform's preamble has no number for %s", key);
}

static bool is(const char *value, const char *keyword)
{
    return value != NULL && reply_is(value, keyword);
}

static bool read_format(const char *preamble, size_t size, Samples *samples, GError **error)
{
    g_autofree char *encoding = find_value(preamble, "BN_FMT", 4);
    g_autofree char *order = find_value(preamble, "BYT_OR", 5);
    g_autofree char *point_format = find_value(preamble, "PT_FMT", 4);
    g_autofree char *notation = find_value(preamble, "ENCDG", 3);
    double width = 0;
    double points = 0;

    if (!read_number(preamble, "BYT_NR", 5, &width, error) || !read_number(preamble, "NR_PT", 4, &points, error))
        return false;
    samples->big_endian = is(order, "MSB");
    if ((notation != NULL && !is(notation, "BINary")) || !is(encoding, "RI") || (width != 1 && width != 2) ||
        (!samples->big_endian && !is(order, "LSB")))
        return bms_fail(error, BMS_ERROR_BENCH, "the waveform is not in signed binary samples of 1 or 2 bytes");
    if (point_format != NULL && !is(point_format, "Y"))
        return bms_fail(error, BMS_ERROR_BENCH, "the waveform is %s; set the scope to sample mode",
                        is(point_format, "ENVelope") ? "an envelope" : "not of plain samples");
    samples->width = (unsigned)width;
    samples->count = size / samples->width;
    if (size % samples->width != 0 || points != (double)samples->count)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "the waveform's %zu bytes are not the samples that its preamble declares", size);
    return true;
}

Waveform *waveform_decode_tektronix(const char *preamble, const uint8_t *data, size_t size, GError **error)
{
    Samples samples = {.bytes = data, .bits = DIGITISER_BITS};
    double trigger_index = 0;
    double zero_counts = 0;

    if (!read_format(preamble, size, &samples, error) ||
        !read_number(preamble, "XINCR", 3, &samples.interval_s, error) ||
        !read_number(preamble, "XZERO", 3, &samples.start_s, error) ||
        !read_number(preamble, "PT_OFF", 4, &trigger_index, error) ||
        !read_number(preamble, "YMULT", 3, &samples.gain_v, error) ||
        !read_number(preamble, "YOFF", 3, &zero_counts, error) ||
        !read_number(preamble, "YZERO", 3, &samples.offset_v, error))
        return NULL;
    samples.start_s -= trigger_index * samples.interval_s;
    samples.offset_v -= zero_counts * samples.gain_v;
    return samples_to_waveform(&samples, error);
}
