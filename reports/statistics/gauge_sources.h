/* Where gauge studies come from. Each function gives GaugeStudies, one for each measurement and at least one, which the
 * caller frees; or fails with BMS_ERROR_USAGE. */
#pragma once

#include "reports/statistics/gauge.h"
#include "reports/store/archive.h"

/* As GaugeFileOptions.appraiser: one person took all the readings. */
#define GAUGE_NO_APPRAISER "none"

typedef struct {
    const char *appraiser; /* the title of that column; NULL to go by the usual names */
    char decimal_mark;     /* '\0' to go by what the file shows */
    GPtrArray *notes;      /* is given a string for all that was left out or assumed; may be NULL */
} GaugeFileOptions;

/* A table of parts, appraisers and values, in the layouts of docs/statistics.md, however a spreadsheet saved it. */
GPtrArray *gauge_read_file(const char *path, const GaugeFileOptions *options, GError **error);

typedef enum {
    APPRAISER_OPERATOR,
    APPRAISER_STATION,
    APPRAISER_BENCH,
} Appraiser;

/* Each serial is a part. Takes the runs that ended on a sound bench, and the measurements that match the pattern, which
 * may be NULL. May also fail as the archive does. */
GPtrArray *gauge_read_runs(Archive *archive, const RunFilter *filter, const char *pattern, Appraiser appraiser,
                           GError **error);
