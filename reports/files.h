/* Writing report files. Errors are BMS_ERROR_STORE. */
#pragma once

#include "common/error.h"

/* A file descriptor, or -1, that is closed on leaving scope. */
typedef int Descriptor;
void descriptor_close(Descriptor descriptor);
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(Descriptor, descriptor_close, -1)

/* The error for a path that cannot be written, where `reason` is an errno. */
GError *file_error(const char *path, int reason);
#define file_fail(error, path, reason) (g_propagate_error(error, file_error(path, reason)), false)

/* PATH.REASON-N, with the lowest N that is free: where to put a file aside. The caller frees. */
char *file_unused_name(const char *path, const char *reason);

/* On failure errno says why. */
bool file_write_all(Descriptor file, const char *bytes, size_t length);

/* Creates or overwrites a file, and flushes it to the disk. On failure none is left. */
bool file_write_flushed(const char *path, const char *text, GError **error);
