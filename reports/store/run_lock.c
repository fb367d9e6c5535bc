#include "reports/store/run_lock.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define LOCK_NAME "results.lock"

/* Locks of the open file description, unlike classic ones, also work between two stores in one process. */
static Descriptor take(const char *folder, struct flock lock, const char *if_taken, GError **error)
{
    g_autofree char *path = g_build_filename(folder, LOCK_NAME, NULL);
    Descriptor file = open(path, (lock.l_type == F_WRLCK ? O_RDWR : O_RDONLY) | O_CREAT | O_CLOEXEC, 0666);

    if (file >= 0 && fcntl(file, F_OFD_SETLK, &lock) == 0)
        return file;
    if (errno == EAGAIN)
        bms_set_error(error, BMS_ERROR_STORE, "%s: %s", folder, if_taken);
    else
        g_propagate_error(error, file_error(path, errno));
    if (file >= 0)
        close(file);
    return -1;
}

Descriptor run_lock_take(const char *folder, gint64 run, GError **error)
{
    return take(folder, (struct flock){.l_type = F_RDLCK, .l_start = run, .l_len = 1},
                "its store is being salvaged; start the station again afterwards", error);
}

Descriptor run_lock_take_all(const char *folder, GError **error)
{
    return take(folder, (struct flock){.l_type = F_WRLCK}, "a board is being tested; close the stations first", error);
}

bool run_lock_is_held(const char *folder, gint64 run)
{
    g_autofree char *path = g_build_filename(folder, LOCK_NAME, NULL);
    struct flock lock = {.l_type = F_WRLCK, .l_start = run, .l_len = 1};
    g_auto(Descriptor) file = open(path, O_RDONLY | O_CLOEXEC);

    if (file < 0)
        return errno != ENOENT;
    return fcntl(file, F_OFD_GETLK, &lock) != 0 || lock.l_type != F_UNLCK;
}
