/* Reads a text file however an editor or a spreadsheet saved it. */
#pragma once

#include "common/error.h"

/* Far above any real board, bench or limits file. */
#define TEXT_FILE_MAX_BYTES (4u << 20)

/* The file as UTF-8 with "\n" line ends and no byte-order mark. Takes Unicode, Windows-1252, and the code pages of
 * Japanese and Chinese. Fails with BMS_ERROR_USAGE, naming the file and what it seems to be: another code page, a
 * mixture, an office document. The caller frees. */
char *text_file_read(const char *path, GError **error);
/* Likewise, and adds a line to `warnings` if the code page is in doubt. */
char *text_file_read_warning(const char *path, GString *warnings, GError **error);

/* UTF-8 text with ASCII in place of what word processors and East Asian keyboards make of it: full-width forms, curly
 * quotes, dashes, and special or invisible spaces. The caller frees. */
char *text_plain(const char *text);

/* Cuts the blanks off both ends of UTF-8 text, in place, and returns its new start. Also takes the no-break spaces that
 * come with text pasted from documents. */
char *text_trim(char *text);
