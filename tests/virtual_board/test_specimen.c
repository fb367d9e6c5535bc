#include "tests/virtual_board/rig.h"

static void same_seed_gives_the_same_board_and_another_seed_another(void **state)
{
    g_autoptr(Rig) first = RIG(.seed = 7);
    g_autoptr(Rig) again = RIG(.seed = 7, .defect = "R1.x10");
    g_autoptr(Rig) other = RIG(.seed = 8);

    assert_near(rig_truth(first, "R3"), rig_truth(again, "R3"), 0);
    assert_true(rig_truth(first, "R3") != rig_truth(other, "R3"));
}

static void nominal_board_has_no_error(void **state)
{
    g_autoptr(Rig) rig = RIG();

    for (unsigned cell = 0; cell < 17; cell++)
        assert_near(circuit_true_reading(rig->circuit, cell, 3.3), 3.3, 1e-12);
    assert_near(rig_truth(rig, "ocd.current_a"), 11, 1e-9);
    assert_near(rig_truth(rig, "balance17.ohm"), 47, 0);
}

static void drawn_boards_keep_to_the_data_sheet_and_the_guide(void **state)
{
    g_autoptr(Rig) rig = RIG();
    int typical = 0;

    for (uint32_t seed = 1; seed <= 1000; seed++) {
        g_autoptr(World) world = world_new(seed, NULL, NULL);
        g_autoptr(Circuit) circuit = circuit_new(world, rig->board, rig->bench, NULL, NULL, NULL);
        double standby_ua = NAN;
        double ship_ua = NAN;

        for (unsigned cell = 0; cell < 15; cell++) {
            assert_near(circuit_true_reading(circuit, cell, 4.2), 4.2, 0.04);
            typical += fabs(circuit_true_reading(circuit, cell, 4.2) - 4.2) < 0.01;
        }
        assert_true(circuit_truth(circuit, "standby.current_ua", &standby_ua) && standby_ua < 100);
        assert_true(circuit_truth(circuit, "ship.current_ua", &ship_ua) && ship_ua < 7);
    }
    assert_in_range(typical, 15000 * 0.8, 15000 * 0.95);
}

static void bow_is_zero_at_the_ends_of_the_cell_range(void **state)
{
    g_autoptr(Rig) rig = RIG(.settings = "cell17.bow_mv=8");

    assert_near(circuit_true_reading(rig->circuit, 16, 2.5), 2.5, 1e-12);
    assert_near(circuit_true_reading(rig->circuit, 16, 3.35), 3.358, 1e-12);
    assert_near(circuit_true_reading(rig->circuit, 16, 4.2), 4.2, 1e-12);
}

static void part_that_is_set_moves_its_totals(void **state)
{
    g_autoptr(Rig) rig = RIG(.settings = "R6=50898 shunt=0.001");

    assert_near(rig_truth(rig, "cell16.gain_pct"), 2, 1e-9);
    assert_near(rig_truth(rig, "shunt.gain_pct"), -50, 1e-9);
    assert_near(rig_truth(rig, "scd.current_a"), 111, 1e-9);
}

static void bad_setting_or_defect_says_what_is_valid(void **state)
{
    static const char *const CASES[][3] = {
        {"", NULL, "NAME=VALUE"},
        {"ocd.current_a", NULL, "NAME=VALUE"},
        {"cell18.offset_mv=1", NULL, "01 to 17"},
        {"tap07=1", NULL, "no such value"},
        {"ocd.delay_ms=3ms", NULL, "without a unit"},
        {"balance01.ohm=0", NULL, "from 0.01"},
        {"R3=nan", NULL, "must be a number"},
        {NULL, "r3.big", "R3.x10"},
        {NULL, "", "tap02.open"},
    };
    g_autoptr(Rig) rig = RIG();
    g_autoptr(GError) error = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        assert_null(
            circuit_new(rig->world, rig->board, rig->bench, (const char *[]){CASES[i][0], NULL}, CASES[i][1], &error));
        assert_error(error, BMS_ERROR_USAGE, CASES[i][2]);
    }
}

static void input_defects_move_the_readings_as_the_wiring_says(void **state)
{
    static const struct {
        const char *defect;
        double volts[3];
    } CASES[] = {
        {"tap07.open", {3.2, 3.2, 2.2}},
        {"RC07.open", {3.2, 3.2, 2.2}},
        {"taps07-08.crossed", {5.97 + 0.046, 0.046, 5.6}},
        {"taps07-08.bridged", {3, 0.046, 2.2}},
        {"CC08.short", {4.7, 0.046, 3.9}},
        {"CC08.leaky", {3 + 3.4 / 52, 3.4 * 50 / 52, 2.2 + 3.4 / 52}},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.defect = CASES[i].defect);

        rig_set_cell(rig, 7, 3);
        rig_set_cell(rig, 8, 3.4);
        rig_set_cell(rig, 9, 2.2);
        rig_wait(rig, 0.65);
        for (unsigned j = 0; j < 3; j++)
            assert_near(afe_input_v(rig, 7 + j), CASES[i].volts[j], 0.01);
    }
}

static void noisy_channel_scatters(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.defect = "cell05.noisy");
    double true_v = rig_meter_cell(rig, 4);
    double squares[2] = {0};

    for (int i = 0; i < 200; i++) {
        rig_wait(rig, 0.25);
        for (unsigned j = 0; j < 2; j++)
            squares[j] += pow(afe_input_v(rig, 4 + j) - true_v, 2) / 200;
    }
    assert_near(sqrt(squares[0]), rig->board->afe.noise_v, 0.08e-3);
    assert_true(sqrt(squares[1]) > 0.015);
}

static void balancing_defects_bleed_the_wrong_cells(void **state)
{
    static const struct {
        const char *defect;
        uint8_t command;
        bool bleeds[2];
    } CASES[] = {{NULL, 0x10, {true, false}},
                 {"balance05.open", 0x10, {false, false}},
                 {"balance05.short", 0, {true, false}},
                 {"balance05.neighbour", 0x10, {false, true}}};

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.defect = CASES[i].defect);

        afe_set(rig, BAL1, CASES[i].command);
        for (unsigned j = 0; j < 2; j++)
            assert_int_equal(rig_meter(rig, 105 + j, 1) < 3.58, CASES[i].bleeds[j]);
    }
}

static void sense_defects_show_in_the_coulomb_counter(void **state)
{
    static const struct {
        const char *defect;
        double counts;
    } CASES[] = {{"sense.swapped", 237}, {"sense.open", 0}, {"shunt.x10", -2370}, {"shunt.open", -32000}};

    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.defect = CASES[i].defect);

        rig_set_current(rig, 1);
        afe_set(rig, CTRL2, 0x40);
        rig_wait(rig, 0.3);
        assert_near((int16_t)afe_word(rig, CC), CASES[i].counts, 2);
    }
}

static void digital_defects_show_on_the_bus(void **state)
{
    static const char *const SILENT[] = {"wake.dead", "afe.wrong-address", "tap00.open", "group1.open", "sda.open"};
    g_autoptr(Rig) plain = RUNNING_RIG(.defect = "afe.no-crc");
    g_autoptr(Rig) deaf = RUNNING_RIG(.defect = "afe.ignores-writes");
    g_autoptr(Rig) sda = RUNNING_RIG(.defect = "sda.stuck");
    g_autoptr(Rig) scl = RUNNING_RIG(.defect = "scl.stuck");

    for (size_t i = 0; i < G_N_ELEMENTS(SILENT); i++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.defect = SILENT[i]);

        assert_false(afe_answers(rig));
    }
    assert_true(rig_write(plain, "10 09"));
    rig_expect(plain, "11 AC 97");
    afe_set(deaf, OV_TRIP, 0x11);
    assert_int_equal(afe_get(deaf, OV_TRIP), 0xAC);
    assert_false(circuit_i2c_drive(sda->circuit, (I2cLines){true, true}, 0).sda);
    assert_false(circuit_i2c_drive(scl->circuit, (I2cLines){true, true}, 0).scl);
    rig_relay(sda, RELAY_LINK, false);
    assert_true(circuit_i2c_drive(sda->circuit, (I2cLines){true, true}, 0).sda);
}

static void exercise(RigOptions options)
{
    g_autoptr(Rig) rig = rig_start(rig_new(options));

    rig_write(rig, "10 05 43 2D");
    rig_relay(rig, RELAY_PACK_LOAD, true);
    rig_set_current(rig, 30);
    rig_wait(rig, 0.3);
    assert_true(isfinite(rig_supply_a(rig) + rig_meter_cell(rig, 1) + rig_meter(rig, 119, 0.01)));
    assert_string_equal(rig_abuse(rig), "");
}

static void every_listed_defect_is_distinct_runs_and_is_no_abuse(void **state)
{
    static const RigOptions BOARDS[] = {{.seed = 1},
                                        {.seed = 2, .bench = "lab", .part = "bq7693003", .cells = 7, .low_side = true},
                                        {.seed = 3, .board = "tida-00449"},
                                        {.seed = 4, .board = "bq76925-6s"}};

    for (size_t i = 0; i < G_N_ELEMENTS(BOARDS); i++) {
        g_autoptr(Rig) rig = rig_new(BOARDS[i]);
        g_auto(GStrv) names = circuit_defect_names(rig->board);
        RigOptions options = BOARDS[i];

        assert_true(g_strv_length(names) > 150);
        for (char **name = names; *name != NULL; name++) {
            assert_false(g_strv_contains((const char *const *)name + 1, *name));
            options.defect = *name;
            exercise(options);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(same_seed_gives_the_same_board_and_another_seed_another),
        cmocka_unit_test(nominal_board_has_no_error),
        cmocka_unit_test(drawn_boards_keep_to_the_data_sheet_and_the_guide),
        cmocka_unit_test(bow_is_zero_at_the_ends_of_the_cell_range),
        cmocka_unit_test(part_that_is_set_moves_its_totals),
        cmocka_unit_test(bad_setting_or_defect_says_what_is_valid),
        cmocka_unit_test(input_defects_move_the_readings_as_the_wiring_says),
        cmocka_unit_test(noisy_channel_scatters),
        cmocka_unit_test(balancing_defects_bleed_the_wrong_cells),
        cmocka_unit_test(sense_defects_show_in_the_coulomb_counter),
        cmocka_unit_test(digital_defects_show_on_the_bus),
        cmocka_unit_test(every_listed_defect_is_distinct_runs_and_is_no_abuse),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
