/* What the readers of each format of image share. Every error is BMS_ERROR_USAGE. */
#pragma once

#include "drivers/programmer/mcu_memory.h"

typedef struct {
    const McuMemory *mcu;
    const char *path;
    uint8_t *memory; /* from main_start */
} Image;

/* Fails for an address that no image may write. */
bool image_put(Image *image, uint64_t address, uint8_t byte, GError **error);

/* Their errors name the file. */
bool image_read_text(Image *image, const char *text, GError **error);
bool image_read_elf(Image *image, int file, GError **error);
