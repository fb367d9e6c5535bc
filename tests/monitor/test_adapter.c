/* A virtual bench stands in for the board's own cells: it powers the board, and then lets go of the adapter. */
#include "tests/support/testing.h"

#include "fixtures/cells/stack.h"
#include "station/engine/connection.h"
#include "station/monitor/monitor_session.h"

#define CELL_V 3.6

typedef struct {
    Options options;
    Setup *setup;
    Connection *connection;
    MonitorReading last;
} Rig;

static void rig_clear(Rig *rig)
{
    monitor_reading_clear(&rig->last);
    connection_free(rig->connection);
    setup_free(rig->setup);
    options_clear(&rig->options);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rig, rig_clear)

static Fixture *power(Rig *rig, const char *board)
{
    g_autoptr(GError) error = NULL;
    FirmwareIdentity identity;

    *rig = (Rig){.options = {.board = g_strdup(board), .is_virtual = TRUE}, .last = monitor_reading_new()};
    assert_ok(options_complete(&rig->options, &error), error);
    assert_ok(rig->setup = setup_load(&rig->options, &error), error);
    assert_ok(rig->connection = connection_new(rig->setup, &rig->options, 0, NULL, &error), error);

    Fixture *fixture = rig->connection->fixture;
    for (Role role = 0; role < ROLE_COUNT; role++)
        assert_ok(fixture_connect(fixture, role, &error), error);
    assert_ok(fixture_make_safe(fixture, &error) && stack_power_on(fixture, CELL_V, 0.03, &error) &&
                  board_wake(fixture, &error) &&
                  firmware_identify(board_firmware(fixture), board_woken_s(fixture) + 1, &identity, &error),
              error);
    return fixture;
}

static bool keep_reading(void *context, const BoardFile *board, const MonitorReading *reading, GError **error)
{
    Rig *rig = context;

    monitor_reading_clear(&rig->last);
    rig->last = *reading;
    rig->last.faults = g_string_new(reading->faults->str);
    rig->last.warnings = g_string_new(reading->warnings->str);
    g_array_ref(reading->registers);
    return true;
}

static void drop_notice(void *context, const char *text)
{
}

static bool watch(Rig *rig, const BoardFile *board, GError **error)
{
    g_auto(MonitorRequest)
        request = {.address = g_strdup(virtual_bench_address(rig->connection->virtual_bench, ROLE_I2C)), .count = 3};
    MonitorListener listener = {keep_reading, drop_notice, rig};
    MonitorSession session = {.request = &request, .listener = &listener, .board = board};

    fixture_disconnect(rig->connection->fixture);
    session.clock = rig->connection->inner_clock;
    return monitor_over_adapter(&session, rig->connection->hub, error);
}

static void every_board_is_read_by_an_adapter_alone(void **state)
{
    static const char *const BOARDS[] = {"tida-010074", "tida-00449", "bq76925-6s"};

    for (size_t i = 0; i < G_N_ELEMENTS(BOARDS); i++) {
        g_autoptr(GError) error = NULL;
        g_auto(Rig) rig;
        Reading metered_v[BOARD_MAX_CELLS];

        assert_ok(stack_measure(power(&rig, BOARDS[i]), metered_v, &error), error);
        assert_ok(watch(&rig, rig.setup->board, &error), error);
        for (unsigned cell = 0; cell < rig.setup->board->cell_count; cell++)
            assert_near(rig.last.cells_v[cell], metered_v[cell].value, 0.006);
        assert_near(rig.last.thermistors_c[0], 25, 0.5);
        assert_near(rig.last.time_s, 2, 0.001);
    }
}

static void protections_fets_and_latched_faults_are_left_as_they_were(void **state)
{
    /* By the data sheet, PROTECT1 0x0B, PROTECT2 0x35, PROTECT3 0x10. The OV level trips. */
    static const Bq769x0Protection ODD = {3.4, 2, 2.0, 1, 0.022, 0.080, 0.056, 100e-6, false};
    g_autoptr(GError) error = NULL;
    g_auto(Rig) rig;
    Fixture *fixture = power(&rig, "tida-00449");

    assert_ok(
        bq769x0_start(board_afe(fixture), &error) && bq769x0_set_protection(board_afe(fixture), &ODD, NULL, &error) &&
            bq769x0_set_fets(board_afe(fixture), true, true, &error) && clock_sleep(rig.connection->clock, 4, &error) &&
            stack_set(fixture, 3.0, SPREAD_PLAIN, &error) && clock_sleep(rig.connection->clock, 1, &error),
        error);
    assert_ok(watch(&rig, rig.setup->board, &error), error);
    assert_int_equal(registers_value(rig.last.registers, 0x06), 0x0B);
    assert_int_equal(registers_value(rig.last.registers, 0x07), 0x35);
    assert_int_equal(registers_value(rig.last.registers, 0x08), 0x10);
    assert_string_equal(rig.last.faults->str, "OV");
    assert_int_equal(rig.last.charge_fet, MONITOR_FET_OFF);
    assert_int_equal(rig.last.discharge_fet, MONITOR_FET_ON);
}

static void another_boards_file_is_refused(void **state)
{
    g_autoptr(GError) error = NULL;
    g_auto(Rig) rig;
    g_auto(Rig) other;

    power(&rig, "tida-00449");
    power(&other, "tida-010074");
    assert_false(watch(&rig, other.setup->board, &error));
    assert_error(error, BMS_ERROR_USAGE, "that of a tida-00449 with 10 cells");
}

static void board_name_counts_as_far_as_the_firmware_can_hold_it(void **state)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Scratch) scratch = scratch_new();
    g_autofree char *shipped = testing_read(TEST_SOURCE_DIR "/fixtures/boards/tida-00449.ini");
    g_autoptr(GString) text = g_string_new(shipped);
    g_auto(Rig) rig;

    assert_int_equal(g_string_replace(text, "\nboard = tida-00449", "\nboard = tida-00449-second-edition", 0), 1);

    g_autofree char *path = scratch_write(scratch, "long.ini", text->str);
    power(&rig, path);
    assert_ok(watch(&rig, rig.setup->board, &error), error);
    assert_near(rig.last.thermistors_c[0], 25, 0.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_board_is_read_by_an_adapter_alone),
        cmocka_unit_test(protections_fets_and_latched_faults_are_left_as_they_were),
        cmocka_unit_test(another_boards_file_is_refused),
        cmocka_unit_test(board_name_counts_as_far_as_the_firmware_can_hold_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
