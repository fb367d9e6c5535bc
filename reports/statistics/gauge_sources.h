/* Where gauge studies come from. Each function gives GaugeStudies, one for each measurement and at least one, which the
 * caller frees; or fails with BMS_ERROR_USAGE. */
#pragma once

#include "reports/statistics/gauge.h"
#include "reports/store/archive.h"

/* A table with the columns part, appraiser and value, however a spreadsheet saved it. */
GPtrArray *gauge_read_file(const char *path, GError **error);

typedef enum {
    APPRAISER_OPERATOR,
    APPRAISER_STATION,
    APPRAISER_BENCH,
} Appraiser;

/* Each serial is a part. Takes the runs that ended on a sound bench, and the measurements that match the pattern, which
 * may be NULL. May also fail as the archive does. */
GPtrArray *gauge_read_runs(Archive *archive, const RunFilter *filter, const char *pattern, Appraiser appraiser,
                           GError **error);
