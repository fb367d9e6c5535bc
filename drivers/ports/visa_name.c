#include "drivers/ports/visa_name.h"

#include <string.h>

#define MOST_FIELDS 3
#define HOST "(\\[[^]]*\\]|[^:,/]+)"
#define INSTR "(?:::INSTR)?"
#define USB_ID "(?:0x[0-9a-f]{1,4}|\\d{1,5})"

/* Those that are left out are "". */
typedef char *Fields[MOST_FIELDS];

static char *as_socket(Fields fields, GError **error G_GNUC_UNUSED)
{
    return g_strdup_printf("tcp://%s:%s", fields[0], fields[1]);
}

static char *as_hislip(Fields fields, GError **error)
{
    bms_set_error(error, BMS_ERROR_USAGE,
                  "HiSLIP is not spoken; give the same instrument by VXI-11, as TCPIP::%s::INSTR, or by its socket",
                  fields[0]);
    return NULL;
}

static char *as_vxi11(Fields fields, GError **error G_GNUC_UNUSED)
{
    return g_strdup_printf("vxi11://%s%s%s/%s", fields[0], *fields[1] != '\0' ? ":" : "", fields[1], fields[2]);
}

static char *as_vicp(Fields fields, GError **error G_GNUC_UNUSED)
{
    return g_strconcat("vicp://", fields[0], NULL);
}

static char *device_address(const char *scheme, const char *device)
{
    g_autofree char *escaped = g_uri_escape_string(device, "/:", TRUE);

    return g_strconcat(scheme, escaped, NULL);
}

static char *as_usb(Fields fields, GError **error G_GNUC_UNUSED)
{
    return device_address("usbtmc://", fields[0]);
}

static char *as_serial(Fields fields, GError **error)
{
    if (*fields[0] == '/')
        return device_address("serial://", fields[0]);
    bms_set_error(error, BMS_ERROR_USAGE,
                  "a serial port's number names no device on Linux; give its path, as in ASRL/dev/ttyUSB0::INSTR");
    return NULL;
}

static char *as_gpib(Fields fields, GError **error)
{
    if (*fields[1] != '\0')
        bms_set_error(error, BMS_ERROR_USAGE, "a secondary GPIB address is not supported");
    else if (*fields[2] == '\0')
        bms_set_error(
            error, BMS_ERROR_USAGE,
            "it names no adapter; add the Prologix's path or USB serial number, as in "
            "GPIB0::%s::INSTR?adapter=/dev/ttyUSB0, or give a LAN gateway, as in TCPIP::HOST::gpib0,%s::INSTR",
            fields[0], fields[0]);
    else
        return g_strdup_printf("prologix://%s?gpib=%s", fields[2], fields[0]);
    return NULL;
}

/* The first that matches counts. */
static const struct {
    const char *pattern;
    char *(*translate)(Fields fields, GError **error);
} FORMS[] = {
    {"TCPIP\\d*::" HOST "::(\\d+)::SOCKET", as_socket},
    {"TCPIP\\d*::" HOST "::hislip\\d*(?:,\\d+)?" INSTR, as_hislip},
    {"TCPIP\\d*::" HOST "(?:,(\\d+))?(?:::(?!(?:INSTR|SOCKET)(?:$|\\?))([a-z][\\w,]*))?" INSTR, as_vxi11},
    {"VICP\\d*::" HOST INSTR, as_vicp},
    {"USB\\d*::" USB_ID "::" USB_ID "::(?!INSTR(?:$|\\?))([^:?]+)(?:::\\d+)?" INSTR, as_usb},
    {"ASRL((?:[^:?]|:(?!:))*)" INSTR, as_serial},
    {"GPIB\\d*::(\\d+)(?:::(\\d+))?" INSTR "(?:\\?adapter=([^&]+))?", as_gpib},
};

bool visa_name_is(const char *text)
{
    return g_utf8_validate(text, -1, NULL) &&
           g_regex_match_simple("^(?:ASRL|(?:TCPIP|VICP|USB|GPIB|GPIB-VXI|VXI|PXI)\\d*::)", text, G_REGEX_CASELESS, 0);
}

static char *translate(size_t form, const GMatchInfo *match, GError **error)
{
    g_autofree char *options = g_match_info_fetch_named(match, "options");
    Fields fields;

    for (int i = 0; i < MOST_FIELDS; i++) {
        fields[i] = g_match_info_fetch(match, i + 1);
        if (fields[i] == NULL)
            fields[i] = g_strdup("");
    }

    g_autofree char *address = FORMS[form].translate(fields, error);
    for (int i = 0; i < MOST_FIELDS; i++)
        g_free(fields[i]);
    if (address == NULL || options == NULL || *options == '\0')
        return g_steal_pointer(&address);
    return g_strconcat(address, strchr(address, '?') != NULL ? "&" : "?", options, NULL);
}

char *visa_name_to_address(const char *text, GError **error)
{
    for (size_t form = 0; form < G_N_ELEMENTS(FORMS); form++) {
        g_autofree char *pattern = g_strdup_printf("^%s(?:[?&](?<options>.*))?$", FORMS[form].pattern);
        g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_CASELESS, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;

        if (g_regex_match(regex, text, 0, &match))
            return translate(form, match, error);
    }
    bms_set_error(error, BMS_ERROR_USAGE,
                  "it is none of the VISA names that are taken: TCPIP::HOST::INSTR, TCPIP::HOST::PORT::SOCKET, "
                  "VICP::HOST::INSTR, USB::VENDOR::PRODUCT::SERIAL::INSTR, ASRL/dev/NAME::INSTR and GPIB::N::INSTR");
    return NULL;
}
