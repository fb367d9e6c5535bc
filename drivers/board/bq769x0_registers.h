/* Register access to a bq769x0 that no single NACK or flipped bit can mislead. For bq769x0*.c only. */
#pragma once

#include "drivers/board/bq769x0.h"

enum {
    SYS_STAT = 0x00,
    CELLBAL1 = 0x01,
    CELLBAL3 = 0x03,
    SYS_CTRL1 = 0x04,
    SYS_CTRL2 = 0x05,
    PROTECT1 = 0x06,
    PROTECT2 = 0x07,
    PROTECT3 = 0x08,
    OV_TRIP = 0x09,
    UV_TRIP = 0x0A,
    CC_CFG = 0x0B,
    VC1_HI = 0x0C,
    TS1_HI = 0x2C,
    CC_HI = 0x32,
    ADCGAIN1 = 0x50,
    ADCOFFSET = 0x51,
    ADCGAIN2 = 0x59,
};

enum {
    LOAD_PRESENT = 0x80,
    ADC_EN = 0x10,
    TEMP_SEL = 0x08,
    SHUT_BITS = 0x03,
};

enum {
    DELAY_DIS = 0x80,
    CC_EN = 0x40,
    DSG_ON = 0x02,
    CHG_ON = 0x01,
};

#define CHARGE_FAULTS (BQ769X0_OV | BQ769X0_OVERRIDE | BQ769X0_XREADY)
#define DISCHARGE_FAULTS (BQ769X0_UV | BQ769X0_OCD | BQ769X0_SCD | BQ769X0_OVERRIDE | BQ769X0_XREADY)
#define ALL_FLAGS (DISCHARGE_FAULTS | BQ769X0_OV | BQ769X0_CC_READY)

#define CODE_MASK 0x3FFF
#define CC_CFG_VALUE 0x19

#define BQ769X0_GROUP_INPUTS 5
#define BQ769X0_MAX_INPUTS 15

struct Bq769x0 {
    I2c *i2c;
    Bq769x0Variant variant;
    unsigned inputs;
    unsigned used_inputs;
    char name[24];
    int gain_uv; /* 0 until started */
    int offset_uv;
    double started_s;
    Bq769x0Protection asked; /* these two were last set */
    uint8_t protection[CC_CFG - PROTECT1];
    enum {
        WATCH_OFF,
        WATCH_ON,
        WATCH_PARKED
    } watch; /* for another master */
    bool must_watch;
};

/* Bits to change, by register number, in CELLBAL1 to CC_CFG. */
typedef struct {
    uint8_t mask[CC_CFG + 1];
    uint8_t bits[CC_CFG + 1];
} Bq769x0Change;

/* Up to 30 registers. Each pair, counted from `first`, comes from one transfer. */
bool bq769x0_read(Bq769x0 *afe, uint8_t first, uint8_t *values, size_t count, GError **error);

/* Makes the change and proves it, except that a FET which a latched fault holds off is left off. */
bool bq769x0_change(Bq769x0 *afe, const Bq769x0Change *change, GError **error);

/* bq769x0_clear_flags(), for a caller that goes on at once. */
bool bq769x0_write_flags(Bq769x0 *afe, unsigned flags, GError **error);
/* One try, which is not read back. */
bool bq769x0_write_once(Bq769x0 *afe, uint8_t number, uint8_t value, I2cOutcome *outcome, GError **error);
/* False if a CRC is wrong. */
bool bq769x0_strip_crcs(uint8_t address, const uint8_t *bytes, uint8_t *values, size_t count);

/* On a chip that has been claimed: the first comes where the station may fall idle, and the second before any transfer.
 * It fails if another master has used the chip in between. */
bool bq769x0_park(Bq769x0 *afe, GError **error);
bool bq769x0_check_parked(Bq769x0 *afe, GError **error);

bool bq769x0_require_started(const Bq769x0 *afe, GError **error);
