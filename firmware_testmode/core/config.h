/* What differs between boards, and between the two builds.
 *
 * On a PC the configuration is a value, so that one program runs every variant. An image fixes it instead, by compiling
 * every file of the protocol, the core and the port with
 *
 *     -DFIRMWARE_CONFIG_HEADER='"header.h"' -DPROTOCOL_MAX_CELLS=<the board's cells>
 *
 * where that header includes this one and defines `static const FirmwareConfig FIRMWARE_CONFIG`. The compiler then
 * folds every test of it, and the linker's --gc-sections drops the other boards' code, and the test commands. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define FIRMWARE_GAUGE_STEPS 4

typedef enum {
    FIRMWARE_BQ769X0,
    FIRMWARE_BQ76925,
} FirmwareAfe;

/* The product's settings. Beside a bq769x0, delays and current thresholds are among the data sheet's choices. A
 * bq76925 has only `ocd_mv`, a multiple of 25, for its current. */
typedef struct {
    uint16_t ov_mv;
    uint16_t ov_delay_ms;
    uint16_t uv_mv;
    uint16_t uv_delay_ms;
    uint16_t ocd_mv;
    uint16_t ocd_delay_ms;
    uint16_t scd_mv;
    uint16_t scd_delay_us;
    bool rsns;
    int8_t charge_min_c;
    int8_t charge_max_c;
    int8_t discharge_min_c;
    int8_t discharge_max_c;
} FirmwareProtection;

/* Zero stands for a feature that the board lacks. */
typedef struct {
    const char *board;   /* reported by the identify command; its first 16 bytes count */
    uint8_t afe_address; /* 7 bits; like the next, for a bq769x0 only */
    bool afe_crc;
    uint16_t afe_used_inputs;     /* bit 0 is input 1; 0x3F for six cells on a bq76925 */
    uint8_t upper_cells;          /* above the AFE, measured by the MCU: 0 to 2 */
    uint16_t upper_full_scale_mv; /* the cell voltage that would give 4096 counts */
    uint16_t shunt_uohm;

    FirmwareAfe afe;
    bool application_only; /* the application runs from reset, and there is no test command and no mailbox */
    FirmwareProtection protection;
    uint8_t thermistors; /* 103AT-2; one at most beside a bq76925 */

    uint32_t
        pack_full_scale_mv; /* the terminal's voltage that would give 4096 counts; brings pre-discharge and standby */
    uint32_t stack_full_scale_mv; /* the stack's voltage that gives 1023 counts */
    uint32_t shunt_full_scale_uv; /* the shunt's, likewise */
    bool lmt01;
    bool status_frames;                      /* TIDA-00449's; for ten cells on a bq76930 */
    uint16_t gauge_mv[FIRMWARE_GAUGE_STEPS]; /* the stack's voltage above which each further LED lights */
    bool supply_is_reference;                /* of the ADC, for the stack and the shunt; else its own 2.5 V are */
    bool shunt_gain_unknown; /* the shunt's input is reported as if its gain were 1, and protects nothing */
} FirmwareConfig;
