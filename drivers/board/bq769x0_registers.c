#include "drivers/board/bq769x0_registers.h"

#include <string.h>

#include "common/symptom.h"
#include "firmware_testmode/protocol/afe_crc.h"

#define MAX_REGISTERS (2 * BQ769X0_MAX_INPUTS)
#define SETTINGS (CC_CFG + 1)
#define MOST_COPIES 2
#define WRITE_BYTES 3
#define WRITE_PASSES 8
#define DETECT_ROUNDS 12

/* The bits that read back as written. */
static const uint8_t WRITABLE[SETTINGS] = {0x00, 0x1F, 0x1F, 0x1F, 0x1B, 0xC3, 0x9F, 0x7F, 0xFF, 0xFF, 0xFF, 0x3F};

static I2cTries begin_tries(const Bq769x0 *afe)
{
    return (I2cTries){
        .i2c = afe->i2c,
        .target = afe->name,
        .advice = "check that the AFE is awake, and that the board file has its part number",
    };
}

static uint8_t read_crc_start(uint8_t address)
{
    return afe_crc(0, (uint8_t)(address << 1 | 1));
}

bool bq769x0_strip_crcs(uint8_t address, const uint8_t *bytes, uint8_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (afe_crc(i == 0 ? read_crc_start(address) : 0, bytes[2 * i]) != bytes[2 * i + 1])
            return false;
        values[i] = bytes[2 * i];
    }
    return true;
}

static bool write_surely(Bq769x0 *afe, const I2cTransfer *write, GError **error)
{
    I2cTries tries = begin_tries(afe);
    I2cOutcome outcome;

    do {
        if (!i2c_transfer(afe->i2c, write, &outcome, error))
            return false;
    } while (outcome != I2C_DONE && i2c_retry_transfer(&tries, outcome, error));
    return outcome == I2C_DONE;
}

typedef uint8_t Copy[MAX_REGISTERS];

/* Reads the registers `copy_count` times over, in one USB round trip. `lead`, which may be NULL, is a write that goes
 * before them. */
static bool read_copies(Bq769x0 *afe, I2cTries *tries, const I2cTransfer *lead, uint8_t first, size_t count,
                        Copy *copies, size_t copy_count, GError **error)
{
    uint8_t bytes[MOST_COPIES][2 * MAX_REGISTERS] = {{0}};
    I2cTransfer transfers[1 + MOST_COPIES] = {lead != NULL ? *lead : (I2cTransfer){0}};
    size_t leading = lead != NULL;
    bool crc = afe->variant.crc;
    I2cOutcome outcome;

    for (size_t i = 0; i < MOST_COPIES; i++)
        transfers[1 + i] = (I2cTransfer){afe->variant.address, &first, 1, crc ? bytes[i] : copies[i],
                                         .in_count = crc ? 2 * count : count};
    do {
        if (!i2c_transfer_together(afe->i2c, transfers + 1 - leading, leading + copy_count, &outcome, error))
            return false;
        if (leading > 0 && outcome != I2C_DONE && !write_surely(afe, lead, error))
            return false;
        leading = 0;

        bool intact = outcome == I2C_DONE;
        for (size_t i = 0; intact && crc && i < copy_count; i++)
            intact = bq769x0_strip_crcs(afe->variant.address, bytes[i], copies[i], count);
        if (intact) {
            tries->answered = true;
            return true;
        }
    } while (i2c_retry_transfer(tries, outcome, error));
    return false;
}

static bool changes_by_itself(size_t number)
{
    return number <= SYS_CTRL2 || (number >= VC1_HI && number <= CC_HI);
}

/* How a pair of registers has read so far. */
typedef struct {
    unsigned run; /* equal reads in a row */
    bool changed;
} Agreement;

/* Returns false where a difference is the link's doing: a conversion or a trip accounts for one at most. */
static bool note_read(Agreement *agreement, size_t number, uint8_t *kept, const uint8_t *latest, size_t count)
{
    bool differs = agreement->run > 0 && memcmp(kept, latest, count) != 0;
    bool explained = !differs || (changes_by_itself(number) && !agreement->changed);

    agreement->run = differs ? 1 : agreement->run + 1;
    agreement->changed |= differs;
    memcpy(kept, latest, count);
    return explained;
}

/* A CRC does not cover the register number, so even with one a pair counts only once two reads in a row agree. On a
 * noisy link two can be wrong alike, and it takes three. */
static bool read_agreed(Bq769x0 *afe, const I2cTransfer *lead, uint8_t first, uint8_t *values, size_t count,
                        GError **error)
{
    I2cTries tries = begin_tries(afe);
    Agreement pairs[MAX_REGISTERS / 2] = {0};
    size_t from = 0;
    size_t to = count;

    while (from < to) {
        Copy latest[MOST_COPIES] = {{0}};
        unsigned needed = i2c_noisy(afe->i2c) ? 3 : 2;
        size_t copies = pairs[from / 2].run == 0 && needed == 2 ? 2 : 1;
        bool explained = true;

        if (!read_copies(afe, &tries, g_steal_pointer(&lead), (uint8_t)(first + from), to - from, latest, copies,
                         error))
            return false;
        for (size_t at = from; at < to; at += 2) {
            for (size_t i = 0; i < copies && pairs[at / 2].run < needed; i++)
                explained &=
                    note_read(&pairs[at / 2], first + at, values + at, latest[i] + at - from, MIN(2, count - at));
        }
        if (!explained && !i2c_retry(&tries, "reads that disagree", error))
            return false;
        while (from < to && pairs[from / 2].run >= needed)
            from += 2;
        while (from < to && pairs[(to - 1) / 2].run >= needed)
            to = (to - 1) / 2 * 2;
    }
    return true;
}

bool bq769x0_read(Bq769x0 *afe, uint8_t first, uint8_t *values, size_t count, GError **error)
{
    /* If the read bit of the second address byte flips, the chip takes the idle bus for a write of 0xFF from register
     * 0xFF on. A CRC stops that; without one, two bytes end it before it can wrap round to the settings. */
    size_t step = afe->variant.crc ? count : 2;

    if (!bq769x0_check_parked(afe, error))
        return false;
    for (size_t at = 0; at < count; at += step) {
        if (!read_agreed(afe, NULL, (uint8_t)(first + at), values + at, MIN(step, count - at), error))
            return false;
    }
    return true;
}

/* One register to a transfer, so that bytes clocked after a NACK can never be taken for another's. */
static I2cTransfer spell_write(const Bq769x0 *afe, uint8_t number, uint8_t value, uint8_t bytes[WRITE_BYTES])
{
    uint8_t address = afe->variant.address;

    bytes[0] = number;
    bytes[1] = value;
    bytes[2] = afe_crc(afe_crc(afe_crc(0, (uint8_t)(address << 1)), number), value);
    return (I2cTransfer){.address = address, .out = bytes, .out_count = afe->variant.crc ? 3 : 2};
}

bool bq769x0_write_once(Bq769x0 *afe, uint8_t number, uint8_t value, I2cOutcome *outcome, GError **error)
{
    uint8_t bytes[WRITE_BYTES];
    I2cTransfer write = spell_write(afe, number, value, bytes);

    return bq769x0_check_parked(afe, error) && i2c_transfer(afe->i2c, &write, outcome, error);
}

static bool write_register(Bq769x0 *afe, uint8_t number, uint8_t value, GError **error)
{
    uint8_t bytes[WRITE_BYTES];
    I2cTransfer write = spell_write(afe, number, value, bytes);

    return bq769x0_check_parked(afe, error) && write_surely(afe, &write, error);
}

/* The settings that a write must leave as wanted. */
typedef struct {
    uint8_t first;
    uint8_t last;
    uint8_t checked[SETTINGS];
    uint8_t wanted[SETTINGS];
    uint8_t present[SETTINGS];
} Settings;

static bool read_settings(Bq769x0 *afe, Settings *settings, GError **error)
{
    return bq769x0_read(afe, settings->first, settings->present + settings->first,
                        settings->last + 1U - settings->first, error);
}

/* Without a CRC a write can land in any register, so all are watched. */
static bool begin_settings(Bq769x0 *afe, const Bq769x0Change *change, Settings *settings, GError **error)
{
    *settings = (Settings){.first = CELLBAL1, .last = CC_CFG};
    while (afe->variant.crc && settings->first < settings->last && change->mask[settings->first] == 0)
        settings->first++;
    while (afe->variant.crc && settings->first < settings->last && change->mask[settings->last] == 0)
        settings->last--;
    if (!read_settings(afe, settings, error))
        return false;
    for (unsigned i = settings->first; i <= settings->last; i++) {
        bool absent = i <= CELLBAL3 && i > afe->inputs / BQ769X0_GROUP_INPUTS;
        /* A reserved bit may read as anything, but one that reads 0 must not become 1. */
        uint8_t clear = (uint8_t) ~(settings->present[i] | (i == SYS_CTRL1 ? LOAD_PRESENT : 0));

        settings->checked[i] = absent ? 0 : WRITABLE[i] | clear;
        settings->wanted[i] = (uint8_t)((settings->present[i] & WRITABLE[i] & ~change->mask[i]) | change->bits[i]);
    }
    return true;
}

/* What a fault has switched off stays off. The flags are read after the settings, so that they show every trip that
 * the settings do; and again after each write, which a trip may have made stale. */
static bool respect_faults(Bq769x0 *afe, Settings *settings, GError **error)
{
    uint8_t *wanted = settings->wanted;
    uint8_t flags;

    if (!(wanted[SYS_CTRL2] & (CHG_ON | DSG_ON)) && !(wanted[CELLBAL1] | wanted[CELLBAL1 + 1] | wanted[CELLBAL3]))
        return true;
    if (!bq769x0_read(afe, SYS_STAT, &flags, 1, error))
        return false;
    if (flags & CHARGE_FAULTS)
        wanted[SYS_CTRL2] &= (uint8_t)~CHG_ON;
    if (flags & DISCHARGE_FAULTS)
        wanted[SYS_CTRL2] &= (uint8_t)~DSG_ON;
    if (flags & BQ769X0_XREADY)
        memset(wanted + CELLBAL1, 0, CELLBAL3 - CELLBAL1 + 1);
    return true;
}

/* The highest register below `limit` that is not as wanted; or SYS_STAT. Downwards, so that CC_CFG and the thresholds
 * are in place before SYS_CTRL1 and SYS_CTRL2 start anything. */
static uint8_t next_wrong(const Settings *settings, uint8_t limit)
{
    uint8_t number = (uint8_t)(limit - 1);

    while (number > SYS_STAT && !((settings->present[number] ^ settings->wanted[number]) & settings->checked[number]))
        number--;
    return number;
}

/* From `number` down. With a CRC, on a quiet link, the last write and the read-back share a round trip. */
static bool write_and_read_back(Bq769x0 *afe, Settings *settings, uint8_t number, GError **error)
{
    for (; number != SYS_STAT; number = next_wrong(settings, number)) {
        uint8_t bytes[WRITE_BYTES];
        I2cTransfer write = spell_write(afe, number, settings->wanted[number], bytes);

        if (afe->variant.crc && !i2c_noisy(afe->i2c) && next_wrong(settings, number) == SYS_STAT)
            return read_agreed(afe, &write, settings->first, settings->present + settings->first,
                               settings->last + 1U - settings->first, error);
        if (!write_register(afe, number, settings->wanted[number], error))
            return false;
    }
    return read_settings(afe, settings, error);
}

static bool settle(Bq769x0 *afe, Settings *settings, GError **error)
{
    I2cTries tries = begin_tries(afe);

    for (unsigned pass = 0;; pass++) {
        if (!respect_faults(afe, settings, error))
            return false;

        uint8_t number = next_wrong(settings, SETTINGS);
        if (number == SYS_STAT)
            return true;
        if (pass == WRITE_PASSES) {
            i2c_abandon(&tries);
            /* A write that passed its CRC has arrived, however noisy the link. */
            BmsError blame = afe->variant.crc ? BMS_ERROR_BOARD : i2c_blame(afe->i2c);
            return bms_fail_with(error, blame, SYMPTOM_AFE_IGNORES_WRITES,
                                 "%s ignores writes: register 0x%02X reads 0x%02X, not 0x%02X; check its part number",
                                 afe->name, number, settings->present[number], settings->wanted[number]);
        }
        if (pass > 0 && !i2c_retry(&tries, "a write that does not read back", error))
            return false;
        if (!write_and_read_back(afe, settings, number, error))
            return false;
    }
}

bool bq769x0_change(Bq769x0 *afe, const Bq769x0Change *change, GError **error)
{
    Settings settings;

    return begin_settings(afe, change, &settings, error) && settle(afe, &settings, error) && bq769x0_park(afe, error);
}

/* SYS_STAT is one flipped bit from two of the balancing registers, where adjacent bits would harm the chip. */
static bool write_alternate_flags(Bq769x0 *afe, uint8_t flags, GError **error)
{
    uint8_t even = flags & 0x55;
    uint8_t odd = flags & 0xAA;

    return (even == 0 || write_register(afe, SYS_STAT, even, error)) &&
           (odd == 0 || write_register(afe, SYS_STAT, odd, error));
}

/* Without a CRC the write may go astray: it is repeated while a flag stands, and the settings are put right. */
static bool clear_flags_unprotected(Bq769x0 *afe, uint8_t flags, GError **error)
{
    uint8_t standing = flags;
    Settings settings;

    if (!begin_settings(afe, &(Bq769x0Change){0}, &settings, error))
        return false;
    /* The flag of a trip may be among those cleared, and then nothing would show why a FET is off. */
    settings.checked[SYS_CTRL2] = 0;
    for (unsigned i = 0; i < 4 && (standing & flags); i++) {
        if (!write_alternate_flags(afe, flags, error) || !bq769x0_read(afe, SYS_STAT, &standing, 1, error))
            return false;
    }
    return read_settings(afe, &settings, error) && settle(afe, &settings, error);
}

bool bq769x0_write_flags(Bq769x0 *afe, unsigned flags, GError **error)
{
    uint8_t known = (uint8_t)(flags & ALL_FLAGS);

    return afe->variant.crc ? write_register(afe, SYS_STAT, known, error) : clear_flags_unprotected(afe, known, error);
}

/* Two answers, since one could be a flipped bit of the other address. */
static bool answers_twice(I2c *i2c, uint8_t address, bool *answered, GError **error)
{
    uint8_t number = CC_CFG;
    uint8_t value;
    I2cOutcome outcome = I2C_DONE;

    for (int i = 0; i < 2 && outcome == I2C_DONE; i++) {
        if (!i2c_transfer(i2c, &(I2cTransfer){address, &number, 1, &value, .in_count = 1}, &outcome, error))
            return false;
    }
    *answered = outcome == I2C_DONE;
    return true;
}

/* Writes nothing. After a register's value comes its CRC, or else the next register; and five settings in a row are
 * never each the CRC of the one before. */
static bool detect_crc(Bq769x0 *probe, bool *crc, GError **error)
{
    *crc = true;
    for (uint8_t number = PROTECT1; number <= UV_TRIP && *crc; number++) {
        uint8_t bytes[2];

        if (!bq769x0_read(probe, number, bytes, 2, error))
            return false;
        *crc = afe_crc(read_crc_start(probe->variant.address), bytes[0]) == bytes[1];
    }
    return true;
}

bool bq769x0_detect(Bq769x0 *afe, Bq769x0Variant *found, GError **error)
{
    if (!bq769x0_check_parked(afe, error))
        return false;

    Bq769x0 probe = *afe;
    probe.variant.crc = false;
    for (unsigned i = 0; i < 2 * DETECT_ROUNDS; i++) {
        bool answered;

        if (!answers_twice(afe->i2c, probe.variant.address, &answered, error))
            return false;
        if (answered) {
            found->address = probe.variant.address;
            return detect_crc(&probe, &found->crc, error);
        }
        /* The two addresses, 0x08 and 0x18, differ in this bit. */
        probe.variant.address ^= 0x10;
    }
    return bms_fail(error, i2c_blame(afe->i2c),
                    "no bq769x0 answers at 0x08 or 0x18; check that the AFE has its supply and was woken");
}
