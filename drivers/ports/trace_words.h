/* The vocabulary that writing and reading a trace share. */
#pragma once

#include <math.h>

#include "drivers/ports/trace_file.h"

static const char *const KINDS[] = {
    [TRACE_BEGIN] = "begin",
    [TRACE_PORT] = "port",
    [TRACE_OPEN] = "open",
    [TRACE_WRITE] = ">",
    [TRACE_READ] = "<",
    [TRACE_CLEAR] = "clear",
    [TRACE_WAIT] = "wait",
    [TRACE_TIME] = "time",
    [TRACE_STOP] = "stop",
    [TRACE_RESUME] = "resume",
    [TRACE_END] = "end",
    [TRACE_TASK] = "task",
    NULL,
};
static const char *const LINKS[] = {
    [PORT_LINK_TCP] = "tcp",
    [PORT_LINK_SERIAL] = "serial",
    [PORT_LINK_USBTMC] = "usbtmc",
    [PORT_LINK_VICP] = "vicp",
    [PORT_LINK_VXI11] = "vxi11",
    [PORT_LINK_GPIB] = "gpib",
    [PORT_LINK_MPSSE] = "mpsse",
    [PORT_LINK_I2C_DEV] = "i2c-dev",
    [PORT_LINK_EV2400] = "ev2400",
    [PORT_LINK_PROCESS] = "process",
    NULL,
};
static const char *const CODES[] = {
    [BMS_ERROR_USAGE] = "usage",
    [BMS_ERROR_BENCH] = "bench",
    [BMS_ERROR_TIMEOUT] = "timeout",
    [BMS_ERROR_BOARD] = "board",
    [BMS_ERROR_STORE] = "store",
    [BMS_ERROR_ABORTED] = "aborted",
    NULL,
};
static const char ESCAPED[] = "\n\r\t\\\"";
static const char ESCAPE_LETTERS[] = "nrt\\\"";

/* The real clock's readings are whole microseconds times 1e-6, which is not always the double nearest to the decimal.
 * So six decimals stand for that product, and any other time is written in full. */
static inline double from_microseconds(double time_s)
{
    return round(time_s * 1e6) * 1e-6;
}
