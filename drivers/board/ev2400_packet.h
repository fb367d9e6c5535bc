/* The packets of TI's EV2400, and the HID reports that carry them. Nothing here touches a port.
 *
 *     packet   AA, tag, id (low byte first), retry, length, payload, CRC-8 from tag to payload, 55
 *     report   3F, a count of up to 62, that many bytes of a packet, zeros */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EV2400_REPORT_BYTES 64
#define EV2400_MAX_PAYLOAD 255
#define EV2400_MAX_PACKET (EV2400_MAX_PAYLOAD + 8)

typedef struct {
    uint8_t tag;
    uint16_t id;
    uint8_t count;
    uint8_t payload[EV2400_MAX_PAYLOAD];
} Ev2400Packet;

/* Returns the length. */
size_t ev2400_encode(const Ev2400Packet *packet, uint8_t bytes[EV2400_MAX_PACKET]);
/* Fills a report with the first of these bytes, and returns how many it holds. */
size_t ev2400_fill_report(const uint8_t *bytes, size_t count, uint8_t report[EV2400_REPORT_BYTES]);

/* Starts zeroed. */
typedef struct {
    uint8_t bytes[EV2400_MAX_PACKET + EV2400_REPORT_BYTES];
    size_t count;
} Ev2400Receiver;

typedef enum {
    EV2400_INCOMPLETE,
    EV2400_COMPLETE,
    EV2400_GARBLED,
} Ev2400Progress;

/* Unless the packet is incomplete, the receiver then starts afresh. */
Ev2400Progress ev2400_receive(Ev2400Receiver *receiver, const uint8_t report[EV2400_REPORT_BYTES],
                              Ev2400Packet *packet);
