/* The test commands. None of this is in an application image. */
#pragma once

#include "firmware_testmode/core/registers.h"

/* link.c: answers a pending request. */
void link_answer(Firmware *firmware);
/* From an interrupt. */
void link_receive_serial(Firmware *firmware, uint8_t byte);

/* Carries out the pending request, and leaves the reply's payload, length and result in firmware->reply. */
void command_run(Firmware *firmware);
/* What test mode does between requests. Returns the milliseconds until it must be called again. */
uint16_t command_poll(Firmware *firmware);

static inline uint8_t *command_request(Firmware *firmware)
{
    return firmware->request.bytes + PROTOCOL_AT_PAYLOAD;
}

static inline uint8_t *command_reply(Firmware *firmware)
{
    return firmware->reply + PROTOCOL_AT_PAYLOAD;
}

/* command_reply.c: these append to the reply's payload. */
void command_add_8(Firmware *firmware, uint8_t value);
void command_add_16(Firmware *firmware, uint16_t value);
void command_add_32(Firmware *firmware, uint32_t value);

/* Each of the following has had its payload's length checked, and leaves its result in the turn's. */

/* command_readings.c */
void command_read_cells(Firmware *firmware);
void command_read_current(Firmware *firmware);
void command_read_thermistors(Firmware *firmware);
void command_read_lmt01(Firmware *firmware);
void command_read_sensing(Firmware *firmware);
void command_read_reference(Firmware *firmware);
void command_supervise(Firmware *firmware);
void command_send_status_frame(Firmware *firmware);

/* command_calibration.c */
void command_read_calibration(Firmware *firmware);
void command_write_calibration(Firmware *firmware);

/* command_switches.c */
void command_set_fets(Firmware *firmware);
void command_set_balancing(Firmware *firmware);
void command_set_overrides(Firmware *firmware);
void command_standby(Firmware *firmware, bool timed);
void command_prepare_ship(Firmware *firmware);
void command_ship(Firmware *firmware);
void command_run_application(Firmware *firmware);
void command_stop_application(Firmware *firmware);
