/* The memory of the MCUs that can be programmed, and images for it. */
#pragma once

#include <stdint.h>

#include "common/error.h"

/* Main memory ends with the reset vector, on every MSP430. */
#define MCU_MEMORY_END 0x10000U

typedef struct {
    const char *name;
    unsigned main_start;
    /* Within main memory: what locks the MCU, or changes its bootloader, unless it is left erased. */
    unsigned key_start;
    unsigned key_end;
    const char *key_name;
    /* The calibration record's two slots. */
    unsigned store_start;
    unsigned slot_bytes;
} McuMemory;

/* NULL for an MCU that it does not know. */
const McuMemory *mcu_memory_find(const char *name);

/* All of main memory as an Intel HEX, TI-TXT or ELF file would leave it: erased where the file says nothing. Fails with
 * BMS_ERROR_USAGE if the file is damaged or cut short, writes outside main memory or to the keys, or has no reset
 * vector. The caller frees. */
GBytes *mcu_memory_load_image(const McuMemory *mcu, const char *path, GError **error);
