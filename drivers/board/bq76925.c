#include "drivers/board/bq76925.h"

#include <math.h>
#include <string.h>

#include "common/quantity.h"
#include "common/symptom.h"
#include "firmware_testmode/protocol/afe_crc.h"

enum {
    STATUS = 0x00,
    BAL_CTL = 0x02,
    CONFIG_1 = 0x03,
    CONFIG_2 = 0x04,
    POWER_CTL = 0x05,
    CHIP_ID = 0x07,
    VREF_CAL = 0x10,
    VREF_CAL_EXT = 0x1B,
    REGISTER_COUNT = 0x20,
};

/* In Bq76925Factors.raw. */
enum {
    AT_VC1_CAL = 1,
    AT_VC_CAL_EXT_1 = 7,
    AT_VC_CAL_EXT_2 = 8,
    AT_VREF_CAL_EXT = 9,
};

#define FIRST_ADDRESS 0x20
#define ALERT 0x04
#define CRC_ERR 0x02
#define POR 0x01
#define ALL_CELLS 0x3F
#define THRESHOLD_AND_POLARITY 0xF8
#define THRESHOLD_SHIFT 4
#define THRESHOLDS 16
#define CRC_EN_AND_REF_SEL 0x81
#define POWER_BITS 0xDF
#define I_COMP_EN 0x10
#define AMPLIFIERS_AND_REFERENCE 0x0D

#define WRITE_PASSES 8

struct Bq76925 {
    I2c *i2c;
};

Bq76925 *bq76925_new(I2c *i2c)
{
    Bq76925 *afe = g_new0(Bq76925, 1);

    afe->i2c = i2c;
    return afe;
}

void bq76925_free(Bq76925 *afe)
{
    g_free(afe);
}

static I2cTries begin_tries(const Bq76925 *afe)
{
    return (I2cTries){.i2c = afe->i2c, .target = "bq76925", .advice = "check that the AFE has its supply and is awake"};
}

static uint8_t crc_of(uint8_t number, bool reading, uint8_t value)
{
    return afe_crc(afe_crc(0, (uint8_t)((FIRST_ADDRESS + number) << 1 | reading)), value);
}

/* The CRC covers the address, and so the register's number: one read is enough. */
bool bq76925_read(Bq76925 *afe, uint8_t number, uint8_t *value, GError **error)
{
    I2cTries tries = begin_tries(afe);
    uint8_t bytes[2] = {0};
    I2cTransfer transfer = {(uint8_t)(FIRST_ADDRESS + number), .in = bytes, .in_count = 2};
    I2cOutcome outcome;

    g_assert(number < REGISTER_COUNT);
    do {
        if (!i2c_transfer(afe->i2c, &transfer, &outcome, error))
            return false;
        if (outcome == I2C_DONE && bytes[1] == crc_of(number, true, bytes[0])) {
            *value = bytes[0];
            return true;
        }
    } while (i2c_retry_transfer(&tries, outcome, error));
    return false;
}

/* Whether a damaged write is refused is not documented, so its outcome says nothing. */
static bool write_once(Bq76925 *afe, uint8_t number, uint8_t value, GError **error)
{
    uint8_t bytes[] = {value, crc_of(number, false, value)};
    I2cOutcome outcome;

    return i2c_transfer(afe->i2c, &(I2cTransfer){(uint8_t)(FIRST_ADDRESS + number), bytes, .out_count = 2}, &outcome,
                        error);
}

static bool change(Bq76925 *afe, uint8_t number, uint8_t mask, uint8_t bits, GError **error)
{
    I2cTries tries = begin_tries(afe);

    for (unsigned pass = 0;; pass++) {
        uint8_t value;

        if (!bq76925_read(afe, number, &value, error))
            return false;
        if ((value & mask) == bits)
            return true;

        uint8_t wanted = (uint8_t)((value & ~mask) | bits);
        if (pass == WRITE_PASSES) {
            i2c_abandon(&tries);
            return bms_fail_with(error, i2c_blame(afe->i2c), SYMPTOM_AFE_IGNORES_WRITES,
                                 "bq76925 ignores writes: register 0x%02X reads 0x%02X, not 0x%02X", number, value,
                                 wanted);
        }
        if ((pass > 0 && !i2c_retry(&tries, "a write that does not read back", error)) ||
            !write_once(afe, number, wanted, error))
            return false;
    }
}

bool bq76925_detect(Bq76925 *afe, uint8_t *chip_id, GError **error)
{
    return bq76925_read(afe, CHIP_ID, chip_id, error);
}

/* CRC_EN goes first. Until it is set a damaged write can land in any register, and the writes after it mend that. */
bool bq76925_start(Bq76925 *afe, GError **error)
{
    return change(afe, CONFIG_2, CRC_EN_AND_REF_SEL, CRC_EN_AND_REF_SEL, error) &&
           change(afe, BAL_CTL, ALL_CELLS, 0, error) &&
           change(afe, POWER_CTL, POWER_BITS, AMPLIFIERS_AND_REFERENCE, error) && change(afe, STATUS, POR, 0, error);
}

static double thousandths(unsigned bits, unsigned width)
{
    int sign = 1 << (width - 1);

    return (((int)(bits & ((1U << width) - 1)) ^ sign) - sign) / 1e3;
}

/* The note's tables 2 and 3, which leave out the sign extension. */
static Bq76925Factors assemble_factors(const uint8_t raw[BQ76925_FACTOR_BYTES])
{
    unsigned extension = raw[AT_VREF_CAL_EXT];
    unsigned signs = (raw[AT_VC_CAL_EXT_1] & 0xF0U) << 4 | raw[AT_VC_CAL_EXT_2];
    Bq76925Factors factors = {
        .reference = {thousandths(extension << 4 | (raw[0] & 0x0FU), 5),
                      thousandths(extension >> 1 << 4 | raw[0] >> 4, 6)},
    };

    memcpy(factors.raw, raw, sizeof factors.raw);
    for (unsigned cell = 0; cell < BQ76925_CELLS; cell++) {
        unsigned low = raw[AT_VC1_CAL + cell];
        unsigned pair = signs >> 2 * (BQ76925_CELLS - 1 - cell);

        factors.cells[cell] =
            (Bq76925Factor){thousandths(pair << 4 | (low & 0x0FU), 5), thousandths(pair >> 1 << 4 | low >> 4, 5)};
    }
    return factors;
}

bool bq76925_read_factors(Bq76925 *afe, Bq76925Factors *factors, GError **error)
{
    uint8_t raw[BQ76925_FACTOR_BYTES];

    for (unsigned i = 0; i < BQ76925_FACTOR_BYTES; i++) {
        if (!bq76925_read(afe, (uint8_t)(i == AT_VREF_CAL_EXT ? VREF_CAL_EXT : VREF_CAL + i), &raw[i], error))
            return false;
    }
    *factors = assemble_factors(raw);
    return true;
}

double bq76925_reference_v(const Bq76925Factors *factors)
{
    return BQ76925_REFERENCE_V * (1 + factors->reference.gain) + factors->reference.offset_v;
}

bool bq76925_set_comparator(Bq76925 *afe, double threshold_v, bool enabled, GError **error)
{
    double exact = threshold_v / BQ76925_THRESHOLD_STEP_V;
    double steps = round(exact);

    if (!(steps >= 1 && steps <= THRESHOLDS && fabs(exact - steps) < 1e-6))
        return bms_fail(error, BMS_ERROR_USAGE,
                        "the bq76925 has no threshold of %s mV; it offers 25 to 400 in steps of 25",
                        number_text(threshold_v * 1e3).text);
    return change(afe, CONFIG_1, THRESHOLD_AND_POLARITY, (uint8_t)(((unsigned)steps - 1) << THRESHOLD_SHIFT), error) &&
           change(afe, POWER_CTL, I_COMP_EN, enabled ? I_COMP_EN : 0, error);
}

/* 6 mV at the lowest threshold, and 10 % above it. */
double bq76925_threshold_top_v(double nominal_v)
{
    return nominal_v < 1.5 * BQ76925_THRESHOLD_STEP_V ? nominal_v + 6e-3 : 1.1 * nominal_v;
}

bool bq76925_read_status(Bq76925 *afe, Bq76925Status *status, GError **error)
{
    uint8_t value;

    if (!bq76925_read(afe, STATUS, &value, error))
        return false;
    *status = (Bq76925Status){(value & ALERT) != 0, (value & CRC_ERR) != 0, (value & POR) != 0};
    return true;
}
