/* Recognises the row of column names in a gauge table. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
    GAUGE_PART,
    GAUGE_APPRAISER,
    GAUGE_TRIAL,
    GAUGE_MEASUREMENT,
    GAUGE_UNIT,
    GAUGE_VALUE, /* of which a table may have several */
    GAUGE_UNUSED,
} GaugeRole;

#define GAUGE_COLUMN_ABSENT G_MAXUINT

typedef struct {
    char *title; /* as written */
    GaugeRole role;
    /* What the title of a column of values says of them all, as "A Trial 2 (mV)" does. NULL for what it leaves open. */
    char *says[GAUGE_VALUE];
} GaugeColumn;

typedef struct {
    GArray *columns;             /* of GaugeColumn */
    unsigned index[GAUGE_VALUE]; /* of the column that has the role, or GAUGE_COLUMN_ABSENT */
    unsigned known;              /* how many columns have a use */
    bool has_parts;
    bool has_values;
    char *doubt; /* why it cannot be used though it has both; or NULL */
} GaugeHeading;

/* The patterns of the names, compiled once for a file. */
typedef struct GaugeNames GaugeNames;

/* `appraiser` is the title of the appraisers' column, or NULL to go by the usual names. */
GaugeNames *gauge_names_new(const char *appraiser);
void gauge_names_free(GaugeNames *names);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GaugeNames, gauge_names_free)

GaugeHeading *gauge_heading_read(const GaugeNames *names, const GPtrArray *cells);
void gauge_heading_free(GaugeHeading *heading);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GaugeHeading, gauge_heading_free)

/* Whether a cell that should name a part or a trial says "Average", "Range" or the like. */
bool gauge_names_summary(const GaugeNames *names, const char *cell);
