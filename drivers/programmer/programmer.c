#include "drivers/programmer/programmer.h"

#include <string.h>

#include "drivers/ports/process_port.h"

/* Assumed: many times what Spy-Bi-Wire needs for 32 kB. */
#define SESSION_PATIENCE_S 120.0
#define MOST_QUOTED_CHARACTERS 300

static char *find_text(const char *pattern, const char *text)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    return g_regex_match(regex, text, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

static void add_simulated_record(const Programmer *programmer, GString *commands)
{
    const Calibration *calibration = programmer->simulated_record;
    uint8_t record[CALIBRATION_BYTES(CALIBRATION_MAX_CELLS)];

    if (calibration == NULL || !calibration_encode(calibration, record))
        return;
    g_string_append_printf(commands, "mw 0x%x", programmer->mcu->store_start);
    for (int i = 0; i < CALIBRATION_BYTES(calibration->cell_count); i++)
        g_string_append_printf(commands, " %02x", record[i]);
    g_string_append_c(commands, '\n');
}

/* Runs the commands, and prints the store after them. Returns all the output; the caller frees. */
static char *run_session(const Programmer *programmer, const char *work, int *status, GError **error)
{
    Port *port = programmer->port;
    double deadline_s = clock_now(port->clock) + SESSION_PATIENCE_S;
    g_autoptr(GString) commands = g_string_new(NULL);
    char *output = NULL;

    add_simulated_record(programmer, commands);
    g_string_append_printf(commands, "%smd 0x%x %u", work, programmer->mcu->store_start,
                           2 * programmer->mcu->slot_bytes);
    if (port_write(port, commands->str, commands->len, deadline_s, error))
        output = process_port_collect(port, deadline_s, status, error);
    if (output == NULL)
        port_clear(port, NULL);
    if (output == NULL && error != NULL && !bms_error_is(*error, BMS_ERROR_ABORTED))
        g_prefix_error(error, "programmer (mspdebug %s): ", port->name);
    return output;
}

/* For the failures that no cable explains. */
static const char *advice_on(const char *output, const char *driver)
{
    static const struct {
        const char *said;
        const char *advice;
    } KNOWN[] = {
        {"Device database not loaded", "this libmsp430.so needs mspdebug 0.25 or later"},
        {"firmware update is required", "with no board fitted, run \"mspdebug --allow-fw-update tilib exit\" once"},
        {"find libmsp430.so", "install TI's libmsp430.so where the loader finds it"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(KNOWN); i++) {
        if (strstr(output, KNOWN[i].said) != NULL)
            return KNOWN[i].advice;
    }
    if (g_str_equal(driver, "rf2500") || g_str_equal(driver, "uif"))
        return "check the programmer, its cable and its contacts; later LaunchPads and V3 FETs need the driver tilib";
    return "check the programmer, its cable and its contacts";
}

static bool complain(const Programmer *programmer, const char *what, const char *output, GError **error)
{
    g_auto(GStrv) lines = g_strsplit(output, "\n", -1);
    g_autoptr(GString) said = g_string_new(NULL);

    for (GStrv line = lines; *line != NULL; line++) {
        if (**line != '\0' && **line != ' ' && !g_str_has_prefix(*line, MSPDEBUG_IMAGE_LINE))
            g_string_append_printf(said, "%s%s", said->len > 0 ? " / " : "", *line);
    }

    glong length = g_utf8_strlen(said->str, -1);
    return bms_fail(error, BMS_ERROR_BENCH, "programmer (mspdebug %s): %s, saying \"%s\"; %s", programmer->port->name,
                    what, g_utf8_offset_to_pointer(said->str, MAX(0, length - MOST_QUOTED_CHARACTERS)),
                    advice_on(output, programmer->port->name));
}

/* A line of `md` is an address, 16 bytes, and the same as text. */
static bool take_store(const Programmer *programmer, const char *output, int status, StoreMemory *store, GError **error)
{
    *store = (StoreMemory){0};
    if (status != 0)
        return complain(programmer, "it failed", output, error);
    for (unsigned offset = 0; offset < 2 * programmer->mcu->slot_bytes; offset += 16) {
        g_autofree char *pattern =
            g_strdup_printf("^ +0*%x:((?: [0-9a-f]{2}){16}) ", programmer->mcu->store_start + offset);
        g_autofree char *bytes = find_text(pattern, output);

        if (bytes == NULL)
            return complain(programmer, "it did not read the calibration's memory", output, error);
        for (unsigned i = 0; i < 16; i++)
            store->bytes[offset + i] = (uint8_t)g_ascii_strtoull(bytes + 3 * i, NULL, 16);
    }
    return true;
}

bool programmer_read_store(const Programmer *programmer, StoreMemory *store, GError **error)
{
    int status = 0;
    g_autofree char *output = run_session(programmer, "", &status, error);

    return output != NULL && take_store(programmer, output, status, store, error);
}

bool programmer_decode_store(const McuMemory *mcu, const StoreMemory *store, Calibration *calibration)
{
    const uint8_t *slots[] = {store->bytes, store->bytes + mcu->slot_bytes};
    uint8_t capacity = (uint8_t)mcu->slot_bytes;
    int slot = calibration_choose(calibration_sequence(slots[0], capacity), calibration_sequence(slots[1], capacity));

    if (slot != CALIBRATION_INVALID)
        calibration_decode(slots[slot], calibration);
    return slot != CALIBRATION_INVALID;
}

/* Its exit status is 0 even after a difference. */
static char *find_difference(const char *output)
{
    return find_text("(mismatch at .*)$", output);
}

/* Writing and comparing each end with a count. */
static bool is_verified(const McuMemory *mcu, const char *output)
{
    g_autofree char *done = g_strdup_printf("Done, %u bytes total\n", MCU_MEMORY_END - mcu->main_start);
    const char *first = strstr(output, done);

    return first != NULL && strstr(first + 1, done) != NULL;
}

/* A plain `erase` spares information memory. It may leave FRAM as it is, so the image fills all of main memory. */
bool programmer_load(const Programmer *programmer, StoreMemory *store, char **image, GError **error)
{
    unsigned start = programmer->mcu->main_start;
    g_autofree char *work = g_strdup_printf(
        "erase\nload_raw " MSPDEBUG_IMAGE_FILE " 0x%x\nverify_raw " MSPDEBUG_IMAGE_FILE " 0x%x\n", start, start);
    int status = 0;
    g_autofree char *output = run_session(programmer, work, &status, error);
    g_autofree char *first_difference = output != NULL ? find_difference(output) : NULL;

    if (first_difference != NULL) {
        g_free(output);
        output = run_session(programmer, work, &status, error);
    }
    if (output == NULL)
        return false;

    g_autofree char *difference = find_difference(output);
    if (difference != NULL && g_strcmp0(difference, first_difference) == 0)
        return bms_fail(error, BMS_ERROR_BOARD, "the MCU's memory does not hold the image: twice a %s", difference);
    if (!take_store(programmer, output, status, store, error))
        return false;
    if (difference != NULL || !is_verified(programmer->mcu, output))
        return complain(programmer, "it did not verify the image", output, error);
    *image = find_text("^" MSPDEBUG_IMAGE_LINE "(.*)$", output);
    return *image != NULL || complain(programmer, "it named no image", output, error);
}

bool programmer_erase(const Programmer *programmer, GError **error)
{
    int status = 0;
    g_autofree char *output = run_session(programmer, "erase\nmw 0xfffe ff ff\n", &status, error);
    StoreMemory store;

    return output != NULL && take_store(programmer, output, status, &store, error);
}
