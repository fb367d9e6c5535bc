/* A write goes to the slot that is not in force, and survives a power cut without relying on the CRC. A half-written
 * record has no marker. A half-erased one has its old sequence number or an invalid one: erasing only sets bits. */
#include "firmware_testmode/core/command.h"
#include "firmware_testmode/core/store.h"

void command_read_calibration(Firmware *firmware)
{
    uint8_t *record = command_reply(firmware);

    if (store_find(firmware, record) == CALIBRATION_INVALID)
        return;
    firmware->reply[PROTOCOL_AT_LENGTH] = store_record_bytes(firmware);
    if (store_load(firmware, (uint8_t)firmware->record_slot, record) == CALIBRATION_INVALID)
        turn_fail(firmware, PROTOCOL_STORE_FAILED);
}

static bool program(Hal *hal, uint8_t slot, const uint8_t *record, uint8_t count)
{
    hal_store_erase(hal, slot);
    /* A marker that outlived the erase would commit the record before it is whole. */
    if (hal_store_read(hal, slot, CALIBRATION_AT_MARKER) != 0xFF)
        return false;
    for (uint8_t i = CALIBRATION_AT_MARKER + 1; i < count; i++)
        hal_store_write(hal, slot, i, record[i]);
    for (uint8_t i = CALIBRATION_AT_MARKER + 1; i < count; i++) {
        if (hal_store_read(hal, slot, i) != record[i])
            return false;
    }
    hal_store_write(hal, slot, CALIBRATION_AT_MARKER, record[CALIBRATION_AT_MARKER]);
    return hal_store_read(hal, slot, CALIBRATION_AT_MARKER) == record[CALIBRATION_AT_MARKER];
}

void command_write_calibration(Firmware *firmware)
{
    uint8_t *record = command_request(firmware);

    if (store_sequence(firmware, record) == CALIBRATION_INVALID) {
        turn_fail(firmware, PROTOCOL_BAD_REQUEST);
        return;
    }

    int sequence = store_find(firmware, command_reply(firmware));
    uint8_t slot = firmware->record_slot == 0 ? 1 : 0;

    calibration_seal(record, sequence == CALIBRATION_INVALID ? 0 : (uint8_t)(sequence + 1));
    if (program(firmware->hal, slot, record, store_record_bytes(firmware)))
        firmware->record_slot = (int8_t)slot;
    else
        turn_fail(firmware, PROTOCOL_STORE_FAILED);
}
