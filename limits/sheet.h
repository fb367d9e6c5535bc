/* Finds the table in a limits file as a spreadsheet or an editor saved it, and cuts it into cells. */
#pragma once

#include "common/error.h"

#define SHEET_MAX_ROWS 10000u
#define SHEET_MAX_TITLE_LINES 1000u
#define SHEET_MAX_ROW_BYTES (64u << 10)

typedef enum {
    COLUMN_MEASUREMENT,
    COLUMN_LOW,
    COLUMN_HIGH,
    COLUMN_UNIT,
    COLUMN_GUARD, /* this and the next are optional */
    COLUMN_SOURCE,
    COLUMN_COUNT,
} Column;

typedef struct {
    char *cells[COLUMN_COUNT]; /* trimmed; "" where the file has none */
    unsigned line;
} SheetRow;

typedef struct {
    char separator;
    GArray *rows;  /* of SheetRow; at least one */
    char *warning; /* a line that names the other columns which hold something; or empty */
} Sheet;

/* Leaves out titles, comments, empty rows and other columns. Fails with BMS_ERROR_USAGE, naming file, line and cause.
 */
Sheet *sheet_parse(const char *path, const char *text, GError **error);
void sheet_free(Sheet *sheet);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sheet, sheet_free)

/* Fails with BMS_ERROR_USAGE and "PATH, line N: CAUSE". */
#define sheet_fail(error, path, line, ...) (sheet_set_error(error, path, line, __VA_ARGS__), false)
void sheet_set_error(GError **error, const char *path, unsigned line, const char *format, ...) G_GNUC_PRINTF(4, 5);
