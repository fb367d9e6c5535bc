/* The runs of one report. They are loaded one at a time, so a report may be far larger than memory, and may go over
 * them more than once. The first failure to load is kept, and ends the list. */
#pragma once

#include "reports/store/archive.h"

typedef struct RunList RunList;

/* These borrow the Records, or the archive. */
RunList *run_list_of_records(const GPtrArray *records);
RunList *run_list_select(Archive *archive, const RunFilter *filter, GError **error);
/* A list of just one of the runs. It borrows what `runs` does. */
RunList *run_list_part(const RunList *runs, guint index);
void run_list_free(RunList *runs);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(RunList, run_list_free)

/* What a format needs and no run knows. Texts may be NULL. */
typedef struct {
    const char *part_number;
    const char *revision;
    const char *location;
    guint32 process_code;
} ReportSettings;

/* They start zeroed, for the caller to fill in. A part takes them over. */
ReportSettings *run_list_settings(RunList *runs);

guint run_list_length(const RunList *runs);

/* Valid until the next of these calls. NULL beyond the end. A summary may lack steps and facts. */
const Record *run_list_at(RunList *runs, guint index);
const Record *run_list_summary_at(RunList *runs, guint index);

/* The board is known to have been tested again since. */
bool run_list_is_superseded(const RunList *runs, guint index);

bool run_list_check(const RunList *runs, GError **error);
