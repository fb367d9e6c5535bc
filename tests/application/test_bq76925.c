/* The station's driver and the firmware on the bq76925 board, by the application note SLUA619. */
#include "tests/application/pack.h"

#include <math.h>

#include "drivers/board/bq76925.h"

#define BOARD "bq76925-6s"
/* One count of the ADC, as a cell's voltage. */
#define COUNT_V 4.9e-3

static void station_reads_the_notes_factors_and_sees_a_reset(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD, .test_mode = true);
    g_autoptr(Bq76925) afe = bq76925_new(pack->i2c);
    Bq76925Factors factors = {0};
    Bq76925Status status = {0};

    PACK_OK(pack, bq76925_read_status(afe, &status, &pack->error));
    assert_true(status.reset);
    PACK_OK(pack, bq76925_start(afe, &pack->error) && bq76925_read_status(afe, &status, &pack->error));
    assert_false(status.reset || status.crc_error || status.alert);
    PACK_OK(pack, bq76925_read_factors(afe, &factors, &pack->error));
    assert_near(bq76925_reference_v(&factors), 2.995, 1e-9);
}

static void raw_cells_have_the_factorys_correction(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD, .test_mode = true);
    double volts[6] = {0};

    for (unsigned cell = 0; cell < 6; cell++)
        pack_set_cell(pack, cell + 1, 2.6 + 0.3 * cell);
    PACK_OK(pack, firmware_read_cells(pack->link, FIRMWARE_RAW, volts, 6, &pack->error));
    for (unsigned cell = 0; cell < 6; cell++)
        assert_near(volts[cell], 2.6 + 0.3 * cell, COUNT_V / 2);
}

static void current_has_its_sign_and_the_reference_its_fractions(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD, .test_mode = true);
    double amps = 0;
    double half = 0;
    double most = 0;

    PACK_OK(pack, firmware_set_fets(pack->link, true, true, &pack->error));
    pack_draw(pack, 8);
    PACK_OK(pack, firmware_read_current(pack->link, FIRMWARE_RAW, &amps, &pack->error));
    assert_near(amps, -8, 0.04);
    pack_draw(pack, 0);
    pack_attach_charger(pack, 2);
    PACK_OK(pack, firmware_read_current(pack->link, FIRMWARE_RAW, &amps, &pack->error));
    assert_near(amps, 0.25, 0.04);
    PACK_OK(pack, firmware_read_reference(pack->link, &half, &most, &pack->error));
    assert_near(half, 0.5, 0.001);
    assert_near(most, 0.85, 0.001);
}

static void stations_comparator_outlives_every_command_and_opens_the_discharge_fet(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD, .test_mode = true);
    g_autoptr(Bq76925) afe = bq76925_new(pack->i2c);
    FirmwareSupervision supervision = {0};
    double reading = 0;
    uint8_t config = 0;
    uint8_t power = 0;

    PACK_OK(pack, bq76925_start(afe, &pack->error) && bq76925_set_comparator(afe, 0.075, true, &pack->error));
    PACK_OK(pack, firmware_read_current(pack->link, FIRMWARE_RAW, &reading, &pack->error) &&
                      firmware_supervise(pack->link, true, &supervision, &pack->error) &&
                      firmware_set_fets(pack->link, true, true, &pack->error) &&
                      bq76925_read(afe, 0x03, &config, &pack->error) && bq76925_read(afe, 0x05, &power, &pack->error));
    /* SLUSAM9: I_THRESH of CONFIG_1 is 2 for 75 mV, and I_COMP_EN is bit 4 of POWER_CTL. */
    assert_int_equal(config >> 4, 2);
    assert_true(power & 0x10);

    pack_draw(pack, 13);
    assert_true(isinf(pack_await_fets(pack, "C-", 0.01)));
    pack_draw(pack, 17);
    assert_true(pack_await_fets(pack, "C-", 1e-3) < 0.3e-3);
    pack_draw(pack, 0);
    PACK_OK(pack, firmware_supervise(pack->link, false, &supervision, &pack->error));
    assert_true(supervision.latched == FIRMWARE_FAULT_OVERCURRENT && supervision.present == 0 &&
                !supervision.discharge_fet);
    PACK_OK(pack, firmware_supervise(pack->link, true, &supervision, &pack->error));
    assert_int_equal(supervision.latched, 0);
    assert_fets(pack, "C-");
    PACK_OK(pack, firmware_set_fets(pack->link, true, true, &pack->error));
    assert_fets(pack, "CD");

    assert_false(bq76925_set_comparator(afe, 0.06, true, &pack->error));
    assert_error(pack->error, BMS_ERROR_USAGE, "no threshold of 60 mV");
}

/* The data sheet's open-wire test needs a reading while a switch is closed. */
static void test_mode_reads_while_it_balances_and_stops_on_silence(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD, .test_mode = true);
    double volts[6] = {0};

    pack_set_cells(pack, 3);
    PACK_OK(pack, firmware_set_balancing(pack->link, 0x04, &pack->error) &&
                      firmware_read_cells(pack->link, FIRMWARE_RAW, volts, 6, &pack->error));
    assert_near(volts[3], 4.5, 0.1);
    pack_wait(pack, FIRMWARE_SILENCE_S + 0.1);
    assert_int_equal(circuit_balancing(pack->circuit), 0);
}

static void application_pauses_balancing_to_measure(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD);
    unsigned bleeding = 0;

    pack_set_cells(pack, 4.0);
    pack_set_cell(pack, 2, 4.08);
    pack_set_cell(pack, 5, 4.1);
    pack_attach_charger(pack, 1);
    pack_wait(pack, 1);
    for (int i = 0; i < 1000; i++) {
        pack_wait(pack, 0.003);
        assert_int_equal(circuit_balancing(pack->circuit) & ~0x10U, 0);
        assert_fets(pack, "CD");
        bleeding += circuit_balancing(pack->circuit) != 0;
    }
    assert_in_range(bleeding, 750, 950);
}

static void firmware_can_put_it_to_sleep_but_not_in_standby(void **state)
{
    g_autoptr(Pack) pack = PACK(BOARD, .test_mode = true);
    g_autoptr(Bq76925) afe = bq76925_new(pack->i2c);
    uint8_t chip_id;

    assert_false(firmware_enter_standby(pack->link, &pack->error));
    assert_error(pack->error, BMS_ERROR_BOARD, "has no such part");
    PACK_OK(pack, bq76925_detect(afe, &chip_id, &pack->error));
    PACK_OK(pack, firmware_enter_ship(pack->link, &pack->error));
    pack_wait(pack, 0.1);
    assert_false(pack_is_awake(pack));
    assert_false(bq76925_detect(afe, &chip_id, &pack->error));
    assert_error(pack->error, BMS_ERROR_BOARD, "bq76925: no acknowledgement");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(station_reads_the_notes_factors_and_sees_a_reset),
        cmocka_unit_test(raw_cells_have_the_factorys_correction),
        cmocka_unit_test(current_has_its_sign_and_the_reference_its_fractions),
        cmocka_unit_test(stations_comparator_outlives_every_command_and_opens_the_discharge_fet),
        cmocka_unit_test(test_mode_reads_while_it_balances_and_stops_on_silence),
        cmocka_unit_test(application_pauses_balancing_to_measure),
        cmocka_unit_test(firmware_can_put_it_to_sleep_but_not_in_standby),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
