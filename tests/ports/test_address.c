#include "tests/support/testing.h"

#include "drivers/ports/address.h"

static const SerialSettings METER = {9600, 7, 'E', 2, SERIAL_FLOW_DTR_DSR};

static PortAddress *parse(const char *text)
{
    GError *error = NULL;
    PortAddress *address = port_address_parse(text, &METER, &error);

    assert_ok(address, error);
    return address;
}

static void each_form_gives_its_link_target_and_number(void **state)
{
    static const struct {
        const char *text;
        PortLink link;
        PortLink carrier;
        const char *target;
        unsigned number;
    } CASES[] = {
        {"tcp://127.0.0.1:5025", PORT_LINK_TCP, PORT_LINK_TCP, "127.0.0.1", 5025},
        {"TCP://localhost:7000/", PORT_LINK_TCP, PORT_LINK_TCP, "localhost", 7000},
        {"tcp://[::1]:5555", PORT_LINK_TCP, PORT_LINK_TCP, "::1", 5555},
        {"vicp://localhost", PORT_LINK_VICP, PORT_LINK_TCP, "localhost", 1861},
        {"vicp://localhost:99", PORT_LINK_VICP, PORT_LINK_TCP, "localhost", 99},
        {"serial:///dev/serial/by-path/pci-0:14.0", PORT_LINK_SERIAL, PORT_LINK_SERIAL,
         "/dev/serial/by-path/pci-0:14.0", 0},
        {"serial://A50%20285", PORT_LINK_SERIAL, PORT_LINK_SERIAL, "A50 285", 0},
        {"prologix://PX1?gpib=5", PORT_LINK_GPIB, PORT_LINK_SERIAL, "PX1", 0},
        {"usbtmc:///dev/usbtmc0", PORT_LINK_USBTMC, PORT_LINK_USBTMC, "/dev/usbtmc0", 0},
        {"ftdi://", PORT_LINK_MPSSE, PORT_LINK_MPSSE, "", 0},
        {"ftdi://FT1?interface=b", PORT_LINK_MPSSE, PORT_LINK_MPSSE, "FT1", 1},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(PortAddress) address = parse(CASES[i].text);

        assert_int_equal(address->link, CASES[i].link);
        assert_int_equal(address->stream.link, CASES[i].carrier);
        assert_string_equal(address->stream.target, CASES[i].target);
        assert_int_equal(address->stream.number, CASES[i].number);
    }
}

static void an_option_overrides_only_its_own_default(void **state)
{
    g_autoptr(PortAddress) faster = parse("serial:///dev/ttyUSB0?baud=19200");
    g_autoptr(PortAddress) reframed = parse("serial:///dev/ttyUSB0?frame=8n1&flow=xon-xoff");

    assert_int_equal(faster->stream.serial.baud, 19200);
    assert_int_equal(faster->stream.serial.parity, 'E');
    assert_int_equal(faster->stream.serial.flow, SERIAL_FLOW_DTR_DSR);
    assert_int_equal(reframed->stream.serial.baud, 9600);
    assert_int_equal(reframed->stream.serial.data_bits, 8);
    assert_int_equal(reframed->stream.serial.parity, 'N');
    assert_int_equal(reframed->stream.serial.stop_bits, 1);
    assert_int_equal(reframed->stream.serial.flow, SERIAL_FLOW_XON_XOFF);
}

static void a_prologix_ignores_its_instruments_serial_settings(void **state)
{
    g_autoptr(PortAddress) address = parse("prologix:///dev/ttyUSB0?gpib=22");

    assert_int_equal(address->gpib, 22);
    assert_int_equal(address->stream.serial.data_bits, 8);
    assert_int_equal(address->stream.serial.flow, SERIAL_FLOW_NONE);
}

static void a_bad_address_is_refused_with_its_cause(void **state)
{
    static const char *const CASES[][2] = {
        {"", "must start with"},
        {"localhost:5025", "must start with"},
        {"tcp://localhost:1/inst0", "nothing may follow"},
        {"tcp://localhost", "TCP port is missing"},
        {"tcp://localhost:", "TCP port is \"\""},
        {"tcp://localhost:65536", "from 1 to 65535"},
        {"tcp://:5025", "names no host"},
        {"tcp://a b:5025", "names no host"},
        {"tcp://localhost:1?baud=9600", "which takes none"},
        {"serial://", "neither a device"},
        {"serial://dev/ttyUSB0", "three slashes"},
        {"serial://A%2", "hexadecimal"},
        {"serial://A?speed=1", "takes baud, frame, flow"},
        {"serial://A?baud", "baud is \"\""},
        {"serial://A?baud=300&baud=600", "given twice"},
        {"serial://A?frame=9N1", "frame is \"9N1\""},
        {"serial://A?flow=yes", "flow is \"yes\""},
        {"prologix://A", "GPIB address is missing"},
        {"prologix://A?gpib=31", "from 0 to 30"},
        {"ftdi:///dev/ttyUSB0", "has no path"},
        {"ftdi://?interface=C", "only A and B"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        GError *error = NULL;

        assert_false(port_address_check(CASES[i][0], NULL, &error));
        assert_error(error, BMS_ERROR_USAGE, CASES[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_form_gives_its_link_target_and_number),
        cmocka_unit_test(an_option_overrides_only_its_own_default),
        cmocka_unit_test(a_prologix_ignores_its_instruments_serial_settings),
        cmocka_unit_test(a_bad_address_is_refused_with_its_cause),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
