/* The portable core of the firmware, as a port sees it. It has no heap and no globals, and is right where
 * `int` has 16 bits. */
#pragma once

#include "firmware_testmode/core/state.h"

/* After every reset. The port provides the memory, with any contents. `config` must outlive the firmware; an image
 * built with FIRMWARE_CONFIG_HEADER passes NULL. The test-mode build then holds its own supply on and waits: it leaves
 * the AFE alone, and recovers from no fault. */
void firmware_start(Firmware *firmware, Hal *hal, const FirmwareConfig *config);

/* Does what is due. Returns how many milliseconds the MCU may sleep unless an event below comes first: 1000 at
 * most. It returns within 500 ms, so a port feeds its watchdog once for each call.  */
uint16_t firmware_poll(Firmware *firmware);

/* In standby the port sleeps as deeply as its timer and its I2C target allow. That timer may be off by 15 %. */
bool firmware_in_standby(const Firmware *firmware);

/* Events, which may come from interrupts. They only move bytes: firmware_poll() must follow. The mailbox is the I2C
 * target at PROTOCOL_MAILBOX_ADDRESS; `_begin` is its address being matched, `_end` a stop. A board file
 * with `mailbox = no` needs no mailbox calls. */
void firmware_mailbox_begin(Firmware *firmware, bool station_reads);
void firmware_mailbox_receive(Firmware *firmware, uint8_t byte);
uint8_t firmware_mailbox_send(Firmware *firmware);
void firmware_mailbox_end(Firmware *firmware);
void firmware_serial_receive(Firmware *firmware, uint8_t byte);

/* The AFE's ALERT has become asserted. Beside a bq76925 this opens the discharge FET at once, so there it must come
 * from the pin's interrupt. Beside a bq769x0 it does nothing, and need not be called. */
void firmware_alert(Firmware *firmware);
