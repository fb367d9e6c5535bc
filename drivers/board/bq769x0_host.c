/* What a board's MCU would do with the chip: thermistors, balancing, standby and ship mode. */
#include "drivers/board/bq769x0_registers.h"

#include "common/symptom.h"

#define THERMISTOR_COUNT_V 382e-6
#define SHUT_A 0x02
#define SHUT_B 0x01
#define GROUP_MASK 0x1F

/* The upper groups follow the lowest into ship mode one after another, which TI's forum puts at up to 0.6 s. */
#define SHIP_PATIENCE_S 1.0
#define SHIP_POLL_S 0.02
#define SHIP_SILENCES 4
#define SHIP_ROUNDS 3

bool bq769x0_select_thermistors(Bq769x0 *afe, GError **error)
{
    return bq769x0_change(afe, &(Bq769x0Change){.mask[SYS_CTRL1] = TEMP_SEL, .bits[SYS_CTRL1] = TEMP_SEL}, error);
}

bool bq769x0_read_thermistors(Bq769x0 *afe, double *volts, GError **error)
{
    size_t groups = afe->inputs / BQ769X0_GROUP_INPUTS;
    uint8_t registers[2 * BQ769X0_MAX_INPUTS / BQ769X0_GROUP_INPUTS];

    if (!bq769x0_read(afe, TS1_HI, registers, 2 * groups, error))
        return false;
    for (size_t i = 0; i < groups; i++)
        volts[i] = ((registers[2 * i] << 8 | registers[2 * i + 1]) & CODE_MASK) * THERMISTOR_COUNT_V;
    return bq769x0_park(afe, error);
}

bool bq769x0_set_balancing(Bq769x0 *afe, uint32_t cells, GError **error)
{
    Bq769x0Change opening = {0};
    Bq769x0Change closing = {0};

    for (unsigned input = 0; input < afe->inputs; input++) {
        unsigned number = CELLBAL1 + input / BQ769X0_GROUP_INPUTS;
        uint8_t bit = (uint8_t)(1U << input % BQ769X0_GROUP_INPUTS);
        bool used = (afe->used_inputs >> input & 1) != 0;

        closing.mask[number] = GROUP_MASK;
        if (used && (cells & 1) != 0)
            closing.bits[number] |= bit;
        else
            opening.mask[number] |= bit;
        cells >>= used;
    }
    /* Switches open before any closes, so that no neighbours conduct while one pattern gives way to the next. */
    return bq769x0_change(afe, &opening, error) && bq769x0_change(afe, &closing, error);
}

bool bq769x0_stand_by(Bq769x0 *afe, GError **error)
{
    static const Bq769x0Change IDLE = {.mask[SYS_CTRL2] = CC_EN | CHG_ON | DSG_ON};

    /* A flag would hold ALERT high, which costs 15 uA. */
    return bq769x0_set_balancing(afe, 0, error) && bq769x0_change(afe, &IDLE, error) &&
           bq769x0_clear_flags(afe, ALL_FLAGS, error);
}

/* Only a boot clears CC_CFG. */
bool bq769x0_is_standing_by(Bq769x0 *afe, bool *standing_by, GError **error)
{
    uint8_t registers[CC_CFG + 1];

    if (!bq769x0_read(afe, SYS_CTRL1, registers + SYS_CTRL1, CC_CFG + 1 - SYS_CTRL1, error))
        return false;
    *standing_by = (registers[SYS_CTRL1] & ADC_EN) != 0 && (registers[SYS_CTRL2] & (CC_EN | CHG_ON | DSG_ON)) == 0 &&
                   registers[CC_CFG] == CC_CFG_VALUE;
    return true;
}

/* A line that has gone low counts as silence: the pull-ups may have lost their supply too. */
static bool await_silence(Bq769x0 *afe, bool *silent, GError **error)
{
    Clock *clock = i2c_clock(afe->i2c);
    double deadline_s = clock_now(clock) + SHIP_PATIENCE_S;

    for (unsigned silences = 0; silences < SHIP_SILENCES;) {
        g_autoptr(GError) cause = NULL;
        bool overdue = clock_now(clock) > deadline_s;
        bool answers = false;

        if (!i2c_probe(afe->i2c, afe->variant.address, &answers, &cause) && !bms_error_is(cause, BMS_ERROR_BOARD)) {
            g_propagate_error(error, g_steal_pointer(&cause));
            return false;
        }
        *silent = !answers;
        silences = answers ? 0 : silences + 1;
        if (answers && overdue)
            return true;
        if (answers && !clock_sleep(clock, SHIP_POLL_S, error))
            return false;
    }
    return true;
}

/* The three writes must follow each other, so none is repeated by itself, or read back. */
bool bq769x0_enter_ship(Bq769x0 *afe, GError **error)
{
    static const uint8_t SEQUENCE[] = {0, SHUT_B, SHUT_A};
    bool silent = false;

    /* This also shows that the chip answers, without which its silence would prove nothing. */
    if (!bq769x0_stand_by(afe, error) || !bq769x0_check_parked(afe, error))
        return false;
    for (unsigned round = 0; round < SHIP_ROUNDS && !silent; round++) {
        I2cOutcome outcome = I2C_DONE;

        for (size_t i = 0; i < sizeof SEQUENCE && outcome == I2C_DONE; i++) {
            if (!bq769x0_write_once(afe, SYS_CTRL1, SEQUENCE[i], &outcome, error))
                return false;
        }
        if (!await_silence(afe, &silent, error))
            return false;
    }
    return silent || bms_fail_with(error, i2c_blame(afe->i2c), SYMPTOM_AFE_IGNORES_WRITES,
                                   "%s ignores writes: it does not enter ship mode", afe->name);
}
