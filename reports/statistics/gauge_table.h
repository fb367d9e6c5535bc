/* Finds the table in a gauge file, and cuts it into cells. */
#pragma once

#include "common/error.h"
#include "reports/statistics/gauge_heading.h"

typedef struct {
    GPtrArray *cells;
    unsigned line;
} GaugeRow;

typedef struct {
    char separator;
    GaugeHeading *heading; /* has parts and values */
    unsigned heading_line;
    GArray *rows;       /* of GaugeRow; at least one */
    unsigned summaries; /* rows of averages or ranges, which are left out */
} GaugeTable;

/* Also leaves out titles, comments and empty rows. `appraiser` is as for gauge_names_new(). Fails with BMS_ERROR_USAGE.
 */
GaugeTable *gauge_table_read(const char *path, const char *appraiser, GError **error);
void gauge_table_free(GaugeTable *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GaugeTable, gauge_table_free)
