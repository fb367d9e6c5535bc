#include "drivers/programmer/mspdebug_version.h"

#include "drivers/ports/process_port.h"

#define PATIENCE_S 10.0

/* From mspdebug's ChangeLog and history; the most demanding first. NULL is any driver, or any MCU. */
static const struct {
    const char *driver;
    const char *mcu;
    unsigned least_minor; /* of version 0 */
    const char *reason;
} NEEDS[] = {
    {NULL, "msp430fr2155", 25,
     "only TI's libmsp430.so from release slac460y on knows that MCU, and older versions cannot load its list of "
     "devices"},
    {"tilib", NULL, 24, "older versions cannot call a 64-bit libmsp430.so; from its release slac460s on it needs 0.25"},
    {"ezfet", NULL, 23, "older versions lack that driver"},
};

char *mspdebug_find(const char *program, GError **error)
{
    char *path = g_find_program_in_path(program);

    if (path == NULL)
        bms_set_error(error, BMS_ERROR_BENCH, "programmer: there is no program \"%s\"; install mspdebug", program);
    return path;
}

static bool ask_version(const char *program, Clock *clock, unsigned *major, unsigned *minor, GError **error)
{
    g_autoptr(GRegex) form = g_regex_new("MSPDebug version (\\d{1,4})\\.(\\d{1,4})", G_REGEX_CASELESS, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_autoptr(Port) port = process_port_open((const char *[]){program, "--version", NULL}, NULL, true, clock, error);
    int status = 0;
    g_autofree char *output =
        port != NULL ? process_port_collect(port, clock_now(clock) + PATIENCE_S, &status, error) : NULL;

    if (output == NULL)
        return false;
    if (!g_regex_match(form, output, 0, &match)) {
        g_autofree char *start = g_utf8_substring(g_strstrip(output), 0, MIN(g_utf8_strlen(output, -1), 200));

        return bms_fail(error, BMS_ERROR_BENCH,
                        "it names no version of mspdebug, saying \"%s\"; check its installation",
                        g_strdelimit(start, "\r\n", ' '));
    }

    g_autofree char *first = g_match_info_fetch(match, 1);
    g_autofree char *second = g_match_info_fetch(match, 2);
    *major = (unsigned)g_ascii_strtoull(first, NULL, 10);
    *minor = (unsigned)g_ascii_strtoull(second, NULL, 10);
    return true;
}

static bool applies(const char *needed_by, const char *name)
{
    return needed_by == NULL || g_str_equal(needed_by, name);
}

char *mspdebug_check_version(const char *program, const char *driver, const McuMemory *mcu, Clock *clock,
                             GError **error)
{
    unsigned major = 0;
    unsigned minor = 0;

    if (!ask_version(program, clock, &major, &minor, error)) {
        g_prefix_error(error, "programmer (%s --version): ", program);
        return NULL;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(NEEDS) && major == 0 && !g_str_equal(driver, PROGRAMMER_SIMULATOR); i++) {
        if (applies(NEEDS[i].driver, driver) && applies(NEEDS[i].mcu, mcu->name) && minor < NEEDS[i].least_minor) {
            bms_set_error(
                error, BMS_ERROR_BENCH,
                "programmer: %s is mspdebug 0.%u, which cannot load an %s%s%s. That needs version 0.%u "
                "or later: %s. Build mspdebug from its source, and name it as the program in [programmer], or "
                "put it first in PATH",
                program, minor, mcu->name, *driver != '\0' ? " through " : "", driver, NEEDS[i].least_minor,
                NEEDS[i].reason);
            return NULL;
        }
    }
    return g_strdup_printf("version %u.%u", major, minor);
}
