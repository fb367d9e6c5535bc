#include "reports/store/run_list.h"

typedef struct {
    const Record *record; /* NULL for one in the archive */
    gint64 key;
    bool superseded;
} Entry;

struct RunList {
    Archive *archive;
    GArray *entries;
    Record *loaded;
    GError *failure;
    ReportSettings settings;
};

static RunList *run_list_new(Archive *archive)
{
    RunList *runs = g_new0(RunList, 1);

    runs->archive = archive;
    runs->entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    return runs;
}

RunList *run_list_of_records(const GPtrArray *records)
{
    RunList *runs = run_list_new(NULL);

    for (guint i = 0; i < records->len; i++)
        g_array_append_vals(runs->entries, &(Entry){.record = records->pdata[i]}, 1);
    return runs;
}

static bool add_run(void *entries, const ArchivedRun *run, GError **error)
{
    (void)error;
    g_array_append_vals(entries, &(Entry){.key = run->key, .superseded = run->superseded}, 1);
    return true;
}

RunList *run_list_select(Archive *archive, const RunFilter *filter, GError **error)
{
    g_autoptr(RunList) runs = run_list_new(archive);

    return archive_scan(archive, filter, add_run, runs->entries, error) ? g_steal_pointer(&runs) : NULL;
}

RunList *run_list_part(const RunList *runs, guint index)
{
    RunList *part = run_list_new(runs->archive);

    g_array_append_vals(part->entries, &g_array_index(runs->entries, Entry, index), 1);
    part->settings = runs->settings;
    return part;
}

void run_list_free(RunList *runs)
{
    g_array_unref(runs->entries);
    g_clear_pointer(&runs->loaded, record_free);
    g_clear_error(&runs->failure);
    g_free(runs);
}

ReportSettings *run_list_settings(RunList *runs)
{
    return &runs->settings;
}

guint run_list_length(const RunList *runs)
{
    return runs->entries->len;
}

static const Record *get(RunList *runs, guint index, Record *(*load)(Archive *, gint64, GError **))
{
    const Entry *entry;

    if (index >= runs->entries->len || runs->failure != NULL)
        return NULL;
    entry = &g_array_index(runs->entries, Entry, index);
    if (entry->record != NULL)
        return entry->record;
    g_clear_pointer(&runs->loaded, record_free);
    runs->loaded = load(runs->archive, entry->key, &runs->failure);
    return runs->loaded;
}

const Record *run_list_at(RunList *runs, guint index)
{
    return get(runs, index, archive_load);
}

const Record *run_list_summary_at(RunList *runs, guint index)
{
    return get(runs, index, archive_load_summary);
}

bool run_list_is_superseded(const RunList *runs, guint index)
{
    return g_array_index(runs->entries, Entry, index).superseded;
}

bool run_list_check(const RunList *runs, GError **error)
{
    if (runs->failure != NULL)
        g_propagate_error(error, g_error_copy(runs->failure));
    return runs->failure == NULL;
}
