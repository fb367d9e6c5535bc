#include "station/service/service_images.h"

#include <errno.h>
#include <gio/gio.h>

#include "common/overwrite.h"
#include "fixtures/files/board_firmware.h"
#include "fixtures/files/board_pins.h"
#include "fixtures/files/data_files.h"
#include "fixtures/links/afe.h"
#include "station/steps/methods/flashing.h"

static char *default_folder(const BoardFile *board)
{
    g_autofree char *shipped = data_install_path("share/bms-station/boards");
    g_autofree char *folder = g_path_get_dirname(ini_path(board->ini));

    return g_strdup(g_str_equal(folder, shipped) ? "." : folder);
}

static bool write_header(const char *header, const char *path, GError **error)
{
    g_autoptr(GError) problem = NULL;

    return g_file_set_contents(path, header, -1, &problem) || bms_fail(error, BMS_ERROR_USAGE, "%s", problem->message);
}

static bool build(const char *header, const char *name, const char *folder, GError **error)
{
    g_autofree char *script = data_install_path("share/bms-station/kit/firmware_testmode/tools/build_images.py");
    g_autofree char *out = g_strconcat("--out=", folder, NULL);
    g_autofree char *said = NULL;
    g_autoptr(GError) problem = NULL;
    g_autoptr(GSubprocess) process = g_subprocess_new(G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE |
                                                          G_SUBPROCESS_FLAGS_STDERR_MERGE,
                                                      &problem, "python3", "-B", script, out, name, "-", NULL);

    if (process == NULL || !g_subprocess_communicate_utf8(process, header, NULL, &said, NULL, &problem))
        return bms_fail(error, BMS_ERROR_USAGE, "building images needs python3, clang, lld and llvm: %s",
                        problem->message);
    return g_subprocess_get_successful(process) ||
           bms_fail(error, BMS_ERROR_USAGE, "the images were not built: %s", g_strchomp(said));
}

GStrv service_make_images(const char *board_name, const char *folder, bool only_header, GError **error)
{
    g_autoptr(BoardFile) board = data_board_load(board_name, error);

    if (board == NULL)
        return NULL;
    afe_of(board)->check_settings(board);
    if (!board->firmware.present)
        ini_reject(board->ini, "firmware", "link", "a board with link = none needs no images");
    if (!only_header && mcu_port_find(board->firmware.mcu) == NULL)
        ini_reject(board->ini, "firmware", "mcu",
                   "there is a port for the msp430fr2155 and the msp430g2553, but none for %s; --header gives what a "
                   "port of your own needs",
                   board->firmware.mcu);

    g_autofree char *header = board_firmware_header(board, error);
    g_autofree char *out = folder != NULL ? g_strdup(folder) : default_folder(board);
    g_autofree char *stem = g_build_filename(out, board->firmware.board, NULL);
    g_auto(GStrv) paths = g_new0(char *, 3);

    if (header == NULL)
        return NULL;
    if (g_mkdir_with_parents(out, 0777) != 0) {
        bms_set_error(error, BMS_ERROR_USAGE, "%s: %s", out, g_strerror(errno));
        return NULL;
    }
    if (only_header) {
        paths[0] = g_strconcat(stem, "-config.h", NULL);
        return write_header(header, paths[0], error) ? g_steal_pointer(&paths) : NULL;
    }
    paths[0] = g_strdup_printf("%s-%s.hex", stem, flashing_image_name(FLASHING_TESTMODE));
    paths[1] = g_strdup_printf("%s-%s.hex", stem, flashing_image_name(FLASHING_APPLICATION));
    for (GStrv path = paths; *path != NULL; path++) {
        if (working_file_kind(*path) != WORKING_FILE_IMAGE && !overwrite_check("--out", *path, NULL, error))
            return NULL;
    }
    return build(header, board->firmware.board, out, error) ? g_steal_pointer(&paths) : NULL;
}
