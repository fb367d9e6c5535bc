#include "firmware_testmode/core/registers.h"

#include "firmware_testmode/protocol/afe_crc.h"

/* The longest transfer is seven bytes, which take 0.9 ms at 72 kHz: the slowest bus that a port may run. Another
 * millisecond is for the timer's resolution. */
#define TRANSFER_MS 2
#define BQ76925_FIRST_ADDRESS 0x20

bool turn_has_time(const Firmware *firmware, uint16_t needed_ms)
{
    return config_of(firmware)->application_only ||
           (uint16_t)((uint16_t)hal_time_ms(firmware->hal) - firmware->turn_began_ms + needed_ms) <= firmware->turn_ms;
}

void turn_fail(Firmware *firmware, ProtocolResult result)
{
    if (turn_sound(firmware))
        firmware->result = (uint8_t)result;
}

static uint8_t address_of(const Firmware *firmware, uint8_t number)
{
    return has_bq76925(firmware) ? (uint8_t)(BQ76925_FIRST_ADDRESS + number) : config_of(firmware)->afe_address;
}

static bool has_crc(const Firmware *firmware)
{
    return has_bq76925(firmware) || config_of(firmware)->afe_crc;
}

/* The data stands in firmware->transferred after the register number, which a bq76925 takes in its address instead. */
static bool transfer(Firmware *firmware, uint8_t number, uint8_t out_count, uint8_t in_count)
{
    uint8_t *data = firmware->transferred + 1;
    uint8_t numbered = !has_bq76925(firmware);

    firmware->transferred[0] = number;
    if (!turn_has_time(firmware, TRANSFER_MS))
        turn_fail(firmware, PROTOCOL_GRANT_TOO_SHORT);
    return turn_sound(firmware) && hal_i2c_transfer(firmware->hal, address_of(firmware, number), data - numbered,
                                                    (uint8_t)(out_count + numbered), data, in_count);
}

/* Leaves the values side by side in firmware->transferred. */
static bool read_once(Firmware *firmware, uint8_t first, uint8_t count)
{
    uint8_t *data = firmware->transferred + 1;

    if (!has_crc(firmware))
        return transfer(firmware, first, 0, count);
    if (!transfer(firmware, first, 0, (uint8_t)(2 * count)) ||
        afe_crc(afe_crc(0, (uint8_t)(address_of(firmware, first) << 1 | 1)), data[0]) != data[1])
        return false;
    data[1] = data[2];
    return count == 1 || afe_crc(0, data[2]) == data[3];
}

/* A bq769x0's CRC does not cover the register number, so it is read until two reads agree. */
static uint16_t read_agreed(Firmware *firmware, uint8_t first, uint8_t count)
{
    const uint8_t *data = firmware->transferred + 1;
    bool have_one = false;
    uint16_t previous = 0;

    for (int i = 0; i < 2 * REGISTER_TRIES; i++) {
        if (!read_once(firmware, first, count))
            continue;

        uint16_t latest = count == 1 ? data[0] : (uint16_t)((unsigned)data[0] << 8 | data[1]);
        if (has_bq76925(firmware) || (have_one && latest == previous))
            return latest;
        previous = latest;
        have_one = true;
    }
    turn_fail(firmware, PROTOCOL_AFE_SILENT);
    return 0;
}

uint8_t register_read(Firmware *firmware, uint8_t number)
{
    return (uint8_t)read_agreed(firmware, number, 1);
}

uint16_t register_read_pair(Firmware *firmware, uint8_t first)
{
    return read_agreed(firmware, first, 2);
}

bool register_write_once(Firmware *firmware, uint8_t number, uint8_t value)
{
    uint8_t crc = afe_crc(0, (uint8_t)(address_of(firmware, number) << 1));

    if (!has_bq76925(firmware))
        crc = afe_crc(crc, number);
    firmware->transferred[1] = value;
    firmware->transferred[2] = afe_crc(crc, value);
    return transfer(firmware, number, has_crc(firmware) ? 2 : 1, 0);
}

bool register_change(Firmware *firmware, uint8_t number, uint8_t mask, uint8_t bits)
{
    for (int writes = 0;; writes++) {
        uint8_t value = register_read(firmware, number);

        if ((value & mask) == bits)
            return writes > 0;
        if (writes == REGISTER_TRIES) {
            turn_fail(firmware, PROTOCOL_AFE_IGNORED);
            return true;
        }
        register_write_once(firmware, number, (uint8_t)((value & ~mask) | bits));
    }
}

bool register_answers(Firmware *firmware)
{
    for (int i = 0; i < REGISTER_TRIES; i++) {
        if (transfer(firmware, 0, 0, 1))
            return true;
    }
    return false;
}
