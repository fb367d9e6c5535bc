/* A report on its way into a file, which is replaced whole or not at all, keeping a link to it. A device, a pipe, or
 * the file behind /dev/stdout or /dev/stderr is written to as a stream. The first failure is kept for output_finish().
 * A process that is killed may leave a hidden draft, .export-*, beside the file. */
#pragma once

#include "common/error.h"

typedef struct Output Output;

/* A NULL path is standard output. */
Output *output_new(const char *path);
/* Unless it was finished, an earlier file stays as it was. */
void output_free(Output *output);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Output, output_free)

/* Append to this. It is the same string throughout. */
GString *output_text(Output *output);
/* Writes out the text so far, and empties it. False once anything has failed. */
bool output_flush(Output *output);

/* Fails with BMS_ERROR_STORE. */
bool output_finish(Output *output, GError **error);
