/* Forwards a folder's ended runs to the factory's server, exactly once.
 *
 * A run is one transaction there, and its id is unique. Runs go in the order in which they ended, so the server always
 * holds a folder's first so many, and can itself be asked how many. Nothing is noted in the folder: sync never holds up
 * a station, and needs no care after a kill, or after either side was restored from a backup. */
#pragma once

#include "reports/store/database.h"

/* `server` comes from server_open(). Adds to `*sent` as it goes, also where it then fails. */
bool sync_folder(const char *folder, Database *server, unsigned *sent, GError **error);
