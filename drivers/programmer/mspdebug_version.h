/* Whether the installed mspdebug can load an MCU at all. Every error but a stop is the bench's. */
#pragma once

#include "common/clock.h"
#include "drivers/programmer/mcu_memory.h"

/* mspdebug's simulator: 64 kB of memory that start erased in each session. */
#define PROGRAMMER_SIMULATOR "sim"

/* The path of `program`, which is a path or a name in PATH. The caller frees. */
char *mspdebug_find(const char *program, GError **error);

/* Asks for its version, which touches no programmer, and returns that as "version 0.25". Fails if it is too old for
 * this driver and MCU, and says what is needed. The caller frees. */
char *mspdebug_check_version(const char *program, const char *driver, const McuMemory *mcu, Clock *clock,
                             GError **error);
