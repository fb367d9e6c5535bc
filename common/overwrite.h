/* Keeps an output from being written over a file that is needed. Every option that names an output asks here first. */
#pragma once

#include "common/error.h"

typedef enum {
    WORKING_FILE_NONE,
    WORKING_FILE_STORE,
    WORKING_FILE_BACKUP,
    WORKING_FILE_SUMMARY,
    WORKING_FILE_RUN_REPORT,
    WORKING_FILE_TRACE,
    WORKING_FILE_SETTINGS,
    WORKING_FILE_LIMITS,
    WORKING_FILE_IMAGE,
    WORKING_FILE_PROGRAM,
} WorkingFile;

/* What the path leads to, by its place in any results folder or by its content. It need not exist yet. */
WorkingFile working_file_kind(const char *path);

/* Fails with BMS_ERROR_USAGE, naming `option`, if the path leads to a working file or to one of `inputs`, which is
 * NULL-terminated or NULL. Passes a NULL path. */
bool overwrite_check(const char *option, const char *path, const char *const *inputs, GError **error);
