/* Makes a board's firmware from its board file. */
#pragma once

#include "common/error.h"

/* Writes the two images, or else only the header for a port of the user's own. Without a `folder` they go beside the
 * board file, where the station looks for them; a shipped board's go to the current folder. Returns their paths, which
 * the caller frees. Every error is BMS_ERROR_USAGE. */
GStrv service_make_images(const char *board_name, const char *folder, bool only_header, GError **error);
