/* The bq76920, bq76930 and bq76940 (data sheet SLUSBK2I), reached directly by the station.
 *
 * A refused or corrupted transfer is repeated a bounded number of times, from the register number on, and every
 * write is read back. A chip that never answers, or keeps ignoring a write, is BMS_ERROR_BOARD; a link that works only
 * now and then is BMS_ERROR_BENCH. */
#pragma once

#include "common/quantity.h"
#include "drivers/board/i2c.h"

/* The bits of SYS_STAT. */
typedef enum {
    BQ769X0_OCD = 0x01,
    BQ769X0_SCD = 0x02,
    BQ769X0_OV = 0x04,
    BQ769X0_UV = 0x08,
    BQ769X0_OVERRIDE = 0x10,
    BQ769X0_XREADY = 0x20,
    BQ769X0_CC_READY = 0x80,
} Bq769x0Flag;

/* One conversion of every cell, and the part of it for which a balancing switch may be open. The time base is good
 * to about 3.5 %. */
#define BQ769X0_FRAME_S 0.25
#define BQ769X0_BALANCE_PAUSE_S 0.075
#define BQ769X0_TIME_TOLERANCE 0.035
/* The coulomb counter's input range, and one count of it. */
#define BQ769X0_SENSE_MAX_V 0.2
#define BQ769X0_SENSE_COUNT_V 8.44e-6

typedef struct {
    uint8_t address;
    bool crc;
} Bq769x0Variant;

/* From the part number's suffix: 3 for a bq7694003. */
Bq769x0Variant bq769x0_variant(unsigned suffix);

/* The waits of a chip with this many inputs: from boot to valid cells; from a settled change to cells that show it;
 * and from such a change to an OV or UV flag when delays are disabled. */
double bq769x0_boot_wait_s(unsigned inputs);
double bq769x0_cell_wait_s(unsigned inputs);
double bq769x0_flag_wait_s(unsigned inputs);

typedef struct {
    double ov_v;
    double ov_delay_s;
    double uv_v;
    double uv_delay_s;
    double ocd_v;
    double ocd_delay_s;
    double scd_v;
    double scd_delay_s;
    bool rsns;
} Bq769x0Protection;

typedef enum {
    BQ769X0_OV_DELAY,
    BQ769X0_UV_DELAY,
    BQ769X0_OCD_THRESHOLD,
    BQ769X0_OCD_DELAY,
    BQ769X0_SCD_THRESHOLD,
    BQ769X0_SCD_DELAY,
} Bq769x0Setting;

/* The values that a setting can take, rising, in volts or seconds. Returns how many. */
unsigned bq769x0_choices(Bq769x0Setting setting, bool rsns, double values[16]);

/* The highest voltage at which a good chip may trip on a current threshold. */
double bq769x0_threshold_top_v(double nominal_v);

typedef struct Bq769x0 Bq769x0;

/* Sends nothing. `cell_count` of the `inputs` are in use, as the data sheet lays out. */
Bq769x0 *bq769x0_new(I2c *i2c, Bq769x0Variant variant, unsigned inputs, unsigned cell_count);
void bq769x0_free(Bq769x0 *afe);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bq769x0, bq769x0_free)

/* The inputs that `cell_count` cells use; bit 0 is input 1. */
unsigned bq769x0_used_inputs(unsigned inputs, unsigned cell_count);

/* Which variant is on the bus, whatever was expected. Writes nothing. BMS_ERROR_BOARD if none is. */
bool bq769x0_detect(Bq769x0 *afe, Bq769x0Variant *found, GError **error);

/* After each boot: reads the factory gain and offset, sets CC_CFG, and turns the ADC and the coulomb counter on,
 * with the FETs off and delays enabled. */
bool bq769x0_start(Bq769x0 *afe, GError **error);
/* The same, but the FETs and the delays stay as they are. */
bool bq769x0_start_converters(Bq769x0 *afe, GError **error);
double bq769x0_gain_v(const Bq769x0 *afe);
double bq769x0_offset_v(const Bq769x0 *afe);

/* Delays and current thresholds must be among bq769x0_choices(). The OV and UV levels go to the chip's steps as
 * in the data sheet: OV to the nearest, UV down. Anything that the chip cannot do is BMS_ERROR_USAGE.
 * `in_force`, which may be NULL, gets them as the chip's own ADC sees them. */
bool bq769x0_set_protection(Bq769x0 *afe, const Bq769x0Protection *wanted, Bq769x0Protection *in_force, GError **error);
bool bq769x0_set_delays_disabled(Bq769x0 *afe, bool disabled, GError **error);

/* A set of Bq769x0Flag. */
bool bq769x0_read_flags(Bq769x0 *afe, unsigned *flags, GError **error);
/* Not read back: a cause that persists sets its flag again. */
bool bq769x0_clear_flags(Bq769x0 *afe, unsigned flags, GError **error);

/* A FET stays off while a fault is latched: that is BMS_ERROR_BOARD, and names the fault. */
bool bq769x0_set_fets(Bq769x0 *afe, bool charge, bool discharge, GError **error);
bool bq769x0_read_fets(Bq769x0 *afe, bool *charge, bool *discharge, GError **error);

/* The last finished conversion of each cell in use. Soon after bq769x0_start(), waits for the first. */
bool bq769x0_read_cells(Bq769x0 *afe, double *volts, GError **error);

/* Times a frame by the ends of the coulomb counter's conversions: over as many as the wanted uncertainty takes, up to
 * ten. On a link too slow to count them, the uncertainty is infinite. CC_READY stays set. */
bool bq769x0_time_frame(Bq769x0 *afe, double wanted_uncertainty_s, Reading *frame_s, GError **error);

/* Waits until the coulomb counter has finished a conversion that began after `since_s`; positive is charge.
 * Turns the counter on if standby has turned it off. */
bool bq769x0_await_sense(Bq769x0 *afe, double since_s, double *volts, GError **error);
/* Its last conversion. */
bool bq769x0_read_sense(Bq769x0 *afe, double *volts, GError **error);

/* What bq769x0_set_protection() was last asked for. */
Bq769x0Protection bq769x0_protection_asked(const Bq769x0 *afe);

/* Now and then a chip boots with its trim and its readings all zero. `volts` is from bq769x0_read_cells(). */
bool bq769x0_trim_is_zero(const Bq769x0 *afe);
bool bq769x0_cells_are_zero(const Bq769x0 *afe, const double *volts);
/* After protections have been set: `lost` says what is no longer as it was then, or is NULL. */
bool bq769x0_confirm(Bq769x0 *afe, const char **lost, GError **error);

/* The rest is for a board on which the station takes the MCU's place. */

#define BQ769X0_SHARED_ADVICE "check that the board's MCU is blank, or is held in reset, and check the reset relay"

/* Right after a boot: fails with BMS_ERROR_BENCH if another master has set the chip up. From then on any call fails so,
 * if it finds that another master has used the chip; until the chip is ceded. With `must_watch`, not being able to
 * find that out is an error too. */
bool bq769x0_claim(Bq769x0 *afe, bool must_watch, GError **error);
void bq769x0_cede(Bq769x0 *afe);
/* The station is about to reach the chip by other means than these. */
void bq769x0_forget_pointer(Bq769x0 *afe);

/* In place of the die's temperature, from the next conversion on. Then the voltage at each group's TS pin. */
bool bq769x0_select_thermistors(Bq769x0 *afe, GError **error);
bool bq769x0_read_thermistors(Bq769x0 *afe, double *volts, GError **error);

/* Bit 0 is cell 1. Nothing ends it but another call, or the loss of the chip's supply. */
bool bq769x0_set_balancing(Bq769x0 *afe, uint32_t cells, GError **error);

/* FETs, balancing and coulomb counter off, ALERT low, OV and UV still watched. */
bool bq769x0_stand_by(Bq769x0 *afe, GError **error);
bool bq769x0_is_standing_by(Bq769x0 *afe, bool *standing_by, GError **error);
/* Returns once the chip has fallen silent. */
bool bq769x0_enter_ship(Bq769x0 *afe, GError **error);
