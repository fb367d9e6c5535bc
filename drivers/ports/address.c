#include "drivers/ports/address.h"

#include <string.h>

#include "drivers/ports/visa_name.h"

#define VICP_TCP_PORT 1861
#define GPIB_LAST_ADDRESS 30

typedef struct {
    const char *name;
    PortLink link;
    PortLink carrier;
    const char *options[4];
    const char *example;
} Scheme;

static const Scheme SCHEMES[] = {
    {"tcp", PORT_LINK_TCP, PORT_LINK_TCP, {NULL}, "tcp://HOST:PORT"},
    {"vicp", PORT_LINK_VICP, PORT_LINK_TCP, {NULL}, "vicp://HOST"},
    {"vxi11", PORT_LINK_VXI11, PORT_LINK_TCP, {NULL}, "vxi11://HOST"},
    {"serial", PORT_LINK_SERIAL, PORT_LINK_SERIAL, {"baud", "frame", "flow"}, "serial:///dev/ttyUSB0?baud=9600"},
    {"prologix", PORT_LINK_GPIB, PORT_LINK_SERIAL, {"gpib", "baud"}, "prologix:///dev/ttyUSB0?gpib=5"},
    {"usbtmc", PORT_LINK_USBTMC, PORT_LINK_USBTMC, {NULL}, "usbtmc:///dev/usbtmc0"},
    {"ftdi", PORT_LINK_MPSSE, PORT_LINK_MPSSE, {"interface"}, "ftdi://USB-SERIAL-NUMBER"},
    {"i2c", PORT_LINK_I2C_DEV, PORT_LINK_I2C_DEV, {NULL}, "i2c:///dev/i2c-1"},
    {"ev2400", PORT_LINK_EV2400, PORT_LINK_EV2400, {NULL}, "ev2400:///dev/hidraw0"},
};

static bool parse_whole(const char *what, const char *text, unsigned min, unsigned max, unsigned *value, GError **error)
{
    guint64 number;

    if (!g_ascii_string_to_unsigned(text, 10, min, max, &number, NULL))
        return bms_fail(error, BMS_ERROR_USAGE, "%s is \"%s\", not a whole number from %u to %u", what, text, min, max);
    *value = (unsigned)number;
    return true;
}

static bool parse_frame(const char *text, SerialSettings *serial, GError **error)
{
    if (!g_regex_match_simple("^[5-8][NEO][12]$", text, G_REGEX_CASELESS, 0))
        return bms_fail(
            error, BMS_ERROR_USAGE,
            "frame is \"%s\"; give data bits (5 to 8), parity (N, E or O) and stop bits (1 or 2), as in 8N1", text);
    serial->data_bits = (unsigned)g_ascii_digit_value(text[0]);
    serial->parity = g_ascii_toupper(text[1]);
    serial->stop_bits = (unsigned)g_ascii_digit_value(text[2]);
    return true;
}

static bool parse_flow(const char *text, SerialSettings *serial, GError **error)
{
    static const char *const NAMES[] = {
        [SERIAL_FLOW_NONE] = "none",
        [SERIAL_FLOW_XON_XOFF] = "xon-xoff",
        [SERIAL_FLOW_RTS_CTS] = "rts-cts",
        [SERIAL_FLOW_DTR_DSR] = "dtr-dsr",
    };

    for (unsigned i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        if (g_ascii_strcasecmp(text, NAMES[i]) == 0) {
            serial->flow = i;
            return true;
        }
    }
    return bms_fail(error, BMS_ERROR_USAGE, "flow is \"%s\"; give none, xon-xoff, rts-cts or dtr-dsr", text);
}

static bool parse_option(PortAddress *address, const char *key, const char *value, GError **error)
{
    if (g_str_equal(key, "baud"))
        return parse_whole(key, value, 50, 12000000, &address->stream.serial.baud, error);
    if (g_str_equal(key, "frame"))
        return parse_frame(value, &address->stream.serial, error);
    if (g_str_equal(key, "flow"))
        return parse_flow(value, &address->stream.serial, error);
    if (g_str_equal(key, "gpib"))
        return parse_whole(key, value, 0, GPIB_LAST_ADDRESS, &address->gpib, error);
    if (strlen(value) != 1 || strchr("AB", g_ascii_toupper(value[0])) == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "interface is \"%s\"; only A and B have an MPSSE engine", value);
    address->stream.number = (unsigned)(g_ascii_toupper(value[0]) - 'A');
    return true;
}

static bool refuse_option(const Scheme *scheme, const char *key, GError **error)
{
    g_autofree char *known = g_strjoinv(", ", (char **)scheme->options);

    return bms_fail(error, BMS_ERROR_USAGE, "\"%s\" is not an option of %s://, which takes %s", key, scheme->name,
                    *known != '\0' ? known : "none");
}

static bool parse_options(PortAddress *address, const Scheme *scheme, const char *query, GError **error)
{
    g_auto(GStrv) options = g_strsplit(query, "&", -1);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (char **option = options; *option != NULL; option++) {
        const char *equals = strchr(*option, '=');
        g_autofree char *key = g_ascii_strdown(*option, equals != NULL ? equals - *option : -1);

        if (!g_strv_contains(scheme->options, key))
            return refuse_option(scheme, key, error);
        if (!g_hash_table_add(seen, g_strdup(key)))
            return bms_fail(error, BMS_ERROR_USAGE, "%s is given twice", key);
        if (!parse_option(address, key, equals != NULL ? equals + 1 : "", error))
            return false;
    }
    if (scheme->link == PORT_LINK_GPIB && !g_hash_table_contains(seen, "gpib"))
        return bms_fail(error, BMS_ERROR_USAGE, "the instrument's GPIB address is missing, as in %s", scheme->example);
    return true;
}

static bool parse_host(PortAddress *address, const Scheme *scheme, const char *text, GError **error)
{
    g_autoptr(GRegex) form =
        g_regex_new("^(?|\\[([0-9A-Fa-f:.]+(?:%\\w+)?)\\]|([\\w.-]+))(?::([^/]*))?(?:/([\\w,]*))?$", 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    int port_start = -1;

    if (!g_utf8_validate(text, -1, NULL) || !g_regex_match(form, text, 0, &match))
        return bms_fail(error, BMS_ERROR_USAGE, "it names no host, as %s does", scheme->example);
    address->target = g_match_info_fetch(match, 1);

    g_autofree char *port = g_match_info_fetch(match, 2);
    g_autofree char *unit = g_match_info_fetch(match, 3);
    bool has_unit = unit != NULL && *unit != '\0';
    if (scheme->link == PORT_LINK_VXI11)
        address->stream.unit = address->unit = g_ascii_strdown(has_unit ? unit : "inst0", -1);
    else if (has_unit)
        return bms_fail(error, BMS_ERROR_USAGE, "nothing may follow the host and port, as in %s", scheme->example);
    if (g_match_info_fetch_pos(match, 2, &port_start, NULL) && port_start >= 0)
        return parse_whole("the TCP port", port, 1, G_MAXUINT16, &address->stream.number, error);
    if (scheme->link == PORT_LINK_TCP)
        return bms_fail(error, BMS_ERROR_USAGE, "the TCP port is missing, as in %s", scheme->example);
    address->stream.number = scheme->link == PORT_LINK_VICP ? VICP_TCP_PORT : 0;
    return true;
}

static bool parse_device(PortAddress *address, const Scheme *scheme, const char *text, GError **error)
{
    address->target = g_uri_unescape_string(text, NULL);
    if (address->target == NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "a %% must be followed by two hexadecimal digits");
    if (scheme->link == PORT_LINK_MPSSE && strchr(text, '/') != NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "an FTDI chip has no path; give %s, or ftdi:// for the only one",
                        scheme->example);
    if (scheme->link != PORT_LINK_MPSSE && scheme->link != PORT_LINK_EV2400 && *text == '\0')
        return bms_fail(error, BMS_ERROR_USAGE, "it names neither a device, as %s does, nor a USB serial number",
                        scheme->example);
    if (*text != '/' && strchr(text, '/') != NULL)
        return bms_fail(error, BMS_ERROR_USAGE, "a device's path makes three slashes, as in %s", scheme->example);
    return true;
}

static const Scheme *find_scheme(const char *text)
{
    for (size_t i = 0; i < G_N_ELEMENTS(SCHEMES); i++) {
        size_t length = strlen(SCHEMES[i].name);

        if (g_ascii_strncasecmp(text, SCHEMES[i].name, length) == 0 && g_str_has_prefix(text + length, "://"))
            return &SCHEMES[i];
    }
    return NULL;
}

static bool parse(PortAddress *address, const char *text, const SerialSettings *defaults, GError **error)
{
    static const SerialSettings USUAL = {9600, 8, 'N', 1, SERIAL_FLOW_NONE};
    static const SerialSettings PROLOGIX = {115200, 8, 'N', 1, SERIAL_FLOW_NONE};
    const Scheme *scheme = find_scheme(text);
    g_autofree char *target = NULL;
    const char *rest;

    if (scheme == NULL)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "it must start with tcp://, vicp://, vxi11://, serial://, prologix://, usbtmc://, ftdi://, "
                        "i2c:// or ev2400://, or be a VISA resource name");
    address->link = scheme->link;
    address->stream.link = scheme->carrier;
    address->stream.serial = defaults != NULL && defaults->baud > 0 ? *defaults : USUAL;
    address->stream.low_latency = scheme->carrier == PORT_LINK_SERIAL;
    if (scheme->link == PORT_LINK_GPIB)
        address->stream.serial = PROLOGIX;
    rest = text + strlen(scheme->name) + strlen("://");
    target = g_strndup(rest, strcspn(rest, "?"));
    rest += strlen(target);
    if (!(scheme->carrier == PORT_LINK_TCP ? parse_host : parse_device)(address, scheme, target, error))
        return false;
    address->stream.target = address->target;
    return parse_options(address, scheme, *rest == '?' ? rest + 1 : rest, error);
}

PortAddress *port_address_parse(const char *text, const SerialSettings *defaults, GError **error)
{
    g_autoptr(PortAddress) address = g_new0(PortAddress, 1);
    g_autofree char *plain = visa_name_is(text) ? visa_name_to_address(text, error) : g_strdup(text);

    if (plain == NULL || !parse(address, plain, defaults, error)) {
        g_prefix_error(error, "address \"%s\": ", text);
        return NULL;
    }
    return g_steal_pointer(&address);
}

void port_address_free(PortAddress *address)
{
    g_free(address->target);
    g_free(address->unit);
    g_free(address);
}

bool port_address_check(const char *address, PortLink *link, GError **error)
{
    g_autoptr(PortAddress) parsed = port_address_parse(address, NULL, error);

    if (parsed != NULL && link != NULL)
        *link = parsed->link;
    return parsed != NULL;
}
