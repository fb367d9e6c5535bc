/* Finds out whether another master uses the chip. No adapter can listen to the bus. But any transfer, even a read,
 * moves the chip's register pointer; so the pointer is parked when the station falls idle, and looked for before it
 * goes on.
 */
#include <string.h>

#include "drivers/board/bq769x0_registers.h"

/* It takes a transfer that ends with OV_TRIP to leave the pointer here, and firmware goes on to the next register. */
#define PLACE UV_TRIP
#define PLACE_COUNT 2

static bool fail_shared(const Bq769x0 *afe, GError **error)
{
    return bms_fail(error, BMS_ERROR_BENCH, "%s: something else is using it, so no result can be trusted; %s",
                    afe->name, BQ769X0_SHARED_ADVICE);
}

static bool do_without(Bq769x0 *afe, const char *reason, GError **error)
{
    afe->watch = WATCH_OFF;
    return !afe->must_watch ||
           bms_fail(error, BMS_ERROR_BENCH, "%s: the station cannot see whether the board's MCU uses it, since %s",
                    afe->name, reason);
}

bool bq769x0_claim(Bq769x0 *afe, bool must_watch, GError **error)
{
    uint8_t registers[CC_CFG + 1] = {0};
    unsigned changed = 0;

    afe->watch = WATCH_OFF;
    afe->must_watch = must_watch;
    if (!bq769x0_read(afe, CELLBAL1, registers + CELLBAL1, CC_CFG, error))
        return false;
    for (unsigned group = 0; group < afe->inputs / BQ769X0_GROUP_INPUTS; group++)
        changed |= registers[CELLBAL1 + group] & 0x1FU;
    if (changed != 0 || (registers[SYS_CTRL2] & (CC_EN | CHG_ON | DSG_ON)) != 0 || registers[CC_CFG] == CC_CFG_VALUE)
        return fail_shared(afe, error);
    afe->watch = WATCH_ON;
    return i2c_reads_plainly(afe->i2c) ||
           do_without(afe, "the adapter reads only from registers; update its firmware", error);
}

void bq769x0_cede(Bq769x0 *afe)
{
    afe->watch = WATCH_OFF;
}

void bq769x0_forget_pointer(Bq769x0 *afe)
{
    if (afe->watch == WATCH_PARKED)
        afe->watch = WATCH_ON;
}

bool bq769x0_park(Bq769x0 *afe, GError **error)
{
    uint8_t number = PLACE;
    I2cOutcome outcome;

    if (afe->watch != WATCH_ON)
        return true;
    if (!i2c_transfer(afe->i2c, &(I2cTransfer){afe->variant.address, &number, .out_count = 1}, &outcome, error))
        return false;
    afe->watch = outcome == I2C_DONE ? WATCH_PARKED : WATCH_ON;
    return true;
}

/* A try that fails may itself have moved the pointer, and so shows nothing. */
static bool look_for_pointer(Bq769x0 *afe, const uint8_t *expected, bool *moved, GError **error)
{
    bool crc = afe->variant.crc;
    uint8_t bytes[2 * PLACE_COUNT] = {0};
    uint8_t values[PLACE_COUNT] = {0};
    I2cTransfer read = {afe->variant.address, .in = crc ? bytes : values,
                        .in_count = crc ? sizeof bytes : sizeof values};
    I2cOutcome outcome;

    *moved = false;
    if (afe->watch != WATCH_PARKED)
        return true;
    afe->watch = WATCH_ON;
    if (!i2c_transfer(afe->i2c, &read, &outcome, error))
        return false;
    *moved = outcome == I2C_DONE && (!crc || bq769x0_strip_crcs(afe->variant.address, bytes, values, PLACE_COUNT)) &&
             memcmp(values, expected, PLACE_COUNT) != 0;
    return true;
}

bool bq769x0_check_parked(Bq769x0 *afe, GError **error)
{
    const uint8_t expected[PLACE_COUNT] = {afe->protection[PLACE - PROTECT1], CC_CFG_VALUE};
    uint8_t present[PLACE_COUNT];
    bool moved;

    if (!look_for_pointer(afe, expected, &moved, error))
        return false;
    if (!moved)
        return true;
    /* Settings that are not made yet, or that are lost, are for bq769x0_confirm(). */
    if (!bq769x0_read(afe, PLACE, present, PLACE_COUNT, error))
        return false;
    if (memcmp(present, expected, PLACE_COUNT) != 0)
        return true;
    /* SLUSBK2I shows the pointer outlasting a stop. A chip or an adapter with which it does not is no intruder. */
    if (!bq769x0_park(afe, error) || !look_for_pointer(afe, expected, &moved, error))
        return false;
    return moved ? do_without(afe, "its register pointer does not stay where it is put; " BQ769X0_SHARED_ADVICE, error)
                 : fail_shared(afe, error);
}
