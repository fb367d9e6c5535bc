/* What a board file tells the firmware, and how the firmware and its images show the station what they were told. */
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
    uint16_t pins_digest;    /* of the board file's [pins]; 0 without them */
} FirmwareConfig;

/* Each setting's member and the board file's key behind it, in the protocol's order. New ones go at the end, and are 0
 * for the boards that came before them. */
#define SETTINGS_LIST(X)                                                                                               \
    X(afe, "[afe] part")                                                                                               \
    X(afe_address, "[afe] part")                                                                                       \
    X(afe_crc, "[afe] part")                                                                                           \
    X(afe_used_inputs, "[cells] count")                                                                                \
    X(upper_cells, "[cells] count")                                                                                    \
    X(upper_full_scale_mv, "[upper_cells] input_ohm, output_ohm or reference_v")                                       \
    X(shunt_uohm, "[shunt] mohm")                                                                                      \
    X(thermistors, "[thermistors] count")                                                                              \
    X(protection.ov_mv, "[protection] ov_mv")                                                                          \
    X(protection.ov_delay_ms, "[protection] ov_delay_s")                                                               \
    X(protection.uv_mv, "[protection] uv_mv")                                                                          \
    X(protection.uv_delay_ms, "[protection] uv_delay_s")                                                               \
    X(protection.ocd_mv, "[protection] ocd_mv")                                                                        \
    X(protection.ocd_delay_ms, "[protection] ocd_delay_ms")                                                            \
    X(protection.scd_mv, "[protection] scd_mv")                                                                        \
    X(protection.scd_delay_us, "[protection] scd_delay_us")                                                            \
    X(protection.rsns, "[protection] rsns")                                                                            \
    X(protection.charge_min_c, "[protection] charge_min_c")                                                            \
    X(protection.charge_max_c, "[protection] charge_max_c")                                                            \
    X(protection.discharge_min_c, "[protection] discharge_min_c")                                                      \
    X(protection.discharge_max_c, "[protection] discharge_max_c")                                                      \
    X(pack_full_scale_mv, "[fets] predischarge_ohm")                                                                   \
    X(supply_is_reference, "[sensing] reference")                                                                      \
    X(stack_full_scale_mv, "[sensing] stack_ratio")                                                                    \
    X(shunt_gain_unknown, "[sensing] shunt_gain")                                                                      \
    X(shunt_full_scale_uv, "[sensing] shunt_gain")                                                                     \
    X(lmt01, "[sensing] lmt01")                                                                                        \
    X(gauge_mv[0], "[sensing] gauge_v")                                                                                \
    X(gauge_mv[1], "[sensing] gauge_v")                                                                                \
    X(gauge_mv[2], "[sensing] gauge_v")                                                                                \
    X(gauge_mv[3], "[sensing] gauge_v")                                                                                \
    X(status_frames, "[firmware] status_frames")                                                                       \
    X(pins_digest, "[pins]")

/* The protocol has room for this many, and sends them a page at a time. */
#define SETTINGS_PAGES 4
#define SETTINGS_PAGE_VALUES 10
enum {
    SETTINGS_COUNT = SETTINGS_PAGES * SETTINGS_PAGE_VALUES,
    SETTINGS_VALUE_BYTES = 4,
};

/* An image holds this text, and directly after it every value as the protocol sends it. */
#define SETTINGS_STAMP_MARK "BMS settings 1:"

/* 0 beyond the list. */
int32_t settings_value(const FirmwareConfig *config, uint8_t index);
