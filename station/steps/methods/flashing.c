#include "station/steps/methods/flashing.h"

#include <string.h>

#include "firmware_testmode/protocol/protocol.h"
#include "fixtures/files/board_firmware.h"
#include "fixtures/files/data_files.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/trims.h"

const char *flashing_image_name(FlashingImage image)
{
    return image == FLASHING_APPLICATION ? "application" : "testmode";
}

/* False for a file that cannot be used, and for an image without a stamp: one of release 0.1.0, or a user's own. */
static bool read_stamp(const BoardFile *board, const char *path, int32_t values[SETTINGS_COUNT])
{
    const size_t mark_bytes = strlen(SETTINGS_STAMP_MARK);
    const size_t value_bytes = (size_t)SETTINGS_COUNT * SETTINGS_VALUE_BYTES;
    const McuMemory *mcu = mcu_memory_find(board->firmware.mcu);
    g_autoptr(GBytes) image = mcu != NULL ? mcu_memory_load_image(mcu, path, NULL) : NULL;
    size_t size = 0;
    const uint8_t *memory = image != NULL ? g_bytes_get_data(image, &size) : NULL;
    const uint8_t *stamp = memory != NULL ? memmem(memory, size - value_bytes, SETTINGS_STAMP_MARK, mark_bytes) : NULL;

    for (size_t i = 0; stamp != NULL && i < SETTINGS_COUNT; i++)
        values[i] = (int32_t)protocol_get_32(stamp + mark_bytes + SETTINGS_VALUE_BYTES * i);
    return stamp != NULL;
}

static char *shipped_path(const BoardFile *board, const char *release, FlashingImage image)
{
    g_autofree char *relative = g_strdup_printf("share/bms-station/firmware/%s%s-%s.hex", board->firmware.board,
                                                release, flashing_image_name(image));

    return data_install_path(relative);
}

/* A shipped board whose settings have changed keeps images with its former ones, for users' copies of its file. */
static char *choose_shipped(const BoardFile *board, FlashingImage image)
{
    g_autofree char *former = shipped_path(board, "-0.1.0", image);
    int32_t values[SETTINGS_COUNT];

    if (read_stamp(board, former, values)) {
        g_autofree char *difference = board_firmware_difference(board, values);

        if (difference == NULL)
            return g_steal_pointer(&former);
    }
    return shipped_path(board, "", image);
}

char *flashing_image_path(const BoardFile *board, FlashingImage image)
{
    g_autofree char *section = g_strconcat("step.flash_", flashing_image_name(image), NULL);
    g_autofree char *folder = g_path_get_dirname(ini_path(board->ini));
    g_autofree char *name = g_strdup_printf("%s-%s.hex", board->firmware.board, flashing_image_name(image));
    g_autofree char *beside = g_build_filename(folder, name, NULL);
    const char *own = ini_text(board->ini, section, "image", "");
    int32_t values[SETTINGS_COUNT];

    if (own[0] != '\0')
        return g_path_is_absolute(own) ? g_strdup(own) : g_build_filename(folder, own, NULL);
    return read_stamp(board, beside, values) ? g_steal_pointer(&beside) : choose_shipped(board, image);
}

bool flashing_check_mcu(const BoardFile *board, GError **error)
{
    if (!board->firmware.present)
        return bms_fail(error, BMS_ERROR_USAGE, "%s has link = none, so the station loads no firmware into it",
                        board->name);
    return mcu_memory_find(board->firmware.mcu) != NULL ||
           bms_fail(
               error, BMS_ERROR_USAGE,
               "the station loads only an msp430fr2155 or an msp430g2553, and this board's mcu is %s; load it with "
               "its own tools",
               board->firmware.mcu);
}

bool flashing_check_settings(const BoardFile *board, FlashingImage image, GError **error)
{
    g_autofree char *path = flashing_image_path(board, image);
    int32_t values[SETTINGS_COUNT];
    g_autofree char *difference = read_stamp(board, path, values) ? board_firmware_difference(board, values) : NULL;

    return flashing_check_mcu(board, error) &&
           (difference == NULL ||
            bms_fail(error, BMS_ERROR_USAGE, "%s was built for %s; make this board file's own with bms-station images",
                     path, difference));
}

void flashing_result_clear(FlashingResult *result)
{
    g_clear_pointer(&result->image, g_free);
    g_clear_pointer(&result->calibration, g_free);
}

/* This is also what shows that the programmer is on the board that was tested, and not on its neighbour. */
static bool check_record(const FlashingJob *job, const StoreMemory *store, FlashingResult *result, GError **error)
{
    g_autofree char *expected = trims_describe(job->record);
    Calibration found;
    bool present = programmer_decode_store(job->mcu, store, &found);

    result->calibration = trims_describe(present ? &found : NULL);
    if (present && job->step != NULL && !bring_up_check_serial(job->step, &found, error))
        return false;
    return !job->check_record || strcmp(result->calibration, expected) == 0 ||
           bms_fail(error, BMS_ERROR_BENCH,
                    "the programmer is not on the board that was tested, so nothing was loaded: it reads the record "
                    "\"%s\", and not \"%s\"",
                    result->calibration, expected);
}

static bool load_and_compare(const Programmer *programmer, const StoreMemory *before, char **image, GError **error)
{
    StoreMemory after;

    if (!programmer_load(programmer, &after, image, error))
        return false;
    return memcmp(before, &after, sizeof after) == 0 ||
           bms_fail(error, BMS_ERROR_BENCH,
                    "loading changed the calibration's memory, which the programmer must not erase; once that is put "
                    "right, bms-station calibration --restore writes the record again");
}

bool flashing_load(Port *port, const FlashingJob *job, FlashingResult *result, GError **error)
{
    Programmer programmer = {port, job->mcu, job->simulated ? job->record : NULL};
    GError *problem = NULL;
    StoreMemory before;

    if (!programmer_read_store(&programmer, &before, error) || !check_record(job, &before, result, error))
        return false;
    if (load_and_compare(&programmer, &before, &result->image, &problem))
        return true;
    if (job->image == FLASHING_APPLICATION && !bms_error_is(problem, BMS_ERROR_ABORTED))
        g_prefix_error(&problem, programmer_erase(&programmer, NULL) ? "the application was erased again: "
                                                                     : "the board may hold the application: ");
    g_propagate_error(error, problem);
    return false;
}

FlashingJob flashing_job(const BoardFile *board, const char *driver, FlashingImage image)
{
    return (FlashingJob){.image = image,
                         .mcu = mcu_memory_find(board->firmware.mcu),
                         .simulated = strcmp(driver, PROGRAMMER_SIMULATOR) == 0};
}

bool flashing_is_possible(const Equipment *equipment, GError **error)
{
    return equipment->bench->programmer.driver != NULL ||
           bms_fail(error, BMS_ERROR_USAGE, "the bench file has no [programmer]");
}

bool flashing_load_on_bench(Step *step, const FlashingJob *job, FlashingResult *result, GError **error)
{
    g_autofree char *path = flashing_image_path(step->board, job->image);
    g_autoptr(Port) port = programming_open(step->fixture, path, error);

    /* A supervisor may hold the MCU in reset, and so off Spy-Bi-Wire, for most of its boot time. */
    return port != NULL && bring_up_power(step, error) &&
           clock_sleep_until(step->clock, board_woken_s(step->fixture) + step->board->firmware.boot_s, error) &&
           flashing_load(port, job, result, error);
}
