/* The one error domain. An error's code says whose fault it is, and so decides the verdict and the exit status.
 * Its message names the thing, what happened and what to try. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define BMS_ERROR (bms_error_quark())

typedef enum {
    BMS_ERROR_USAGE,   /* a bad option or file */
    BMS_ERROR_BENCH,   /* an instrument, a cable or the fixture; says nothing of the board */
    BMS_ERROR_TIMEOUT, /* a bench fault too: something stayed silent past its deadline */
    BMS_ERROR_BOARD,   /* the board did not do what a good one does */
    BMS_ERROR_STORE,   /* results cannot be kept or read */
    BMS_ERROR_ABORTED, /* the operator or a signal stopped the run */
    BMS_ERROR_REFUSED, /* the line's own rules do not let this board be tested here */
} BmsError;

GQuark bms_error_quark(void);

#define bms_set_error(error, code, ...) g_set_error(error, BMS_ERROR, code, __VA_ARGS__)

/* Sets the error and yields false: `return bms_fail(error, BMS_ERROR_BENCH, "...");` */
#define bms_fail(error, code, ...) (bms_set_error(error, code, __VA_ARGS__), false)

bool bms_error_is(const GError *error, BmsError code);
