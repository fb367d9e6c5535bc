/* The drivers against the virtual bench, which was written apart from them. Every test also fails on any abuse, such as
 * the adapter using the bus while the firmware is master. */
#include "tests/support/testing.h"

#include "drivers/board/bq769x0.h"
#include "drivers/board/firmware_link.h"
#include "fixtures/virtual/virtual_bench.h"

#define CELLS 17
#define AFE_CELLS 15

typedef struct {
    const char *adapter; /* NULL: an FT232H */
    const char *part;    /* NULL: the board's own */
    bool serial;
    bool strays_may_balance;
    VirtualOptions options;
} Setup;

typedef struct {
    BoardFile *board;
    BenchFile *bench;
    VirtualBench *virtual;
    Circuit *circuit;
    Clock *clock;
    PortHub *hub;
    Port *adapter;
    Port *serial;
    I2c *i2c;
    Bq769x0 *afe;
    FirmwareLink *link;
    GError *error;
    bool strays_may_balance;
} Rig;

static void wait_s(Rig *rig, double duration_s)
{
    assert_true(clock_sleep(rig->clock, duration_s, NULL));
    world_advance(virtual_bench_world(rig->virtual), clock_now(rig->clock));
}

static double cell_v(unsigned cell)
{
    return 3.4 + 0.02 * cell;
}

static void drive_cell(Rig *rig, unsigned cell, double volts)
{
    circuit_drive_source(rig->circuit, ROLE_CELLS, cell, &(SourceDrive){true, volts, 0.3, 0.01});
}

static void wake(Rig *rig)
{
    wait_s(rig, 0.2);
    circuit_set_contact(rig->circuit, ROLE_RELAYS, rig->bench->relays[RELAY_WAKE], true);
    wait_s(rig, 0.005);
    circuit_set_contact(rig->circuit, ROLE_RELAYS, rig->bench->relays[RELAY_WAKE], false);
    wait_s(rig, 0.01);
}

static Port *open_port(Rig *rig, Role role)
{
    static const SerialSettings LINE = {9600, 8, 'N', 1, SERIAL_FLOW_NONE};
    Port *port = port_hub_open(rig->hub, virtual_bench_address(rig->virtual, role), &LINE, &rig->error);

    assert_ok(port != NULL, rig->error);
    return port;
}

static void load_files(Rig *rig, const Setup *setup)
{
    rig->board = board_file_load(TEST_SOURCE_DIR "/fixtures/boards/tida-010074.ini", &rig->error);
    assert_ok(rig->board != NULL, rig->error);
    rig->bench = bench_file_load(TEST_SOURCE_DIR "/fixtures/benches/line.ini", &rig->error);
    assert_ok(rig->bench != NULL, rig->error);
    if (setup->adapter != NULL)
        rig->bench->instruments[ROLE_I2C].model = setup->adapter;
    if (setup->part != NULL) {
        rig->board->afe.part = setup->part;
        rig->board->afe.variant = (unsigned)g_ascii_digit_value(setup->part[8]);
    }
}

/* With the board just woken. */
static Rig rig_new(Setup setup)
{
    Rig rig = {.clock = clock_new_simulated(NULL)};

    load_files(&rig, &setup);
    rig.virtual = virtual_bench_new(rig.board, rig.bench, &setup.options, &rig.error);
    assert_ok(rig.virtual != NULL, rig.error);
    rig.circuit = virtual_bench_circuit(rig.virtual);
    rig.hub = port_hub_new(virtual_bench_transport(rig.virtual), rig.clock);
    rig.adapter = open_port(&rig, ROLE_I2C);
    rig.serial = open_port(&rig, ROLE_SERIAL);

    const char *model = rig.bench->instruments[ROLE_I2C].model;
    I2cSetup bus = {.speed_hz = rig.bench->i2c_hz, .stretching = true};
    assert_true(i2c_adapter_known(model, &bus.open_drain));
    rig.i2c = i2c_new(rig.adapter, model, &bus);
    rig.afe = bq769x0_new(rig.i2c, bq769x0_variant(rig.board->afe.variant), AFE_CELLS, AFE_CELLS);
    rig.link = firmware_link_new(rig.i2c, setup.serial ? rig.serial : NULL, 9600);
    assert_ok(i2c_start(rig.i2c, &rig.error), rig.error);

    wait_s(&rig, 0);
    for (unsigned cell = 0; cell < CELLS; cell++)
        drive_cell(&rig, cell, cell_v(cell));
    circuit_set_contact(rig.circuit, ROLE_RELAYS, rig.bench->relays[RELAY_LINK], true);
    wake(&rig);
    return rig;
}

static void rig_clear(Rig *rig)
{
    const char *abuse = world_first_abuse(virtual_bench_world(rig->virtual));

    if (abuse != NULL && !(rig->strays_may_balance && strstr(abuse, "neighbouring cells") != NULL))
        assert_string_equal(abuse, "");
    firmware_link_free(rig->link);
    bq769x0_free(rig->afe);
    i2c_free(rig->i2c);
    port_free(rig->serial);
    port_free(rig->adapter);
    port_hub_free(rig->hub);
    virtual_bench_free(rig->virtual);
    bench_file_free(rig->bench);
    board_file_free(rig->board);
    clock_free(rig->clock);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rig, rig_clear)

static bool identify(Rig *rig)
{
    FirmwareIdentity identity;

    return firmware_identify(rig->link, clock_now(rig->clock) + 0.3, &identity, &rig->error) &&
           g_str_equal(identity.board, "tida-010074") && identity.cell_count == CELLS;
}

static void start(Rig *rig)
{
    Bq769x0Variant expected = bq769x0_variant(rig->board->afe.variant);
    Bq769x0Variant found = {0};

    assert_ok(bq769x0_detect(rig->afe, &found, &rig->error), rig->error);
    assert_true(found.address == expected.address && found.crc == expected.crc);
    assert_ok(bq769x0_start(rig->afe, &rig->error), rig->error);
    assert_ok(identify(rig), rig->error);
}

/* The board's own supply current drops about 2 mV in each of the fixture's resistors. */
static double connector_v(Rig *rig, unsigned cell)
{
    return cell_v(cell) - circuit_source_state(rig->circuit, ROLE_CELLS, cell).amps * rig->bench->cells.ohm[cell];
}

static void check_cells(Rig *rig)
{
    double volts[CELLS] = {0};

    assert_ok(bq769x0_read_cells(rig->afe, volts, &rig->error), rig->error);
    for (unsigned cell = 0; cell < AFE_CELLS; cell++)
        assert_near(volts[cell], connector_v(rig, cell), 1.5e-3);
    assert_ok(firmware_read_cells(rig->link, FIRMWARE_RAW, volts, CELLS, &rig->error), rig->error);
    for (unsigned cell = 0; cell < CELLS; cell++)
        assert_near(volts[cell], connector_v(rig, cell), 1.5e-3);
}

static void check_protection(Rig *rig)
{
    static const Bq769x0Protection PRODUCT = {4.2, 2, 3.0, 4, 22e-3, 0.32, 111e-3, 70e-6, true};
    unsigned flags = 0;
    bool charge = true;
    bool discharge = false;

    assert_ok(bq769x0_set_protection(rig->afe, &PRODUCT, NULL, &rig->error), rig->error);
    assert_ok(firmware_set_fets(rig->link, true, true, &rig->error), rig->error);
    assert_ok(bq769x0_set_delays_disabled(rig->afe, true, &rig->error), rig->error);
    wait_s(rig, 0);
    drive_cell(rig, 14, 4.22);
    wait_s(rig, bq769x0_flag_wait_s(AFE_CELLS));
    assert_ok(bq769x0_set_delays_disabled(rig->afe, false, &rig->error), rig->error);
    assert_ok(bq769x0_read_flags(rig->afe, &flags, &rig->error), rig->error);
    assert_int_equal(flags & 0x7F, BQ769X0_OV);

    wait_s(rig, 0);
    drive_cell(rig, 14, cell_v(14));
    wait_s(rig, bq769x0_flag_wait_s(AFE_CELLS));
    assert_ok(bq769x0_clear_flags(rig->afe, BQ769X0_OV, &rig->error), rig->error);
    assert_ok(bq769x0_read_fets(rig->afe, &charge, &discharge, &rig->error), rig->error);
    assert_true(!charge && discharge);
}

static void check_current(Rig *rig)
{
    double sense_v = 0;
    double amps = 0;

    circuit_set_contact(rig->circuit, ROLE_RELAYS, rig->bench->relays[RELAY_LOOP], true);
    wait_s(rig, 0.05);
    circuit_drive_source(rig->circuit, ROLE_SUPPLY, 0, &(SourceDrive){true, 3, 20, 0});
    circuit_drive_load(rig->circuit, &(LoadDrive){true, 5, 1e6, 0.01});
    assert_ok(bq769x0_await_sense(rig->afe, clock_now(i2c_clock(rig->i2c)), &sense_v, &rig->error), rig->error);
    assert_ok(firmware_read_current(rig->link, FIRMWARE_RAW, &amps, &rig->error), rig->error);
    assert_near(sense_v, -5 * 2e-3, 40e-6);
    assert_near(amps, -5, 0.02);
    wait_s(rig, 0);
    circuit_drive_load(rig->circuit, &(LoadDrive){false, 0, 1e6, 0.01});
}

static void check_balancing_and_standby(Rig *rig)
{
    FirmwareStatus status = {0};

    assert_ok(firmware_set_balancing(rig->link, 0x0AAAA, &rig->error), rig->error);
    assert_ok(firmware_set_balancing(rig->link, 0x15555, &rig->error), rig->error);
    wait_s(rig, 0.01);
    assert_near(circuit_source_state(rig->circuit, ROLE_CELLS, 16).amps, cell_v(16) / 48, 5e-3);
    assert_ok(firmware_enter_standby(rig->link, &rig->error), rig->error);
    wait_s(rig, 5.25 * FIRMWARE_STANDBY_PERIOD_S);
    assert_near(circuit_source_state(rig->circuit, ROLE_CELLS, 16).amps, 0, 1e-3);
    assert_ok(firmware_read_status(rig->link, &status, &rig->error), rig->error);
    assert_in_range(status.standby_wakeups, 5, 6);
    assert_false(status.alert);
}

static void check_record_through_ship_mode(Rig *rig, uint16_t day)
{
    Calibration calibration = {CELLS, day, "SN1", "LINE1", .cells[16] = {-655, 150}};
    bool yes = true;

    assert_ok(firmware_write_calibration(rig->link, &calibration, &rig->error), rig->error);
    assert_ok(firmware_enter_ship(rig->link, &rig->error), rig->error);
    assert_ok(i2c_probe(rig->i2c, bq769x0_variant(rig->board->afe.variant).address, &yes, &rig->error), rig->error);
    assert_false(yes);
    wake(rig);
    start(rig);
    assert_ok(firmware_read_calibration(rig->link, &calibration, &yes, &rig->error), rig->error);
    assert_true(yes && calibration.day == day && calibration.cells[16].gain == -655);
}

/* Returns the number of retries. */
static unsigned use_everything(Setup setup, uint16_t rounds)
{
    g_auto(Rig) rig = rig_new(setup);

    rig.strays_may_balance = setup.strays_may_balance;
    start(&rig);
    for (uint16_t round = 0; round < rounds; round++) {
        check_cells(&rig);
        check_protection(&rig);
        check_current(&rig);
        check_balancing_and_standby(&rig);
        check_record_through_ship_mode(&rig, round);
    }
    return i2c_retry_count(rig.i2c);
}

static void every_adapter_variant_and_carrier_works_without_a_retry(void **state)
{
    assert_int_equal(use_everything((Setup){0}, 1), 0);
    assert_int_equal(use_everything((Setup){.adapter = "FT2232H"}, 1), 0);
    assert_int_equal(use_everything((Setup){.part = "bq7694006"}, 1), 0);
    assert_int_equal(use_everything((Setup){.serial = true}, 1), 0);
}

static void noisy_bus_gives_the_same_results_and_counts_its_retries(void **state)
{
    const char *const faults[] = {"i2c-nack", "i2c-bit-flip", NULL};

    assert_true(use_everything((Setup){.options.faults = faults}, 10) > 20);
    /* Without a CRC, one flipped bit sends a protection setting to a balancing register until the read-back. */
    assert_true(use_everything((Setup){.part = "bq7694002", .strays_may_balance = true, .options.faults = faults}, 3) >
                20);
}

static void negative_offset_and_late_first_conversion_give_true_cells(void **state)
{
    const char *const settings[] = {"afe.adcoffset_mv=-2", "afe.first_conversion_ms=1500", NULL};
    g_auto(Rig) rig = rig_new((Setup){.options.settings = settings});

    start(&rig);
    assert_near(bq769x0_offset_v(rig.afe), -2e-3, 1e-12);
    check_cells(&rig);
}

static void digital_defects_are_the_boards_fault_and_are_named(void **state)
{
    static const char *const DEFECTS[][2] = {
        {"sda.stuck", "SDA is held low"},
        {"scl.stuck", "SCL is held low"},
        {"afe.wrong-address", "no acknowledgement"},
        {"afe.no-crc", "a wrong CRC"},
        {"afe.ignores-writes", "ignores writes"},
        {"mcu.blank", "holds the test-mode firmware"},
        {"serial.dead", "serial line"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(DEFECTS); i++) {
        g_auto(Rig) rig =
            rig_new((Setup){.serial = g_str_equal(DEFECTS[i][0], "serial.dead"), .options.defect = DEFECTS[i][0]});

        assert_false(bq769x0_start(rig.afe, &rig.error) && identify(&rig));
        assert_error(rig.error, BMS_ERROR_BOARD, DEFECTS[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_adapter_variant_and_carrier_works_without_a_retry),
        cmocka_unit_test(noisy_bus_gives_the_same_results_and_counts_its_retries),
        cmocka_unit_test(negative_offset_and_late_first_conversion_give_true_cells),
        cmocka_unit_test(digital_defects_are_the_boards_fault_and_are_named),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
