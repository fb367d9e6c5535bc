#include "drivers/board/ev2400_packet.h"

#include <string.h>

#include "firmware_testmode/protocol/afe_crc.h"

#define REPORT_ID 0x3F
#define REPORT_HEADER 2
#define REPORT_ROOM (EV2400_REPORT_BYTES - REPORT_HEADER)
#define FIRST_BYTE 0xAA
#define LAST_BYTE 0x55

enum {
    AT_TAG = 1,
    AT_ID = 2,
    AT_LENGTH = 5,
    AT_PAYLOAD = 6,
};

/* It has the polynomial and the start of the AFE's. */
static uint8_t crc_up_to(const uint8_t *bytes, size_t end)
{
    uint8_t crc = 0;

    for (size_t i = AT_TAG; i < end; i++)
        crc = afe_crc(crc, bytes[i]);
    return crc;
}

size_t ev2400_encode(const Ev2400Packet *packet, uint8_t bytes[EV2400_MAX_PACKET])
{
    const uint8_t header[AT_PAYLOAD] = {FIRST_BYTE, packet->tag,  (uint8_t)packet->id, (uint8_t)(packet->id >> 8),
                                        0,          packet->count};
    size_t end = AT_PAYLOAD + (size_t)packet->count;

    memcpy(bytes, header, sizeof header);
    memcpy(bytes + AT_PAYLOAD, packet->payload, packet->count);
    bytes[end] = crc_up_to(bytes, end);
    bytes[end + 1] = LAST_BYTE;
    return end + 2;
}

size_t ev2400_fill_report(const uint8_t *bytes, size_t count, uint8_t report[EV2400_REPORT_BYTES])
{
    size_t held = count < REPORT_ROOM ? count : REPORT_ROOM;

    memset(report, 0, EV2400_REPORT_BYTES);
    report[0] = REPORT_ID;
    report[1] = (uint8_t)held;
    memcpy(report + REPORT_HEADER, bytes, held);
    return held;
}

static Ev2400Progress decode(const uint8_t *bytes, size_t count, Ev2400Packet *packet)
{
    if (count > 0 && bytes[0] != FIRST_BYTE)
        return EV2400_GARBLED;

    size_t end = AT_PAYLOAD + (count > AT_LENGTH ? (size_t)bytes[AT_LENGTH] : 0);
    if (count < end + 2)
        return EV2400_INCOMPLETE;
    if (bytes[end] != crc_up_to(bytes, end) || bytes[end + 1] != LAST_BYTE)
        return EV2400_GARBLED;
    *packet =
        (Ev2400Packet){bytes[AT_TAG], (uint16_t)(bytes[AT_ID] | bytes[AT_ID + 1] << 8), .count = bytes[AT_LENGTH]};
    memcpy(packet->payload, bytes + AT_PAYLOAD, packet->count);
    return EV2400_COMPLETE;
}

Ev2400Progress ev2400_receive(Ev2400Receiver *receiver, const uint8_t report[EV2400_REPORT_BYTES], Ev2400Packet *packet)
{
    Ev2400Progress progress = EV2400_GARBLED;

    if (report[0] == REPORT_ID && report[1] <= REPORT_ROOM) {
        memcpy(receiver->bytes + receiver->count, report + REPORT_HEADER, report[1]);
        receiver->count += report[1];
        progress = decode(receiver->bytes, receiver->count, packet);
    }
    if (progress != EV2400_INCOMPLETE)
        receiver->count = 0;
    return progress;
}
