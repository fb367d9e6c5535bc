/* All that the core remembers. The members are the core's own; a port needs only the size. On the MSP430G2553 this and
 * the stack share 512 bytes, hence the narrow types. */
#pragma once

#include "firmware_testmode/core/config.h"
#include "firmware_testmode/core/hal.h"
#include "firmware_testmode/protocol/protocol.h"
#include "firmware_testmode/protocol/status_layout.h"

typedef enum {
    TIMER_ADC, /* these three: until the AFE's first result */
    TIMER_COUNTER,
    TIMER_THERMISTORS,
    TIMER_OV,
    TIMER_UV,
    TIMER_SILENCE,
    TIMER_TICK, /* the shortest period: the application's fastest task, or standby's wake-up */
    TIMER_LOGIC,
    TIMER_SURVEY, /* while `shipping`, when there is no survey: until the AFE must be silent */
    TIMER_SECOND,
    TIMER_RETRY,
    TIMER_REPORT,
    TIMER_LMT01,
    TIMER_AWAKE,
    TIMER_PREDISCHARGE,
    TIMER_COUNT,
} FirmwareTimer;

typedef enum {
    FIRMWARE_NO_CARRIER,
    FIRMWARE_MAILBOX,
    FIRMWARE_SERIAL,
} FirmwareCarrier;

typedef struct {
    Hal *hal;
#ifndef FIRMWARE_CONFIG_HEADER
    const FirmwareConfig *config;
#endif
    uint16_t timers_at_ms;
    int16_t timers_ms[TIMER_COUNT];

    /* The turn as bus master. Its first failure sticks in `result`: transfers then do nothing, and reads give zeros. */
    uint16_t turn_began_ms;
    uint16_t turn_ms;
    uint8_t result;
    uint8_t transferred[5];

    /* No event changes these. */
    bool standby : 1;
    bool standby_timed : 1; /* in test mode: it ends with TIMER_AWAKE */
    bool predischarging : 1;
    bool balancing : 1; /* a switch may be closed */
    bool lmt01_on : 1;
    bool overriding : 1;
    bool ship_prepared : 1;
    bool shipping : 1; /* the AFE has been told to shut down, and may still answer */
    bool running : 1;  /* the application is */
    bool surveyed : 1; /* its readings are valid */
    bool charging : 1;
    bool manual : 1;
    bool bus_failed : 1; /* since the last status frame */

    /* The latest readings. */
    uint16_t cells_100uv[PROTOCOL_MAX_CELLS];
    int16_t thermistors_cc[PROTOCOL_MAX_THERMISTORS]; /* cc: hundredths of a degree Celsius */
    int16_t lmt01_cc;
    uint8_t gain_code; /* a bq769x0's gain and offset */
    int8_t offset_mv;
    int8_t record_slot; /* or CALIBRATION_INVALID */

    /* Protection. The cells count from the first that the firmware protects. */
    uint8_t present;
    uint8_t latched;
    uint8_t ov_cells;
    uint8_t uv_cells;
    uint8_t afe_faults;
    uint8_t fets;
    volatile bool alerted;

    /* Standby. */
    uint8_t detected;
    uint16_t wakeups;
    uint16_t pack_idle_counts;
    uint16_t pack_driven_counts;

    /* The application. */
    uint8_t trips;
    uint8_t overloaded_checks;
    uint8_t empty_s;
    uint8_t balance_s[2];
    uint16_t idle_s;
    uint16_t balanced_inputs;
    uint32_t coulomb_count;

    /* TIDA-00449's frames. While `control_complete`, events leave `control` alone. */
    uint8_t status_unsent;
    volatile bool control_complete;
    uint8_t control_count;
    uint8_t control_sum;
    uint8_t control[CONTROL_AT_RESERVED];
    uint8_t settings[CONTROL_AT_CHANGED];

    /* The station's frames. While a request is pending, it and the reply belong to firmware_poll(), and events leave
     * both alone. */
    volatile uint8_t pending; /* a FirmwareCarrier */
    bool mailbox_receiving;
    uint8_t reply_count; /* 0 before the first */
    uint8_t sent_count;
    uint16_t received_ms;
    uint16_t answered_crc; /* of the request that the reply belongs to */
    ProtocolReceiver request;
    union {
        uint8_t reply[PROTOCOL_MAX_FRAME];
        /* The commands under which a status frame is sent have no payload in their reply. */
        struct {
            uint8_t bare_reply[PROTOCOL_FRAME_BYTES(0)];
            uint8_t status[STATUS_BYTES];
        };
    };
} Firmware;
