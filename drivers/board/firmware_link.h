/* The station's end of the test-mode firmware's protocol (docs/firmware.md), over the I2C mailbox or the serial line.
 *
 * A command that needs the AFE grants the firmware the bus for a time, and the station keeps off it for that long. A
 * lost or damaged frame is repeated a bounded number of times, and never carried out twice. Firmware that never
 * answers, or that refuses, is BMS_ERROR_BOARD; a link that works only now and then is BMS_ERROR_BENCH. */
#pragma once

#include "drivers/board/i2c.h"
#include "drivers/board/status_frame.h"
#include "firmware_testmode/protocol/calibration.h"
#include "firmware_testmode/protocol/settings.h"

/* In standby the firmware wakes this often, to look for a charger or a load. */
#define FIRMWARE_STANDBY_PERIOD_S 0.2
/* It sleeps on an uncalibrated oscillator. */
#define FIRMWARE_SLEEP_TOLERANCE 0.15

typedef struct FirmwareLink FirmwareLink;

/* Sends nothing. Commands go by `serial`, or by the mailbox if that is NULL. Both must outlive the link. */
FirmwareLink *firmware_link_new(I2c *i2c, Port *serial, unsigned baud);
/* For firmware that is no I2C target, on a link with a serial line. */
void firmware_link_forgo_mailbox(FirmwareLink *link);
void firmware_link_free(FirmwareLink *link);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FirmwareLink, firmware_link_free)

typedef struct {
    char board[17];
    char version[16];
    unsigned protocol;
    bool protocol_supported;
    unsigned cell_count;
} FirmwareIdentity;

/* Whether it bears this name, of which the firmware keeps 16 characters. */
bool firmware_is_named(const FirmwareIdentity *identity, const char *board);

/* The first command after a boot: keeps trying until the deadline, and those tries are not counted as retries. */
bool firmware_identify(FirmwareLink *link, double deadline_s, FirmwareIdentity *identity, GError **error);

/* What the firmware was built with. That of release 0.1.0 cannot say: `reported` is then false. */
bool firmware_read_settings(FirmwareLink *link, int32_t values[SETTINGS_COUNT], bool *reported, GError **error);

typedef struct {
    double uptime_s;
    bool calibrated;          /* a valid record is in use */
    bool alert;               /* the AFE's ALERT pin, as the MCU sees it */
    unsigned standby_wakeups; /* during the last standby */
} FirmwareStatus;

/* Like every command, this ends standby. */
bool firmware_read_status(FirmwareLink *link, FirmwareStatus *status, GError **error);

typedef enum {
    FIRMWARE_RAW,
    FIRMWARE_TRIMMED, /* without a valid record, the same as raw */
} FirmwareReading;

/* Every cell, to 0.1 mV: the AFE's last conversions, and fresh ones of the cells above it. */
bool firmware_read_cells(FirmwareLink *link, FirmwareReading kind, double *volts, unsigned count, GError **error);
/* The coulomb counter's last conversion, or a fresh one beside a bq76925, to 1 mA; positive is charge. */
bool firmware_read_current(FirmwareLink *link, FirmwareReading kind, double *amps, GError **error);

/* Also runs the gate driver's charge pump while either is on; it takes this long to come up. */
#define FIRMWARE_CHARGE_PUMP_S 0.15
bool firmware_set_fets(FirmwareLink *link, bool charge, bool discharge, GError **error);

/* Bit 0 is cell 1. Neighbours are refused. Balancing ends by itself after FIRMWARE_SILENCE_S without a command. */
#define FIRMWARE_SILENCE_S 10.0
bool firmware_set_balancing(FirmwareLink *link, uint32_t cells, GError **error);

/* Reads from the board's non-volatile memory. `present` is false if that holds no valid record. */
bool firmware_read_calibration(FirmwareLink *link, Calibration *calibration, bool *present, GError **error);
/* All or nothing. A memory that does not take the record is BMS_ERROR_BOARD. */
bool firmware_write_calibration(FirmwareLink *link, const Calibration *calibration, GError **error);

/* The product's idle state: FETs, balancing, amplifiers and coulomb counter off, ALERT low, OV and UV still watched,
 * the MCU asleep between wake-ups. It has begun when this returns. */
bool firmware_enter_standby(FirmwareLink *link, GError **error);
/* The same, on any link, for a caller whose next command comes within `longest_s`. Without a mailbox nothing can end
 * standby, so the firmware is given a time, and that command waits for its end; one that comes late is
 * BMS_ERROR_BENCH. */
bool firmware_stand_by(FirmwareLink *link, double longest_s, GError **error);
/* Puts the AFE in ship mode and lets go of the MCU's own supply. The firmware has done both when this returns,
 * which takes as long as the AFE needs to fall silent. */
bool firmware_enter_ship(FirmwareLink *link, GError **error);

/* A board that lacks what one of the following asks for refuses it. */

typedef struct {
    enum {
        FIRMWARE_SENSOR_SOUND,
        FIRMWARE_SENSOR_OPEN, /* for the LMT01: it sends no pulses */
        FIRMWARE_SENSOR_SHORTED,
    } state;
    double celsius; /* of a sound one; otherwise 0 */
} FirmwareTemperature;

/* A bq769x0 converts its thermistors every 2 s: a change takes this long to show. Beside a bq76925 it shows at once. */
#define FIRMWARE_THERMISTOR_WAIT_S 2.5
/* After each boot a bq769x0 must be switched over to its thermistors, which takes as long. Reading them, supervising
 * and sending a status frame do that and wait; this does it without waiting, so that the time can be put to use. */
bool firmware_prepare_thermistors(FirmwareLink *link, GError **error);
/* All `count` of the board's thermistors, to 0.01 C. */
bool firmware_read_thermistors(FirmwareLink *link, FirmwareTemperature *temperatures, unsigned count, GError **error);
/* A fresh conversion; takes 0.17 s. */
bool firmware_read_lmt01(FirmwareLink *link, FirmwareTemperature *temperature, GError **error);

/* By the MCU's own ADC, untrimmed. Positive is charge, so `current_a` is never above zero: only discharge shows. */
bool firmware_read_sensing(FirmwareLink *link, double *stack_v, double *current_a, GError **error);
/* The bq76925's VREF x 0.5 and VREF x 0.85 as the MCU's ADC sees them, as fractions of its full scale. */
bool firmware_read_reference(FirmwareLink *link, double *half, double *most, GError **error);

typedef enum {
    FIRMWARE_FAULT_OV = 0x01,
    FIRMWARE_FAULT_UV = 0x02,
    FIRMWARE_FAULT_CHARGE_COLD = 0x04, /* an open thermistor is cold, a shorted one hot */
    FIRMWARE_FAULT_CHARGE_HOT = 0x08,
    FIRMWARE_FAULT_DISCHARGE_COLD = 0x10,
    FIRMWARE_FAULT_DISCHARGE_HOT = 0x20,
    FIRMWARE_FAULT_OVERCURRENT = 0x40, /* the bq76925's comparator */
} FirmwareFault;

typedef struct {
    unsigned present;  /* the FirmwareFault whose condition holds now */
    unsigned latched;  /* those that have tripped: OV and UV after their delays, the others at once */
    uint32_t ov_cells; /* bit 0 is cell 1; only cells that no bq769x0 protects, by their trimmed readings */
    uint32_t uv_cells;
    bool charge_fet; /* after the pass */
    bool discharge_fet;
    unsigned gauge_level; /* 0 to 4 LEDs, from the sum of the trimmed cells */
} FirmwareSupervision;

/* One pass of the application's protection rules. It opens FETs, and never closes one. A delay runs from the first
 * pass that sees its condition. `restart` first forgets latches and delays. Until then each pass opens the FET of a
 * latched fault again, but firmware_set_fets() is not hindered.
 *
 * Beside a bq76925 the firmware opens the discharge FET on ALERT at any time, and latches FIRMWARE_FAULT_OVERCURRENT;
 * firmware_set_fets() forgets that latch, and fails while ALERT lasts. */
bool firmware_supervise(FirmwareLink *link, bool restart, FirmwareSupervision *supervision, GError **error);
/* One pass, after which the faults whose condition has gone are forgotten. Delays go on running. */
bool firmware_forget_past_faults(FirmwareLink *link, GError **error);

/* Bit 0 of `leds` is the lowest. Both end after FIRMWARE_SILENCE_S without a command, and with standby and ship. */
bool firmware_set_overrides(FirmwareLink *link, bool predischarge, unsigned leds, GError **error);

/* Whether any wake-up of the last standby found a charger, and a load. The stack must keep the voltage that it had
 * when standby began. */
bool firmware_read_detection(FirmwareLink *link, bool *charger, bool *load, GError **error);

/* The firmware measures, and has sent one status frame (status_frame.h) on its serial line when this returns, after
 * 0.3 s. With a link by the serial line the frame is lost. A control frame takes effect in the next
 * firmware_supervise(). */
bool firmware_send_status_frame(FirmwareLink *link, GError **error);
/* A link by the serial line has then read that frame on its way to the reply. False if it has not. */
bool firmware_overheard_status_frame(const FirmwareLink *link, StatusFrameParser *parser);

/* Starts the application as from reset, and leaves the bus to it for 0.1 to 30 s. Returns at once. The next use of the
 * link must be firmware_end_application(), which waits that time out and proves that the application was started. The
 * AFE's settings and the FETs then stay as the application left them. */
bool firmware_begin_application(FirmwareLink *link, double duration_s, GError **error);
bool firmware_end_application(FirmwareLink *link, GError **error);
