/* The commands that the station and the test-mode firmware share, and their frames; docs/firmware.md is the manual.
 * Numbers and layouts never change: a new need gets a new command. Freestanding: no library is needed. */
#pragma once

#include "firmware_testmode/protocol/calibration.h"

#define PROTOCOL_VERSION 1
#define PROTOCOL_MAILBOX_ADDRESS 0x42

/* A frame is this header, the payload and a CRC-16 of both. Every number is sent low byte first. */
enum {
    PROTOCOL_AT_LENGTH = 0, /* of the payload */
    PROTOCOL_AT_SEQUENCE = 1,
    PROTOCOL_AT_COMMAND = 2,
    PROTOCOL_AT_GRANT = 3,  /* in a request: for how many milliseconds from its end the firmware may master the bus */
    PROTOCOL_AT_RESULT = 3, /* in a reply */
    PROTOCOL_AT_PAYLOAD = 4,
};
#define PROTOCOL_FRAME_BYTES(payload) (PROTOCOL_AT_PAYLOAD + (payload) + 2)
/* An image sets this to its board's cell count, and then takes a longer frame for a damaged one. */
#ifndef PROTOCOL_MAX_CELLS
#define PROTOCOL_MAX_CELLS CALIBRATION_MAX_CELLS
#endif
#define PROTOCOL_MAX_PAYLOAD CALIBRATION_BYTES(PROTOCOL_MAX_CELLS)
#define PROTOCOL_MAX_FRAME PROTOCOL_FRAME_BYTES(PROTOCOL_MAX_PAYLOAD)
/* Set in a reply's command, so that neither side takes its own echo on RS-485 for the other. */
#define PROTOCOL_REPLY 0x80
/* What the mailbox gives while it has no reply, and after a reply's end. */
#define PROTOCOL_NOTHING 0xFF

typedef enum {
    PROTOCOL_IDENTIFY = 0x01,
    PROTOCOL_READ_STATUS = 0x02,
    PROTOCOL_READ_CELLS = 0x03,
    PROTOCOL_READ_CURRENT = 0x04,
    PROTOCOL_SET_FETS = 0x05,
    PROTOCOL_SET_BALANCING = 0x06,
    PROTOCOL_READ_CALIBRATION = 0x07,
    PROTOCOL_WRITE_CALIBRATION = 0x08,
    PROTOCOL_STANDBY = 0x09,
    PROTOCOL_PREPARE_SHIP = 0x0A,
    PROTOCOL_SHIP = 0x0B,
    PROTOCOL_READ_THERMISTORS = 0x0C,
    PROTOCOL_READ_LMT01 = 0x0D,
    PROTOCOL_READ_SENSING = 0x0E,
    PROTOCOL_READ_REFERENCE = 0x0F,
    PROTOCOL_SUPERVISE = 0x10,
    PROTOCOL_SET_OVERRIDES = 0x11,
    PROTOCOL_READ_DETECTION = 0x12,
    PROTOCOL_SEND_STATUS_FRAME = 0x13,
    PROTOCOL_RUN_APPLICATION = 0x14,
    PROTOCOL_READ_SETTINGS = 0x15,
    PROTOCOL_TIMED_STANDBY = 0x16,
    PROTOCOL_LAST_COMMAND = PROTOCOL_TIMED_STANDBY,
} ProtocolCommand;

/* A reply with any result but PROTOCOL_OK has no payload. */
typedef enum {
    PROTOCOL_OK = 0,
    PROTOCOL_UNKNOWN_COMMAND = 1,
    PROTOCOL_BAD_REQUEST = 2,
    PROTOCOL_NEIGHBOURS = 3,
    PROTOCOL_GRANT_TOO_SHORT = 4,
    PROTOCOL_NOT_READY = 5,
    PROTOCOL_AFE_SILENT = 6,
    PROTOCOL_AFE_IGNORED = 7,
    PROTOCOL_FAULT_LATCHED = 8,
    PROTOCOL_STORE_FAILED = 9,
    PROTOCOL_NOT_FITTED = 10,
} ProtocolResult;

#define PROTOCOL_BOARD_BYTES 16
enum {
    PROTOCOL_IDENTITY_AT_PROTOCOL = 0,
    PROTOCOL_IDENTITY_AT_CELL_COUNT = 1,
    PROTOCOL_IDENTITY_AT_VERSION = 2, /* major, minor, patch */
    PROTOCOL_IDENTITY_AT_BOARD = 5,
    PROTOCOL_IDENTITY_BYTES = PROTOCOL_IDENTITY_AT_BOARD + PROTOCOL_BOARD_BYTES,
};

enum {
    PROTOCOL_STATUS_AT_UPTIME = 0,
    PROTOCOL_STATUS_AT_FLAGS = 4,
    PROTOCOL_STATUS_AT_WAKEUPS = 5,
    PROTOCOL_STATUS_AT_PACK_IDLE = 7,
    PROTOCOL_STATUS_AT_PACK_DRIVEN = 9,
    PROTOCOL_STATUS_BYTES = 11,
};
#define PROTOCOL_STATUS_CALIBRATED 0x01U
#define PROTOCOL_STATUS_ALERT 0x02U

/* The payloads of the two readings, and of PROTOCOL_SET_FETS. */
#define PROTOCOL_RAW 0
#define PROTOCOL_TRIMMED 1
#define PROTOCOL_FET_CHARGE 0x01U
#define PROTOCOL_FET_DISCHARGE 0x02U

#define PROTOCOL_MAX_THERMISTORS 3
/* A temperature is in 0.01 C, or one of these. */
#define PROTOCOL_SENSOR_OPEN INT16_MIN
#define PROTOCOL_SENSOR_SHORTED INT16_MAX
/* The sum of 64 conversions of 10 bits, at full scale. */
#define PROTOCOL_FULL_SCALE_SUM 65472U

#define PROTOCOL_SUPERVISE_RESTART 0x01U
#define PROTOCOL_SUPERVISE_FORGET 0x02U
enum {
    PROTOCOL_SUPERVISION_AT_PRESENT = 0,
    PROTOCOL_SUPERVISION_AT_LATCHED = 1,
    PROTOCOL_SUPERVISION_AT_FETS = 2,
    PROTOCOL_SUPERVISION_AT_GAUGE = 3,
    PROTOCOL_SUPERVISION_AT_OV_CELLS = 4,
    PROTOCOL_SUPERVISION_AT_UV_CELLS = 8,
    PROTOCOL_SUPERVISION_BYTES = 12,
};
#define PROTOCOL_FAULT_OV 0x01U
#define PROTOCOL_FAULT_UV 0x02U
#define PROTOCOL_FAULT_CHARGE_COLD 0x04U
#define PROTOCOL_FAULT_CHARGE_HOT 0x08U
#define PROTOCOL_FAULT_DISCHARGE_COLD 0x10U
#define PROTOCOL_FAULT_DISCHARGE_HOT 0x20U
#define PROTOCOL_FAULT_OVERCURRENT 0x40U

#define PROTOCOL_OVERRIDE_LEDS 0x0FU
#define PROTOCOL_OVERRIDE_PREDISCHARGE 0x10U
#define PROTOCOL_DETECTED_CHARGER 0x01U
#define PROTOCOL_DETECTED_LOAD 0x02U

#define PROTOCOL_APPLICATION_MIN_MS 100U
#define PROTOCOL_APPLICATION_MAX_MS 30000U
/* A bq76930 or bq76940 goes on answering after the command to ship, and a boot meanwhile gives DEVICE_XREADY. No data
 * sheet gives the time; TI's forum suggests 125 to 600 ms. */
#define PROTOCOL_SHIP_PATIENCE_MS 1000
#define PROTOCOL_SILENCE_MS 10000
#define PROTOCOL_STANDBY_PERIOD_MS 200
#define PROTOCOL_STANDBY_MAX_MS 30000U

uint16_t protocol_get_16(const uint8_t *bytes);
uint32_t protocol_get_32(const uint8_t *bytes);
void protocol_put_16(uint8_t *bytes, uint16_t value);
void protocol_put_32(uint8_t *bytes, uint32_t value);

/* Appends the CRC to a header and its payload. Returns the frame's size. */
uint8_t protocol_seal(uint8_t *frame);
/* Whether these bytes are exactly one undamaged frame. */
bool protocol_intact(const uint8_t *frame, uint8_t count);

/* On the serial line a frame stands between two flags, and is escaped so that it holds no flag and neither header
 * (0xAA, 0x55) of TIDA-00449's own frames. */
#define PROTOCOL_FLAG 0x7E

/* Writes the one or two bytes that stand for `byte`, and returns how many. */
uint8_t protocol_escape(uint8_t byte, uint8_t *escaped);

/* Collects a frame. Starts zeroed. */
typedef struct {
    uint8_t count; /* stops one beyond the capacity */
    bool escaping;
    uint8_t bytes[PROTOCOL_MAX_FRAME];
} ProtocolReceiver;

void protocol_receiver_reset(ProtocolReceiver *receiver);
void protocol_receiver_add(ProtocolReceiver *receiver, uint8_t byte);
/* Whether it holds as many bytes as their header announces. The CRC is not checked: an interrupt has no time to. */
bool protocol_receiver_complete(const ProtocolReceiver *receiver);
/* Takes a byte of the serial line. True at the flag that ends a complete frame; reset the receiver after using it. */
bool protocol_receiver_add_serial(ProtocolReceiver *receiver, uint8_t byte);
