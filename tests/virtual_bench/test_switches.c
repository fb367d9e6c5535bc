#include "tests/virtual_bench/rig.h"

#include <string.h>

static void a_plain_close_joins_two_taps_and_an_exclusive_one_does_not(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    rig_power_cells(rig, 3.6);
    rig_tell(rig, ROLE_SCANNER, "ROUT:CLOS:EXCL (@101);EXCL (@105)");
    assert_no_abuse(rig);
    rig_tell(rig, ROLE_SCANNER, "ROUT:CLOS (@109)");
    assert_string_not_equal(rig_abuse(rig), "");
}

static void a_query_gives_the_commanded_state_and_only_opc_waits_for_the_contact(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    rig_tell(rig, ROLE_SCANNER, "ROUT:CLOS (@101)");

    double start_s = world_now(rig->world);
    assert_string_equal(rig_ask(rig, ROLE_SCANNER, "ROUT:CLOS:EXCL (@102);:ROUT:CLOS? (@102)"), "1\n");
    assert_true(world_now(rig->world) - start_s < 0.005);
    assert_string_equal(rig_ask(rig, ROLE_SCANNER, "*OPC?"), "+1\n");
    assert_near(world_now(rig->world) - start_s, 1 / 60.0, 0.002);
}

static void a_scan_reads_one_number_for_each_channel(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});

    circuit_drive_source(rig->circuit, ROLE_CELLS, 0, &(SourceDrive){true, 60, 1, 0.01});
    rig_tell(rig, ROLE_SCANNER, "CONF:VOLT:DC (@101:102)");

    /* The first two of the ladder's rungs, which add up to 170.12 ohm. */
    g_auto(GStrv) readings = g_strsplit(rig_ask(rig, ROLE_SCANNER, "READ?"), ",", 0);
    assert_int_equal(g_strv_length(readings), 2);
    assert_near(g_ascii_strtod(readings[0], NULL), 60 * 10.00 / 170.12, 0.02);
    assert_near(g_ascii_strtod(readings[1], NULL), 60 * 10.35 / 170.12, 0.02);
    assert_no_abuse(rig);
}

static void one_instrument_serves_as_scanner_and_relays(void **state)
{
    g_autoptr(Rig) rig = rig_new((RigSetup){0});

    assert_ptr_equal(virtual_bench_socket(rig->bench, ROLE_SCANNER), virtual_bench_socket(rig->bench, ROLE_RELAYS));
    assert_contains(rig_ask(rig, ROLE_RELAYS, "SYST:CTYP? 1"), "DAQM901A");
    assert_contains(rig_ask(rig, ROLE_RELAYS, "SYST:CTYP? 2"), "DAQM903A");
}

static bool link_relay_is_closed(Rig *rig)
{
    uint8_t heard[16];

    /* The released relay loops the serial line back. */
    virtual_socket_connect(virtual_bench_socket(rig->bench, ROLE_SERIAL),
                           &(SerialSettings){9600, 8, 'N', 1, SERIAL_FLOW_NONE});
    rig_write(rig, ROLE_SERIAL, "x", 1);
    rig_wait(rig, 0.1);
    return virtual_socket_read(virtual_bench_socket(rig->bench, ROLE_SERIAL), heard, sizeof heard) == 0;
}

static void the_relays_of_a_card_latch_when_the_mains_is_cut_and_a_numatos_drop(void **state)
{
    g_autoptr(Rig) card = rig_new((RigSetup){.fault = "mains-cut@1"});
    g_autoptr(Rig) numato = rig_new((RigSetup){.bench = "lab", .fault = "mains-cut@1"});

    rig_tell(card, ROLE_RELAYS, "ROUT:CLOS (@202)");
    rig_tell(numato, ROLE_RELAYS, "relay on 1\r");
    assert_true(link_relay_is_closed(card) && link_relay_is_closed(numato));
    rig_wait(card, 1);
    rig_wait(numato, 1);
    assert_string_equal(rig_ask(card, ROLE_RELAYS, "*RST;*IDN?"), "");
    assert_true(link_relay_is_closed(card));
    assert_false(link_relay_is_closed(numato));
}

static void the_numato_echoes_and_prompts(void **state)
{
    static const char *const EXCHANGES[][2] = {
        {"relay on 0\r", "relay on 0\n\r>"},
        {"relay read 0\r", "relay read 0\n\ron\n\r>"},
        {"RELAY ON 1\r", "RELAY ON 1\n\r>"},
        {"relay on G\r", "relay on G\n\r>"},
        {"relay readall\r", "relay readall\n\r0001\n\r>"},
        {"relay writeall 100a\r", "relay writeall 100a\n\r>"},
        {"relay readall\r", "relay readall\n\r100a\n\r>"},
    };
    g_autoptr(Rig) rig = rig_new((RigSetup){.bench = "lab"});

    for (size_t i = 0; i < G_N_ELEMENTS(EXCHANGES); i++) {
        rig_write(rig, ROLE_RELAYS, EXCHANGES[i][0], strlen(EXCHANGES[i][0]));
        assert_string_equal(rig_listen(rig, ROLE_RELAYS, ">", 1), EXCHANGES[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plain_close_joins_two_taps_and_an_exclusive_one_does_not),
        cmocka_unit_test(a_query_gives_the_commanded_state_and_only_opc_waits_for_the_contact),
        cmocka_unit_test(a_scan_reads_one_number_for_each_channel),
        cmocka_unit_test(one_instrument_serves_as_scanner_and_relays),
        cmocka_unit_test(the_relays_of_a_card_latch_when_the_mains_is_cut_and_a_numatos_drop),
        cmocka_unit_test(the_numato_echoes_and_prompts),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
