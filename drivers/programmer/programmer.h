/* Loads an MSP430 through a port of mspdebug_port.h. Information memory is only ever read. Whatever keeps mspdebug from
 * its work is BMS_ERROR_BENCH, also an MCU that does not answer: nothing tells that from a bad contact. */
#pragma once

#include "drivers/programmer/mspdebug_port.h"
#include "firmware_testmode/protocol/calibration.h"

#define PROGRAMMER_MAX_STORE_BYTES 256

typedef struct {
    Port *port;
    const McuMemory *mcu;
    const Calibration *simulated_record; /* put into the simulator first; NULL for none, and for a real MCU */
} Programmer;

/* Both slots of the calibration record. */
typedef struct {
    uint8_t bytes[PROGRAMMER_MAX_STORE_BYTES];
} StoreMemory;

bool programmer_read_store(const Programmer *programmer, StoreMemory *store, GError **error);
/* The record in force; false if there is none. */
bool programmer_decode_store(const McuMemory *mcu, const StoreMemory *store, Calibration *calibration);

/* Erases main memory, writes all of it, compares all of it, and then reads the store. A difference gets a second try,
 * and is BMS_ERROR_BOARD only if it comes again the same. The caller frees `image`, which names what was loaded. */
bool programmer_load(const Programmer *programmer, StoreMemory *store, char **image, GError **error);

/* Leaves the MCU without a program that could start. */
bool programmer_erase(const Programmer *programmer, GError **error);
