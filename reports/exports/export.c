#include "reports/exports/export.h"

#include <errno.h>
#include <string.h>

#include "common/overwrite.h"
#include "reports/files.h"
#include "reports/store/schema.h"
#include "reports/store/store.h"

bool export_runs(RunList *runs, RunFormat format, const char *path, GError **error)
{
    g_autoptr(Output) output = output_new(path);

    format(runs, output);
    return run_list_check(runs, error) && output_finish(output, error);
}

/* The name comes from a database that others can write to, so it is made safe again. */
static char *run_path(const char *runs_folder, const Record *record, const char *extension)
{
    g_autofree char *name = g_path_get_basename(record->report);

    if (g_str_has_suffix(name, ".csv"))
        *strrchr(name, '.') = '\0';
    g_strcanon(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-", '_');
    return g_strdup_printf("%s/%s.%s", runs_folder, name, extension);
}

static bool export_summary(RunList *runs, const char *folder, GError **error)
{
    g_autofree char *store_path = g_build_filename(folder, SCHEMA_FILE_NAME, NULL);
    g_autofree char *path = g_build_filename(folder, "summary.csv", NULL);
    g_autoptr(Store) store = NULL;

    if (!g_file_test(store_path, G_FILE_TEST_EXISTS))
        return overwrite_check("--into", path, NULL, error) && export_runs(runs, format_summary, path, error);
    store = store_open(folder, error);
    return store != NULL;
}

/* A folder whose store lacks the run of a CSV stops its station. */
static bool check_runs_belong(RunList *runs, const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, SCHEMA_FILE_NAME, NULL);
    const Record *record;
    bool belong = true;

    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return true;

    g_autoptr(Database) store = schema_open_to_read(folder, error);
    if (store == NULL)
        return false;
    for (guint i = 0; belong && (record = run_list_summary_at(runs, i)) != NULL; i++)
        belong = database_run(store, "SELECT id FROM runs WHERE run_id = ?", SQL_VALUES(SQL_TEXT(record->run_id))) != 0;
    return database_end(store, error) &&
           (belong || bms_fail(error, BMS_ERROR_USAGE,
                               "--into: %s is a results folder, and not all of these runs are its own; give another "
                               "folder",
                               folder));
}

bool export_each_run(RunList *runs, RunFormat format, const char *extension, const char *folder, GError **error)
{
    g_autofree char *runs_folder = g_build_filename(folder, "runs", NULL);
    const Record *record;

    if (g_str_equal(extension, "csv") && !check_runs_belong(runs, folder, error))
        return false;
    if (g_mkdir_with_parents(runs_folder, 0777) != 0)
        return file_fail(error, runs_folder, errno);
    for (guint i = 0; (record = run_list_summary_at(runs, i)) != NULL; i++) {
        g_autofree char *path = run_path(runs_folder, record, extension);
        g_autoptr(RunList) one = run_list_part(runs, i);
        bool is_own = working_file_kind(path) == WORKING_FILE_RUN_REPORT && !g_file_test(path, G_FILE_TEST_IS_SYMLINK);

        if (!(is_own || overwrite_check("--into", path, NULL, error)) || !export_runs(one, format, path, error))
            return false;
    }
    return run_list_check(runs, error) && export_summary(runs, folder, error);
}

static bool export_records(const GPtrArray *records, RunFormat format, const char *path, GError **error)
{
    g_autoptr(RunList) runs = run_list_of_records(records);

    return export_runs(runs, format, path, error);
}

bool export_json(const GPtrArray *records, const char *path, GError **error)
{
    return export_records(records, format_json, path, error);
}

bool export_junit(const GPtrArray *records, const char *path, GError **error)
{
    return export_records(records, format_junit, path, error);
}

bool export_html(const GPtrArray *records, const char *path, GError **error)
{
    return export_records(records, format_html, path, error);
}
