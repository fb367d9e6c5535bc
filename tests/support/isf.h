/* A Tektronix .isf file is the scope's preamble and its CURVE? reply, one after the other. */
#pragma once

#include <string.h>

#include "common/error.h"
#include "drivers/instruments/block.h"
#include "drivers/instruments/waveform.h"

/* Hands the file's first record to the driver's decoder. */
static inline Waveform *isf_decode(const uint8_t *bytes, size_t size, GError **error)
{
    const uint8_t *curve = size > 0 ? memmem(bytes, size, ":CURV", 5) : NULL;
    const uint8_t *mark = curve != NULL ? memchr(curve, '#', size - (size_t)(curve - bytes)) : NULL;
    size_t left = mark != NULL ? size - (size_t)(mark - bytes) : 0;
    Block block = {0};

    if (mark == NULL || block_find(mark, left, &block) != BLOCK_FOUND || block.length > left - block.start) {
        bms_set_error(error, BMS_ERROR_BENCH, "the waveform has no whole block of samples");
        return NULL;
    }

    g_autofree char *preamble = g_strndup((const char *)bytes, size - left);
    return waveform_decode_tektronix(preamble, mark + block.start, block.length, error);
}
