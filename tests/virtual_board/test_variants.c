/* The real firmware on each shipped board: what its hardware layer is given, in both builds. */
#include "tests/virtual_board/rig.h"

#include "tests/support/boards.h"

#include "firmware_testmode/protocol/protocol.h"

static const char *const BOARDS[] = {"tida-010074", "tida-00449", "bq76925-6s"};

static double cell_v(Rig *rig, uint8_t kind, unsigned number)
{
    uint8_t reply[PROTOCOL_MAX_PAYLOAD];

    assert_int_equal(firmware_ask(rig, PROTOCOL_READ_CELLS, &kind, 1, reply), 2 * rig->board->cell_count);
    return protocol_get_16(reply + 2 * (number - 1)) * 1e-4;
}

static void cell_error_that_is_set_reaches_every_boards_firmware(void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(BOARDS); i++) {
        g_autoptr(Rig) rig = RUNNING_RIG(.board = BOARDS[i], .seed = 11,
                                         .settings = "cell05.gain_pct=0.5 cell05.offset_mv=-30 cell05.bow_mv=0");

        assert_near(cell_v(rig, PROTOCOL_RAW, 5), rig_meter_cell(rig, 5) * 1.005 - 0.03, 1.2e-3);
    }
}

static void trimmed_board_reads_true_but_for_its_drift(void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(BOARDS); i++) {
        g_autoptr(Rig) rig =
            RUNNING_RIG(.board = BOARDS[i], .settings = "firmware.trimmed=1 cell02.gain_pct=1 cell02.offset_mv=20 "
                                                        "cell02.drift_ppm=100 temperature_c=50");

        assert_near(cell_v(rig, PROTOCOL_TRIMMED, 2), rig_meter_cell(rig, 2) * (1 + 25 * 100e-6), 1.2e-3);
    }
}

static void application_closes_the_fets_by_itself_and_has_no_mailbox(void **state)
{
    for (size_t i = 0; i < G_N_ELEMENTS(BOARDS); i++) {
        g_autoptr(Rig) testing = RUNNING_RIG(.board = BOARDS[i]);
        g_autoptr(Rig) product = RUNNING_RIG(.board = BOARDS[i], .settings = "firmware.application=1");

        rig_relay(product, RELAY_PACK_LOAD, true);
        rig_wait(testing, 5);
        rig_wait(product, 5);
        assert_false(circuit_fets(testing->circuit).discharge);
        assert_true(circuit_fets(product->circuit).discharge && circuit_fets(product->circuit).charge);
        assert_false(rig_write_bytes(product, (uint8_t[]){PROTOCOL_MAILBOX_ADDRESS << 1}, 1));
    }
}

static void alert_interrupt_breaks_the_loop_beside_a_bq76925(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.board = "bq76925-6s", .settings = "firmware.application=1");

    rig_wait(rig, 2);
    rig_set_current(rig, 12);
    rig_wait(rig, 90e-6);
    assert_near(circuit_load_state(rig->circuit).amps, 12, 1e-9);
    rig_wait(rig, 110e-6);
    assert_near(circuit_load_state(rig->circuit).amps, 0, 1e-9);
}

static void gains_that_are_set_reach_the_mcus_own_sensing(void **state)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.board = BOARD_WITH_AMPLIFIER, .seed = 6,
                                     .settings = "mcu_stack.gain_pct=3 mcu_current.gain_pct=-10 "
                                                 "adc10.offset_lsb=0 adc10.bow_lsb=0");
    uint8_t reply[PROTOCOL_MAX_PAYLOAD];

    afe_set(rig, PROT1, 0x95);
    afe_set(rig, PROT2, 0x2F);
    afe_set(rig, CTRL2, 0x03);
    rig_set_current(rig, 50);
    assert_int_equal(firmware_ask(rig, PROTOCOL_READ_SENSING, NULL, 0, reply), 8);
    assert_near(protocol_get_32(reply) * 1e-3, 10 * rig_meter_cell(rig, 5) * 1.03, 0.03);
    assert_near((int32_t)protocol_get_32(reply + 4) * 1e-3, -50 * 0.9, 0.2);
}

static unsigned leds_while_pressed(const char *defect, double stack_v)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.board = "tida-00449", .settings = "firmware.application=1", .defect = defect);

    rig_set_cells(rig, stack_v / 10);
    rig_wait(rig, 3);
    assert_int_equal(circuit_leds(rig->circuit), 0);
    circuit_press_gauge(rig->circuit, true);
    rig_wait(rig, 0.1);
    return circuit_leds(rig->circuit);
}

/* TIDA-00449, section 4.2.6.5. */
static void gauge_lights_while_its_button_is_pressed(void **state)
{
    assert_int_equal(leds_while_pressed(NULL, 35), 0x03);
    assert_int_equal(leds_while_pressed("D25.open", 39), 0x0D);
    assert_int_equal(leds_while_pressed("S2.open", 39), 0);
}

static bool answers_while_storing(const char *board)
{
    g_autoptr(Rig) rig = RUNNING_RIG(.board = board);
    uint8_t count = (uint8_t)rig->board->cell_count;
    uint8_t record[PROTOCOL_MAX_PAYLOAD];

    assert_true(calibration_encode(&(Calibration){.cell_count = count, .serial = "SN1"}, record));
    firmware_send(rig, PROTOCOL_WRITE_CALIBRATION, record, (uint8_t)CALIBRATION_BYTES(count));
    rig_wait(rig, 1e-3);

    bool answers = !rig_holds_clock(rig, PROTOCOL_MAILBOX_ADDRESS << 1 | 1, 1e-3);
    rig_wait(rig, 0.06);
    assert_int_equal(firmware_ask(rig, PROTOCOL_READ_CALIBRATION, NULL, 0, NULL), CALIBRATION_BYTES(count));
    return answers;
}

static void erasing_flash_stalls_the_mcu_and_fram_does_not(void **state)
{
    assert_true(answers_while_storing("tida-010074"));
    assert_false(answers_while_storing("tida-00449"));
}

static void value_of_a_circuit_that_the_board_lacks_is_refused(void **state)
{
    static const char *const SETTINGS[] = {"scd.current_a=50", "predischarge.current_a=0.2", "thermistor2.error_c=1",
                                           "lmt01.error_c=1", "mcu_stack.gain_pct=1"};
    g_autoptr(Rig) rig = RIG(.board = "bq76925-6s");

    for (size_t i = 0; i < G_N_ELEMENTS(SETTINGS); i++) {
        g_autoptr(GError) error = NULL;

        assert_null(
            circuit_new(rig->world, rig->board, rig->bench, (const char *const[]){SETTINGS[i], NULL}, NULL, &error));
        assert_contains(error->message, "has no such value");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cell_error_that_is_set_reaches_every_boards_firmware),
        cmocka_unit_test(trimmed_board_reads_true_but_for_its_drift),
        cmocka_unit_test(application_closes_the_fets_by_itself_and_has_no_mailbox),
        cmocka_unit_test(alert_interrupt_breaks_the_loop_beside_a_bq76925),
        cmocka_unit_test(gains_that_are_set_reach_the_mcus_own_sensing),
        cmocka_unit_test(gauge_lights_while_its_button_is_pressed),
        cmocka_unit_test(erasing_flash_stalls_the_mcu_and_fram_does_not),
        cmocka_unit_test(value_of_a_circuit_that_the_board_lacks_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
