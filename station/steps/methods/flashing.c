#include "station/steps/methods/flashing.h"

#include <string.h>

#include "fixtures/files/data_files.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/trims.h"

const char *flashing_image_name(FlashingImage image)
{
    return image == FLASHING_APPLICATION ? "application" : "testmode";
}

char *flashing_image_path(const BoardFile *board, FlashingImage image)
{
    g_autofree char *section = g_strconcat("step.flash_", flashing_image_name(image), NULL);
    g_autofree char *folder = g_path_get_dirname(ini_path(board->ini));
    g_autofree char *shipped =
        g_strdup_printf("share/bms-station/firmware/%s-%s.hex", board->firmware.board, flashing_image_name(image));
    const char *own = ini_text(board->ini, section, "image", "");

    if (own[0] == '\0')
        return data_install_path(shipped);
    return g_path_is_absolute(own) ? g_strdup(own) : g_build_filename(folder, own, NULL);
}

/* The first key that the application acts on and that the two files give differently, or NULL. */
static const char *find_other_setting(const BoardFile *board, const BoardFile *built)
{
    const struct {
        const char *key;
        double wanted;
        double built;
    } settings[] = {
#define SETTING(key, member) {key, board->member, built->member}
        SETTING("[cells] count", cell_count),
        SETTING("[upper_cells] input_ohm", upper.input_ohm),
        SETTING("[upper_cells] output_ohm", upper.output_ohm),
        SETTING("[shunt] mohm", shunt.ohm),
        SETTING("[protection] ov_mv", protection.ov_v),
        SETTING("[protection] ov_delay_s", protection.ov_delay_s),
        SETTING("[protection] uv_mv", protection.uv_v),
        SETTING("[protection] uv_delay_s", protection.uv_delay_s),
        SETTING("[protection] ocd_mv", protection.ocd_v),
        SETTING("[protection] ocd_delay_ms", protection.ocd_delay_s),
        SETTING("[protection] scd_mv", protection.scd_v),
        SETTING("[protection] scd_delay_us", protection.scd_delay_s),
        SETTING("[protection] charge_min_c", protection.charge_min_c),
        SETTING("[protection] charge_max_c", protection.charge_max_c),
        SETTING("[protection] discharge_min_c", protection.discharge_min_c),
        SETTING("[protection] discharge_max_c", protection.discharge_max_c),
        SETTING("[thermistors] count", thermistors.count),
#undef SETTING
    };

    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++) {
        if (settings[i].wanted != settings[i].built)
            return settings[i].key;
    }
    return NULL;
}

bool flashing_check_application(const BoardFile *board, GError **error)
{
    g_autofree char *relative = g_strdup_printf("share/bms-station/boards/%s.ini", board->firmware.board);
    g_autofree char *path = data_install_path(relative);

    if (ini_text(board->ini, "step.flash_application", "image", "")[0] != '\0' ||
        !g_file_test(path, G_FILE_TEST_EXISTS))
        return true;

    g_autoptr(BoardFile) built = board_file_load(path, error);
    if (built == NULL)
        return false;

    const char *key = find_other_setting(board, built);
    return key == NULL || bms_fail(error, BMS_ERROR_USAGE,
                                   "the shipped application of %s was built for another %s, and would not protect "
                                   "this board's cells; build your own, and name it as the image in "
                                   "[step.flash_application]",
                                   board->firmware.board, key);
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

bool flashing_is_possible(const Equipment *equipment, const void *settings, GError **error)
{
    (void)settings;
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
