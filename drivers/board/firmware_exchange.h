/* Carrying a request to the firmware and its reply back. For firmware_*.c only. */
#pragma once

#include "drivers/board/firmware_link.h"
#include "firmware_testmode/protocol/protocol.h"

/* The MCU times its grant with a clock that may be 3.5 % slow. */
#define FIRMWARE_CLOCK_MARGIN 1.05

struct FirmwareLink {
    I2c *i2c;
    Port *serial;
    unsigned baud;
    char *name;
    uint8_t sequence;
    bool lacks_mailbox;
    StatusFrameParser overheard; /* on the serial line, while a reply was awaited */
    bool has_overheard;
    /* Of a timed standby: until when it is sure to last, and when it is sure to have ended. 0 outside one. */
    double standby_lasts_s;
    double standby_ended_s;
    bool serial_asleep; /* standby switches the serial line's supply off: the next request goes by the mailbox */
    bool unhurried; /* since standby or a failed try, and until it has been identified, it gets longer for each byte */
    uint8_t grants_ms[PROTOCOL_LAST_COMMAND + 1]; /* by command: a longer one that this board has needed */
};

typedef struct {
    ProtocolCommand command;
    const char *name; /* for messages: "reading the cells" */
    const uint8_t *request;
    uint8_t request_count;
    uint8_t grant_ms;
    uint8_t work_ms;     /* how long after the grant the reply is first looked for */
    uint8_t reply_limit; /* the longest payload that is expected */

    ProtocolResult result;
    uint8_t reply[PROTOCOL_MAX_PAYLOAD];
    uint8_t reply_count;
} FirmwareExchange;

typedef enum {
    FIRMWARE_REPLIED,
    FIRMWARE_SILENT,
    FIRMWARE_GARBLED, /* something answered, but not with this request's reply */
} FirmwareOutcome;

/* One try, under link->sequence: so another try is a repeat, which the firmware answers but does not carry out. */
bool firmware_try(FirmwareLink *link, FirmwareExchange *exchange, FirmwareOutcome *outcome, GError **error);

/* Returns once a timed standby has ended, if there is one. Fails if it may have ended already. */
bool firmware_await_standby(FirmwareLink *link, GError **error);

/* A new request, tried until it has its reply, whatever the result in that. */
bool firmware_exchange(FirmwareLink *link, FirmwareExchange *exchange, GError **error);

/* Carries out a command whose reply has one length: lengthens its grant, and waits for conversions, as needed. Any
 * result but PROTOCOL_OK is an error. */
bool firmware_command(FirmwareLink *link, FirmwareExchange *exchange, GError **error);
bool firmware_check_result(const FirmwareLink *link, const FirmwareExchange *exchange, GError **error);

/* The two halves of one try by the mailbox. The station keeps off the bus for `busy_s` after the first. */
bool firmware_post(FirmwareLink *link, const FirmwareExchange *exchange, double busy_s, I2cOutcome *moved,
                   GError **error);
bool firmware_collect(FirmwareLink *link, FirmwareExchange *exchange, double deadline_s, FirmwareOutcome *outcome,
                      GError **error);
