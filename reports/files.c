#include "reports/files.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

void descriptor_close(Descriptor descriptor)
{
    close(descriptor);
}

GError *file_error(const char *path, int reason)
{
    bool full = reason == ENOSPC || reason == EDQUOT || reason == EFBIG;

    return g_error_new(BMS_ERROR, BMS_ERROR_STORE, "%s: cannot be written: %s; %s", path, g_strerror(reason),
                       full ? "the disk is full, so free some space" : "check the path and its permissions");
}

char *file_unused_name(const char *path, const char *reason)
{
    char *name = NULL;

    for (unsigned number = 1; name == NULL || g_file_test(name, G_FILE_TEST_EXISTS); number++) {
        g_free(name);
        name = g_strdup_printf("%s.%s-%u", path, reason, number);
    }
    return name;
}

bool file_write_all(Descriptor file, const char *bytes, size_t length)
{
    while (length > 0) {
        ssize_t count = TEMP_FAILURE_RETRY(write(file, bytes, length));

        if (count < 0)
            return false;
        bytes += count;
        length -= (size_t)count;
    }
    return true;
}

/* Returns 0, or an errno after removing the file. */
static int fill(Descriptor file, const char *path, const char *text)
{
    int reason;

    if (file < 0)
        return errno;
    reason = file_write_all(file, text, strlen(text)) && fdatasync(file) == 0 ? 0 : errno;
    if (reason != 0)
        unlink(path);
    return reason;
}

bool file_write_flushed(const char *path, const char *text, GError **error)
{
    g_auto(Descriptor) file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    int reason = fill(file, path, text);

    return reason == 0 || file_fail(error, path, reason);
}
