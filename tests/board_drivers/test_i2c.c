#include "tests/board_drivers/fake_bus.h"

#include <string.h>

/* The commands sent so far, with a run of equal pin commands shown once, and starred if it lasts 4.7 us. */
static char *take_commands(FakeBus *bus)
{
    GString *text = g_string_new(NULL);
    const uint8_t *bytes = bus->commands->data;

    for (size_t at = 0; at < bus->commands->len;) {
        size_t run = 0;

        while (bytes[at] == 0x80 && at + 3 * run + 3 <= bus->commands->len &&
               memcmp(bytes + at, bytes + at + 3 * run, 3) == 0)
            run++;
        if (run > 0)
            g_string_append_printf(text, "[%02X %02X]%s ", bytes[at + 1], bytes[at + 2], run >= 32 ? "*" : "");
        else
            g_string_append_printf(text, "%02X ", bytes[at]);
        at += run > 0 ? 3 * run : 1;
    }
    g_byte_array_set_size(bus->commands, 0);
    return g_string_free(text, FALSE);
}

static void assert_commands(FakeBus *bus, const char *expected)
{
    g_autofree char *commands = take_commands(bus);

    assert_string_equal(commands, expected);
}

static I2cOutcome read_offset(FakeBus *bus, uint8_t bytes[2])
{
    g_autoptr(GError) error = NULL;
    I2cOutcome outcome = I2C_DISTURBED;

    assert_ok(i2c_transfer(bus->i2c, &(I2cTransfer){0x08, &(uint8_t){0x51}, 1, bytes, .in_count = 2}, &outcome, &error),
              error);
    return outcome;
}

static void ft232h_is_driven_with_open_drain_in_one_round_trip(void **state)
{
    g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", false);
    uint8_t bytes[2];

    assert_commands(bus, "8A 97 8C 85 86 EF 00 9E 07 00 [03 03]* 81 AB 87 ");
    bus->mcu.afe.registers[0x51] = 0x2C;
    bus->writes = 0;
    assert_int_equal(read_offset(bus, bytes), I2C_DONE);
    assert_int_equal(bus->writes, 1);
    assert_memory_equal(bytes, "\x2C\x86", 2);
    assert_commands(bus, "[03 03]* 81 [01 03]* [00 03]* 11 00 00 10 [02 03] 22 00 11 00 00 51 [02 03] 22 00 "
                         "[02 03]* [03 03]* [01 03]* [00 03]* 11 00 00 11 [02 03] 22 00 "
                         "20 00 00 13 00 00 [02 03] 20 00 00 13 00 FF [02 03] [00 03]* [01 03]* [03 03] AB 87 ");
}

/* The fake bus fails the test if SDA is an output while the target may drive it. */
static void chips_without_open_drain_let_go_of_sda_and_of_the_idle_bus(void **state)
{
    static const char *const MODELS[] = {"FT2232H", "FT4232H"};
    bool open_drain;

    for (size_t i = 0; i < G_N_ELEMENTS(MODELS); i++) {
        g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, MODELS[i], true);
        uint8_t bytes[2];

        assert_commands(bus, "8A 96 8C 85 86 EF 00 [03 00]* 81 AB 87 ");
        assert_int_equal(read_offset(bus, bytes), I2C_DONE);
        assert_int_equal(bytes[0], 0x1E);
        g_autofree char *commands = take_commands(bus);
        assert_true(g_str_has_suffix(commands, "[03 00] AB 87 "));
    }
    assert_false(i2c_adapter_known("FT232R", &open_drain));
}

static void slower_bus_gets_its_divisor_and_never_runs_faster_than_asked(void **state)
{
    g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", false);
    g_autoptr(I2c) at_50_khz = i2c_new(&bus->port, "FT232H", &(I2cSetup){50e3, true, false});
    g_autoptr(I2c) at_30_khz = i2c_new(&bus->port, "FT232H", &(I2cSetup){30e3, true, false});

    g_free(take_commands(bus));
    assert_true(i2c_start(at_50_khz, NULL) && i2c_start(at_30_khz, NULL));
    g_autofree char *commands = take_commands(bus);
    assert_contains(commands, "86 8F 01 ");
    assert_contains(commands, "86 9A 02 ");
}

static void wrong_adapter_model_is_a_bench_error(void **state)
{
    g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, "FT2232H", false);
    g_autoptr(I2c) i2c = i2c_new(&bus->port, "FT232H", &(I2cSetup){80e3, true, false});
    g_autoptr(GError) error = NULL;

    assert_false(i2c_start(i2c, &error));
    assert_error(error, BMS_ERROR_BENCH, "the model in the bench file");
}

static void probe_tells_who_is_there(void **state)
{
    g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", false);

    for (uint8_t address = 0; address < 0x80; address++) {
        bool acknowledged = false;

        assert_true(i2c_probe(bus->i2c, address, &acknowledged, NULL));
        assert_int_equal(acknowledged, address == 0x08 || address == 0x42);
    }
    assert_int_equal(i2c_retry_count(bus->i2c), 0);
}

static void lost_or_shifted_reply_resets_the_engine_and_is_counted(void **state)
{
    for (int shifted = 0; shifted <= 1; shifted++) {
        g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", true);
        bool acknowledged = false;

        bus->mute_writes = !shifted;
        bus->stray_byte = shifted;
        assert_true(i2c_probe(bus->i2c, 0x08, &acknowledged, NULL));
        assert_true(acknowledged && bus->adaptive);
        assert_int_equal(bus->resets, 2);
        assert_int_equal(i2c_retry_count(bus->i2c), 1);
    }
}

static void dead_adapter_is_a_time_out_of_the_bench(void **state)
{
    g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", true);
    g_autoptr(GError) error = NULL;
    bool acknowledged;

    bus->mute_writes = 100;
    assert_false(i2c_probe(bus->i2c, 0x08, &acknowledged, &error));
    assert_error(error, BMS_ERROR_TIMEOUT, "i2c (FT232H on fake): no reply");
}

static void clock_held_low_is_the_boards_fault_even_when_it_hangs_the_engine(void **state)
{
    for (int stretching = 0; stretching <= 1; stretching++) {
        g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", stretching);
        g_autoptr(GError) error = NULL;
        bool yes = true;

        bus->scl_held = true;
        assert_false(i2c_probe(bus->i2c, 0x08, &yes, &error));
        assert_error(error, BMS_ERROR_BOARD, "SCL is held low");
        assert_ok(i2c_bus_free(bus->i2c, &yes, &error), error);
        assert_false(yes);
        bus->scl_held = false;
        assert_ok(i2c_probe(bus->i2c, 0x08, &yes, &error), error);
        assert_true(yes);
    }
}

static void data_line_held_low_is_not_taken_for_an_acknowledgement(void **state)
{
    g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", false);
    g_autoptr(GError) error = NULL;
    bool acknowledged;

    bus->sda_held_clocks = 1000;
    assert_false(i2c_probe(bus->i2c, 0x33, &acknowledged, &error));
    assert_error(error, BMS_ERROR_BOARD, "SDA is held low");
}

static void target_left_in_mid_byte_is_clocked_out(void **state)
{
    g_autoptr(FakeBus) bus = fake_bus_new(&SEVENTEEN_CELLS, "FT232H", false);
    bool free_now = false;

    bus->sda_held_clocks = 9;
    assert_true(i2c_bus_free(bus->i2c, &free_now, NULL));
    assert_true(free_now);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ft232h_is_driven_with_open_drain_in_one_round_trip),
        cmocka_unit_test(chips_without_open_drain_let_go_of_sda_and_of_the_idle_bus),
        cmocka_unit_test(slower_bus_gets_its_divisor_and_never_runs_faster_than_asked),
        cmocka_unit_test(wrong_adapter_model_is_a_bench_error),
        cmocka_unit_test(probe_tells_who_is_there),
        cmocka_unit_test(lost_or_shifted_reply_resets_the_engine_and_is_counted),
        cmocka_unit_test(dead_adapter_is_a_time_out_of_the_bench),
        cmocka_unit_test(clock_held_low_is_the_boards_fault_even_when_it_hangs_the_engine),
        cmocka_unit_test(data_line_held_low_is_not_taken_for_an_acknowledgement),
        cmocka_unit_test(target_left_in_mid_byte_is_clocked_out),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
