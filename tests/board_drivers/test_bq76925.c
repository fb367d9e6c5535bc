/* Published figures through the station's driver and the firmware, and the driver on a faulty bus. */
#include "tests/board_drivers/fake_bus.h"

#include <math.h>
#include <string.h>

#include "drivers/board/bq76925.h"

typedef struct {
    FakeBus *bus;
    FakeAfe *chip;
    Bq76925 *afe;
    FirmwareLink *link;
    GError *error;
} Rig;

static Rig rig_new(void)
{
    FakeBus *bus = fake_bus_new(&SIX_CELLS, "FT232H", true);

    return (Rig){bus, &bus->mcu.afe, bq76925_new(bus->i2c), firmware_link_new(bus->i2c, NULL, 0), NULL};
}

static void rig_clear(Rig *rig)
{
    bq76925_free(rig->afe);
    firmware_link_free(rig->link);
    fake_bus_free(rig->bus);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Rig, rig_clear)

/* The firmware's reading of every cell at this count. */
static void assert_cells(Rig *rig, double count, const double *expected_v)
{
    double volts[BQ76925_CELLS] = {0};

    rig->bus->mcu.counts[HAL_ANALOG_VCOUT] = count;
    assert_ok(firmware_read_cells(rig->link, FIRMWARE_RAW, volts, BQ76925_CELLS, &rig->error), rig->error);
    for (unsigned cell = 0; cell < BQ76925_CELLS; cell++)
        assert_near(volts[cell], fmax(expected_v[cell], 0), 55e-6);
}

static Bq76925Factors factors_of(Rig *rig)
{
    Bq76925Factors factors = {0};

    assert_ok(bq76925_read_factors(rig->afe, &factors, &rig->error), rig->error);
    return factors;
}

/* SLUA619, 4.2 and 4.3: VREF_GC -4, VREF_OC 7, VC1_GC 2, VC1_OC -3, and a count of 818. */
static void notes_worked_example_gives_3_99435_v(void **state)
{
    g_auto(Rig) rig = rig_new();
    double plain_v = 2.995 * 818 / 1023 / 0.6;

    rig.chip->registers[0x10] = 0x7C;
    rig.chip->registers[0x1B] = 0xF9;
    rig.chip->registers[0x11] = 0xD2;
    rig.chip->registers[0x17] = 0x8F;

    Bq76925Factors factors = factors_of(&rig);
    assert_near(bq76925_reference_v(&factors), 2.995, 1e-9);
    assert_near(factors.cells[0].gain, 0.002, 1e-9);
    assert_near(factors.cells[0].offset_v, -0.003, 1e-9);
    assert_cells(&rig, 818, (const double[]){3.99435, plain_v, plain_v, plain_v, plain_v, plain_v});
}

static void each_sign_bit_belongs_to_one_factor_over_the_adcs_whole_range(void **state)
{
    static const uint8_t SIGNS[BQ76925_CELLS][3] = {{0x17, 0x80, 0x40}, {0x17, 0x20, 0x10}, {0x18, 0x80, 0x40},
                                                    {0x18, 0x20, 0x10}, {0x18, 0x08, 0x04}, {0x18, 0x02, 0x01}};

    for (unsigned i = 0; i < 4 * BQ76925_CELLS; i++) {
        g_auto(Rig) rig = rig_new();
        unsigned signed_cell = i / 4;
        bool gain = i & 1;
        double count = i & 2 ? 1023 : 1;
        double expected_v[BQ76925_CELLS];

        /* The reference's offset is -32 mV with one bit, and +16 mV with the other. */
        rig.chip->registers[0x1B] = gain ? 0x04 : 0x02;
        rig.chip->registers[SIGNS[signed_cell][0]] = SIGNS[signed_cell][1 + gain];
        for (unsigned cell = 0; cell < BQ76925_CELLS; cell++)
            expected_v[cell] = count / 1023 * (gain ? 2.968 : 3.016) / 0.6;
        expected_v[signed_cell] = gain ? expected_v[0] * 0.984 : expected_v[0] - 0.016 / 0.6;

        Bq76925Factors factors = factors_of(&rig);
        assert_near(bq76925_reference_v(&factors), gain ? 2.968 : 3.016, 1e-9);
        for (unsigned cell = 0; cell < BQ76925_CELLS; cell++) {
            assert_near(factors.cells[cell].gain, cell == signed_cell && gain ? -0.016 : 0, 1e-9);
            assert_near(factors.cells[cell].offset_v, cell == signed_cell && !gain ? -0.016 : 0, 1e-9);
        }
        assert_cells(&rig, count, expected_v);
    }
}

/* An evaluation board's, from Texas Instruments' E2E forum, thread 316203. */
static void published_register_dump_passes_the_crc_and_a_changed_one_does_not(void **state)
{
    static const uint8_t DATA[BQ76925_FACTOR_BYTES] = {0x30, 0x01, 0x10, 0x1F, 0x1F, 0x1D, 0x3A, 0x04, 0x00, 0x00};
    static const uint8_t CRCS[32] = {[0x10] = 0x70, 0xCD, 0xC4, 0xC3, 0x15, 0x31, 0xBA, 0x2A, 0xB7, [0x1B] = 0xC9};
    g_auto(Rig) rig = rig_new();
    Bq76925Factors factors = {0};

    memcpy(rig.chip->registers + 0x10, DATA, sizeof DATA);
    rig.chip->read_crcs = CRCS;
    assert_ok(bq76925_read_factors(rig.afe, &factors, &rig.error), rig.error);
    assert_memory_equal(factors.raw, DATA, sizeof DATA);
    assert_int_equal(i2c_retry_count(rig.bus->i2c), 0);

    rig.chip->registers[0x13] ^= 1;
    assert_false(bq76925_read_factors(rig.afe, &factors, &rig.error));
    assert_error(rig.error, BMS_ERROR_BOARD, "a wrong CRC");
}

static void no_single_fault_on_any_byte_changes_a_result(void **state)
{
    bool struck = true;

    for (unsigned i = 0; struck; i++) {
        g_auto(Rig) rig = rig_new();
        uint8_t value = 0;

        memcpy(rig.chip->registers, "\x01\x00\x05\x05\x00\x00\x00\x10", 8);
        rig.bus->fault_at = rig.bus->bytes + 1 + i / FAULT_KINDS;
        rig.bus->fault = (int)(i % FAULT_KINDS);
        assert_ok(bq76925_detect(rig.afe, &value, &rig.error) && bq76925_start(rig.afe, &rig.error) &&
                      bq76925_set_comparator(rig.afe, 0.4, true, &rig.error),
                  rig.error);
        assert_int_equal(value, 0x10);
        assert_memory_equal(rig.chip->registers, "\x00\x00\x00\xF5\x81\x1D", 6);
        struck = rig.bus->faults > 0;
    }
}

static void chip_that_ignores_writes_or_is_silent_is_the_boards_fault(void **state)
{
    g_auto(Rig) rig = rig_new();

    rig.chip->ignores_writes = true;
    assert_false(bq76925_start(rig.afe, &rig.error));
    assert_error(rig.error, BMS_ERROR_BOARD, "register 0x04 reads 0x00, not 0x81");
    rig.chip->silent = true;
    assert_false(bq76925_start(rig.afe, &rig.error));
    assert_error(rig.error, BMS_ERROR_BOARD, "no acknowledgement");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notes_worked_example_gives_3_99435_v),
        cmocka_unit_test(each_sign_bit_belongs_to_one_factor_over_the_adcs_whole_range),
        cmocka_unit_test(published_register_dump_passes_the_crc_and_a_changed_one_does_not),
        cmocka_unit_test(no_single_fault_on_any_byte_changes_a_result),
        cmocka_unit_test(chip_that_ignores_writes_or_is_silent_is_the_boards_fault),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
