/* The bq76925 (data sheet SLUSAM9, application note SLUA619), reached directly by the station.
 *
 * Each register has its own address, and every transfer carries a CRC. A refused or corrupted one is repeated a bounded
 * number of times, and every write is read back. A chip that never answers, or keeps ignoring a write, is
 * BMS_ERROR_BOARD; a link that works only now and then is BMS_ERROR_BENCH. */
#pragma once

#include "drivers/board/i2c.h"

#define BQ76925_CELLS 6
/* The station and the firmware both use REF_SEL = 1. */
#define BQ76925_REFERENCE_V 3.0
#define BQ76925_CELL_GAIN 0.6
/* The comparator has 16 thresholds: this, and its multiples. */
#define BQ76925_THRESHOLD_STEP_V 0.025

typedef struct Bq76925 Bq76925;

/* Sends nothing. */
Bq76925 *bq76925_new(I2c *i2c);
void bq76925_free(Bq76925 *afe);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bq76925, bq76925_free)

/* Any register, 0x00 to 0x1F. */
bool bq76925_read(Bq76925 *afe, uint8_t number, uint8_t *value, GError **error);

/* Reads CHIP_ID, with a good CRC. Writes nothing. BMS_ERROR_BOARD if no chip answers. */
bool bq76925_detect(Bq76925 *afe, uint8_t *chip_id, GError **error);

/* After each boot: turns the checking of CRCs, the 3.0 V reference and both amplifiers on, and balancing and the
 * comparator off; and clears POR. */
bool bq76925_start(Bq76925 *afe, GError **error);

typedef struct {
    double gain; /* a ratio: 0.002 for 2 counts */
    double offset_v;
} Bq76925Factor;

/* Registers 0x10 to 0x18, and 0x1B. */
#define BQ76925_FACTOR_BYTES 10

typedef struct {
    uint8_t raw[BQ76925_FACTOR_BYTES];
    Bq76925Factor reference;
    Bq76925Factor cells[BQ76925_CELLS];
} Bq76925Factors;

bool bq76925_read_factors(Bq76925 *afe, Bq76925Factors *factors, GError **error);

/* The note's equation 2. The cells' factors are the firmware's to apply. */
double bq76925_reference_v(const Bq76925Factors *factors);

/* Trips on discharge. A threshold that the chip lacks is BMS_ERROR_USAGE. No test command undoes it, but for running
 * the application. */
bool bq76925_set_comparator(Bq76925 *afe, double threshold_v, bool enabled, GError **error);
/* The highest voltage at which a good chip may trip. */
double bq76925_threshold_top_v(double nominal_v);

typedef struct {
    bool alert; /* the comparator has tripped */
    bool crc_error;
    bool reset; /* POR: it has powered up or woken since bq76925_start() */
} Bq76925Status;

bool bq76925_read_status(Bq76925 *afe, Bq76925Status *status, GError **error);
