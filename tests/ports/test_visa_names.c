/* VISA resource names, also against Debian's pyvisa. Nothing is opened. */
#include "tests/support/testing.h"

#include "drivers/ports/address.h"

/* Prints each name as describe() does. */
static const char PYVISA[] = "import sys\n"
                             "from pyvisa import rname\n"
                             "for name in sys.argv[1:]:\n"
                             "    try:\n"
                             "        p = rname.parse_resource_name(name)\n"
                             "    except rname.InvalidResourceName:\n"
                             "        print('refused')\n"
                             "        continue\n"
                             "    print({'TCPIPInstr': lambda: f'vxi11 {p.host_address} {p.lan_device_name}',\n"
                             "           'TCPIPSocket': lambda: f'tcp {p.host_address} {p.port}',\n"
                             "           'USBInstr': lambda: f'usbtmc {p.serial_number}',\n"
                             "           'ASRLInstr': lambda: f'serial {p.board}',\n"
                             "           'GPIBInstr': lambda: f'gpib {p.primary_address}'}[type(p).__name__]())\n";

/* The caller frees. */
static char *describe(const char *name)
{
    g_autoptr(PortAddress) address = port_address_parse(name, NULL, NULL);

    if (address == NULL)
        return g_strdup("refused");
    switch (address->link) {
    case PORT_LINK_VXI11:
        return address->stream.number == 0
                   ? g_strdup_printf("vxi11 %s %s", address->target, address->unit)
                   : g_strdup_printf("vxi11 %s %s at %u", address->target, address->unit, address->stream.number);
    case PORT_LINK_TCP:
        return g_strdup_printf("tcp %s %u", address->target, address->stream.number);
    case PORT_LINK_GPIB:
        return g_strdup_printf("gpib %u", address->gpib);
    case PORT_LINK_VICP:
        return g_strconcat("vicp ", address->target, NULL);
    default:
        return g_strconcat(address->link == PORT_LINK_SERIAL ? "serial " : "usbtmc ", address->target, NULL);
    }
}

static void names_mean_what_they_mean_to_pyvisa(void **state)
{
    static const char *const NAMES[] = {
        "TCPIP::127.0.0.1::INSTR",
        "TCPIP::127.0.0.1",
        "TCPIP0::127.0.0.1::inst0::INSTR",
        "TCPIP12::localhost::inst3",
        "TCPIP0::K-34465A-01234.local::inst0::INSTR",
        "TCPIP::127.0.0.1::gpib0,5::INSTR",
        "TCPIP::127.0.0.1::gpib0,9,2::INSTR",
        "TCPIP0::127.0.0.1::5025::SOCKET",
        "TCPIP::localhost::7000::SOCKET",
        "USB0::0x2A8D::0x0101::MY57500001::INSTR",
        "USB0::0x0699::0x0413::C012345::0::INSTR",
        "USB::6833::3601::DP8C1234",
        "ASRL/dev/ttyUSB0::INSTR",
        "ASRL/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0-port0::INSTR",
        "ASRL/dev/ttyS1",
        "GPIB0::22::INSTR",
        "GPIB::5",
        "TCPIP::127.0.0.1::SOCKET",
        "TCPIP::127.0.0.1::inst0::more::INSTR",
        "TCPIP::::INSTR",
        "USB0::0x2A8D::0x0101::INSTR",
        "GPIB0::INSTR",
        "COM3",
        NULL,
    };

    if (!g_file_test("/usr/lib/python3/dist-packages/pyvisa", G_FILE_TEST_IS_DIR))
        skip();

    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_autofree char *output = NULL;

    g_strv_builder_add_many(builder, "/usr/bin/python3", "-c", PYVISA, NULL);
    g_strv_builder_addv(builder, (const char **)NAMES);

    g_auto(GStrv) command = g_strv_builder_end(builder);
    assert_true(g_spawn_sync(NULL, command, NULL, 0, NULL, NULL, &output, NULL, NULL, NULL));

    g_auto(GStrv) theirs = g_strsplit(output, "\n", -1);
    assert_int_equal(g_strv_length(theirs), G_N_ELEMENTS(NAMES));
    for (size_t i = 0; NAMES[i] != NULL; i++) {
        g_autofree char *name = g_strconcat(NAMES[i], g_str_has_prefix(NAMES[i], "GPIB") ? "?adapter=PX1" : "", NULL);
        g_autofree char *ours = describe(name);

        if (!g_str_equal(ours, theirs[i]))
            fail_msg("%s is \"%s\" here, and \"%s\" to pyvisa", NAMES[i], ours, theirs[i]);
    }
}

static void names_are_taken_in_any_case_and_in_the_forms_of_other_libraries(void **state)
{
    static const char *const CASES[][2] = {
        {"tcpip0::localhost::instr", "vxi11 localhost inst0"},
        {"TCPIP::localhost::INST1::INSTR", "vxi11 localhost inst1"},
        {"tcpip::localhost::5025::socket", "tcp localhost 5025"},
        {"TCPIP::[::1]::INSTR", "vxi11 ::1 inst0"},
        {"TCPIP::[::1]::5025::SOCKET", "tcp ::1 5025"},
        {"TCPIP::localhost,1024::inst0::INSTR", "vxi11 localhost inst0 at 1024"},
        {"vxi11://localhost", "vxi11 localhost inst0"},
        {"vxi11://localhost:618/gpib0,5", "vxi11 localhost gpib0,5 at 618"},
        {"VICP::localhost::INSTR", "vicp localhost"},
        {"USB::0x1AB1::0x0E11::A 50%::INSTR", "usbtmc A 50%"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *ours = describe(CASES[i][0]);

        assert_string_equal(ours, CASES[i][1]);
    }
}

static void options_follow_a_name_as_they_follow_an_address(void **state)
{
    g_autoptr(PortAddress) serial = port_address_parse("ASRL/dev/ttyUSB0::INSTR?baud=19200&frame=7E2", NULL, NULL);
    g_autoptr(PortAddress) gpib = port_address_parse("GPIB0::5::INSTR?adapter=/dev/ttyUSB1&baud=9600", NULL, NULL);

    assert_int_equal(serial->stream.serial.baud, 19200);
    assert_int_equal(serial->stream.serial.parity, 'E');
    assert_string_equal(gpib->target, "/dev/ttyUSB1");
    assert_int_equal(gpib->stream.serial.baud, 9600);
}

static void a_name_that_cannot_be_used_is_refused_with_one_that_can(void **state)
{
    static const char *const CASES[][2] = {
        {"TCPIP0::localhost::hislip0::INSTR", "as TCPIP::localhost::INSTR"},
        {"TCPIP0::localhost::hislip0,4880", "HiSLIP"},
        {"ASRL3::INSTR", "ASRL/dev/ttyUSB0::INSTR"},
        {"GPIB0::22::INSTR", "GPIB0::22::INSTR?adapter="},
        {"GPIB0::22::3::INSTR?adapter=PX1", "secondary"},
        {"GPIB0::31::INSTR?adapter=PX1", "from 0 to 30"},
        {"TCPIP::localhost::70000::SOCKET", "from 1 to 65535"},
        {"TCPIP::localhost::5025::INSTR", "TCPIP::HOST::PORT::SOCKET"},
        {"USB0::0x1AB1::0x0E11::DP8::RAW", "none of the VISA names"},
        {"PXI0::3::INSTR", "none of the VISA names"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        GError *error = NULL;

        assert_false(port_address_check(CASES[i][0], NULL, &error));
        assert_contains(error->message, CASES[i][0]);
        assert_error(error, BMS_ERROR_USAGE, CASES[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_mean_what_they_mean_to_pyvisa),
        cmocka_unit_test(names_are_taken_in_any_case_and_in_the_forms_of_other_libraries),
        cmocka_unit_test(options_follow_a_name_as_they_follow_an_address),
        cmocka_unit_test(a_name_that_cannot_be_used_is_refused_with_one_that_can),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
