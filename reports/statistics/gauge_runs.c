#include "reports/statistics/gauge_sources.h"

#include <math.h>
#include <string.h>

typedef struct {
    Archive *archive;
    const char *pattern;
    Appraiser appraiser;
    char *board;
    GPtrArray *studies;
    GHashTable *by_name;
} Reader;

static GaugeStudy *find_study(Reader *reader, const Spec *spec)
{
    GaugeStudy *study = g_hash_table_lookup(reader->by_name, spec->measurement);

    if (study == NULL) {
        study = gauge_study_new(spec->measurement, spec->unit);
        g_ptr_array_add(reader->studies, study);
        g_hash_table_insert(reader->by_name, study->measurement, study);
    }
    study->tolerance = isfinite(spec->high - spec->low) ? spec->high - spec->low : NAN;
    return study;
}

static bool is_wanted(const Reader *reader, const Sample *sample)
{
    const Spec *spec = sample->spec;

    return isfinite(sample->value) && g_strcmp0(spec->unit, unit_symbol(UNIT_COUNT)) != 0 &&
           (reader->pattern != NULL ? limits_name_matches(reader->pattern, spec->measurement) : !sample->of_bench);
}

static bool take_run(void *context, const ArchivedRun *run, GError **error)
{
    Reader *reader = context;
    const Record *record = run->summary;
    const char *const names[] = {[APPRAISER_OPERATOR] = record->operator_name,
                                 [APPRAISER_STATION] = record_fact(record, RECORD_FACT_STATION),
                                 [APPRAISER_BENCH] = record->bench};
    const GArray *samples;

    if (!archived_run_is_sound(run))
        return true;
    if (reader->board == NULL)
        reader->board = g_strdup(record->board);
    if (strcmp(reader->board, record->board) != 0)
        return bms_fail(error, BMS_ERROR_USAGE, "the runs are of %s and of %s; choose one with --board", reader->board,
                        record->board);
    samples = archive_samples(reader->archive, run->key, error);
    for (guint i = 0; samples != NULL && i < samples->len; i++) {
        const Sample *sample = &g_array_index(samples, Sample, i);

        if (is_wanted(reader, sample) && !gauge_study_add(find_study(reader, sample->spec), record->serial,
                                                          names[reader->appraiser], sample->value, error))
            return false;
    }
    return samples != NULL;
}

GPtrArray *gauge_read_runs(Archive *archive, const RunFilter *filter, const char *pattern, Appraiser appraiser,
                           GError **error)
{
    g_autoptr(GPtrArray) studies = g_ptr_array_new_with_free_func((GDestroyNotify)gauge_study_free);
    g_autoptr(GHashTable) by_name = g_hash_table_new(g_str_hash, g_str_equal);
    Reader reader = {archive, pattern, appraiser, NULL, studies, by_name};
    bool read = archive_scan(archive, filter, take_run, &reader, error);

    g_free(reader.board);
    if (read && studies->len == 0)
        read = bms_fail(error, BMS_ERROR_USAGE, "no stored measurement matches%s",
                        filter->kind == RUNS_REAL ? "; simulated runs count only with --virtual" : "");
    return read ? g_steal_pointer(&studies) : NULL;
}
