/* mspdebug as a port, so that its work is traced and replayed like any instrument's, with no need of the image. Each
 * write, with one command on a line, starts it once; the commands are its arguments, since its embedded mode can hang
 * in version 0.22. Reads give MSPDEBUG_IMAGE_LINE, and then what a port of process_port.h does. */
#pragma once

#include "drivers/ports/port.h"
#include "drivers/programmer/mspdebug_version.h"

/* The file in which commands find the image, as all of main memory. */
#define MSPDEBUG_IMAGE_FILE "image.bin"
/* Followed by the name of the image's file, and the SHA-256 of MSPDEBUG_IMAGE_FILE. */
#define MSPDEBUG_IMAGE_LINE "bms-station: image "

typedef struct {
    const char *program; /* a path, or a name to look for in PATH */
    const char *driver;
    const char *device;     /* a terminal; "" for USB */
    const char *usb_serial; /* "" for the first programmer found */
} MspdebugSetup;

/* Reads and checks the image (BMS_ERROR_USAGE), and that the program is there and new enough (BMS_ERROR_BENCH). Touches
 * no programmer. The caller frees. */
Port *mspdebug_port_open(const MspdebugSetup *setup, const McuMemory *mcu, const char *image_path, Clock *clock,
                         GError **error);
