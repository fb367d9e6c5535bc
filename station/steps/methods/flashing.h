/* Putting an image on a board, and proving that its calibration came through. */
#pragma once

#include "fixtures/links/programming.h"
#include "station/steps/step_type.h"

typedef enum {
    FLASHING_TESTMODE,
    FLASHING_APPLICATION,
} FlashingImage;

/* "testmode" or "application" */
const char *flashing_image_name(FlashingImage image);
/* The image that the board file names; else one that `bms-station images` has left beside it; else the shipped one. The
 * caller frees. */
char *flashing_image_path(const BoardFile *board, FlashingImage image);
/* Fails with BMS_ERROR_USAGE unless mspdebug can program the board's MCU. */
bool flashing_check_mcu(const BoardFile *board, GError **error);
/* Likewise, and if that image says that it was built with other settings than the board file's. */
bool flashing_check_settings(const BoardFile *board, FlashingImage image, GError **error);

typedef struct {
    FlashingImage image;
    const McuMemory *mcu;
    bool simulated;
    bool check_record;         /* nothing is erased unless the programmer finds `record` in the MCU */
    const Calibration *record; /* NULL for none */
    Step *step;                /* of a run, which may refuse the serial in the MCU before anything is erased; or NULL */
} FlashingJob;

/* Starts zeroed. */
typedef struct {
    char *image;       /* its file's name and checksum, once it has been verified */
    char *calibration; /* the record that the MCU held before, as trims_describe() gives it */
} FlashingResult;

void flashing_result_clear(FlashingResult *result);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(FlashingResult, flashing_result_clear)

/* Loads the port's image into a powered MCU. Fails unless it verifies, and both slots of the record are byte for byte
 * as before. An application that fails so is erased again, unless the failure is a stop. */
bool flashing_load(Port *port, const FlashingJob *job, FlashingResult *result, GError **error);

/* A job for this board, with no record to check. */
FlashingJob flashing_job(const BoardFile *board, const char *driver, FlashingImage image);
/* Fails with BMS_ERROR_USAGE unless the bench has a programmer. */
bool flashing_is_possible(const Equipment *equipment, GError **error);
/* flashing_load() on the bench: powers and wakes the board first, and leaves it so. */
bool flashing_load_on_bench(Step *step, const FlashingJob *job, FlashingResult *result, GError **error);
