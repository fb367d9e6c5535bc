#include "reports/statistics/statistics.h"

#include <math.h>
#include <string.h>

/* The measurements of one kind of board. */
typedef struct {
    GHashTable *by_spec;
    GHashTable *by_name;
} BoardKind;

typedef struct {
    Archive *archive;
    const StatisticsRequest *request;
    Statistics *statistics;
    GHashTable *kinds; /* its name -> BoardKind */
} Gathering;

/* What the samples of one run share. */
typedef struct {
    const char *station;
    gint64 wall_s;
    GRefString *label;
} Origin;

static void free_kind(gpointer data)
{
    BoardKind *kind = data;

    g_hash_table_unref(kind->by_spec);
    g_hash_table_unref(kind->by_name);
    g_free(kind);
}

static void free_measurement(gpointer data)
{
    MeasurementStatistics *measurement = data;

    g_free(measurement->board);
    g_free(measurement->name);
    g_free(measurement->unit);
    control_chart_clear(&measurement->chart);
    g_ptr_array_unref(measurement->tracks);
    g_free(measurement);
}

static BoardKind *find_kind(Gathering *gathering, const char *board)
{
    BoardKind *kind = g_hash_table_lookup(gathering->kinds, board);

    if (kind == NULL) {
        kind = g_new(BoardKind, 1);
        *kind = (BoardKind){g_hash_table_new(NULL, NULL), g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
        g_hash_table_insert(gathering->kinds, g_strdup(board), kind);
    }
    return kind;
}

static MeasurementStatistics *add_measurement(Gathering *gathering, const char *board, const Spec *spec)
{
    MeasurementStatistics *measurement = g_new0(MeasurementStatistics, 1);

    measurement->board = g_strdup(board);
    measurement->name = g_strdup(spec->measurement);
    measurement->unit = g_strdup(spec->unit);
    measurement->low = spec->low;
    measurement->high = spec->high;
    measurement->within.size = measurement->chart.within.size = MAX(1, gathering->request->subgroup);
    measurement->tracks = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(gathering->statistics->measurements, measurement);
    return measurement;
}

/* NULL for one that is not wanted. */
static MeasurementStatistics *find_measurement(Gathering *gathering, BoardKind *kind, const char *board,
                                               const Spec *spec)
{
    const char *pattern = gathering->request->measurements;
    gpointer measurement = NULL;

    if (g_hash_table_lookup_extended(kind->by_spec, spec, NULL, &measurement))
        return measurement;
    if (pattern == NULL || limits_name_matches(pattern, spec->measurement)) {
        char *key = g_strconcat(spec->measurement, "\n", spec->unit, NULL);

        measurement = g_hash_table_lookup(kind->by_name, key);
        if (measurement == NULL)
            measurement = add_measurement(gathering, board, spec);
        g_hash_table_insert(kind->by_name, key, measurement);
    }
    g_hash_table_insert(kind->by_spec, (gpointer)spec, measurement);
    return measurement;
}

/* One open tap would otherwise squeeze all the good boards into one bar. */
static bool is_far_out(const Spec *spec, double value)
{
    double span = spec->high - spec->low;

    if (isinf(span))
        span = fabs(isfinite(spec->high) ? spec->high : spec->low);
    return span > 0 && (value > spec->high + span || value < spec->low - span);
}

bool statistics_is_contact(const MeasurementStatistics *measurement)
{
    return measurement->of_bench && g_str_has_prefix(measurement->name, "contact.");
}

static void add_to_tracks(MeasurementStatistics *measurement, const Sample *sample, const Origin *origin)
{
    Track *track = NULL;

    measurement->of_bench = sample->of_bench;
    if (sample->failed || !isfinite(sample->value) || measurement->low == measurement->high)
        return;
    for (guint i = 0; i < measurement->tracks->len && track == NULL; i++) {
        Track *known = measurement->tracks->pdata[i];

        track = known->station == origin->station ? known : NULL;
    }
    if (track == NULL) {
        track = g_new0(Track, 1);
        track->station = origin->station;
        g_ptr_array_add(measurement->tracks, track);
    }
    series_add(&track->series, sample->value, sample->uncertainty, origin->wall_s);
    series_add(&measurement->all.series, sample->value, sample->uncertainty, origin->wall_s);
}

static void add_sample(MeasurementStatistics *measurement, const Sample *sample, bool first_failure,
                       const Origin *origin)
{
    measurement->limits_changed |= measurement->low != sample->spec->low || measurement->high != sample->spec->high;
    measurement->low = sample->spec->low;
    measurement->high = sample->spec->high;
    measurement->failures += sample->failed;
    measurement->first_failures += first_failure;
    add_to_tracks(measurement, sample, origin);
    if (!isfinite(sample->value))
        return;
    moments_add(&measurement->values, sample->value);
    within_add(&measurement->within, sample->value);
    control_chart_add(&measurement->chart, sample->value, sample->failed, origin->label, origin->wall_s);
    if (is_far_out(sample->spec, sample->value))
        measurement->far_out++;
    else
        histogram_add(&measurement->histogram, sample->value);
}

static bool add_samples(Gathering *gathering, const ArchivedRun *run, const Slice *slice, gint64 wall_s, GError **error)
{
    const Record *record = run->summary;
    const GArray *samples = archive_samples(gathering->archive, run->key, error);
    BoardKind *kind = find_kind(gathering, record->board);
    g_autofree char *text = g_strdup_printf("%s, %s", record->serial, calendar_text(wall_s, TIME_MOMENT).text);
    g_autoptr(GRefString) label = g_ref_string_new(text);
    const Origin origin = {slice->names[SPLIT_STATION], wall_s, label};
    bool sound = archived_run_is_sound(run);
    bool failed = false;

    for (guint i = 0; samples != NULL && i < samples->len; i++) {
        const Sample *sample = &g_array_index(samples, Sample, i);
        MeasurementStatistics *measurement =
            sound || sample->of_bench ? find_measurement(gathering, kind, record->board, sample->spec) : NULL;

        /* A bench error says nothing of the board, but it is when a worn contact shows most. */
        if (measurement != NULL && sound)
            add_sample(measurement, sample, sample->failed && !failed, &origin);
        else if (measurement != NULL)
            add_to_tracks(measurement, sample, &origin);
        failed |= sound && sample->failed;
    }
    gathering->statistics->failed_runs_read += failed;
    return samples != NULL;
}

static void widen_period(Statistics *statistics, const char *utc)
{
    if (statistics->first_utc == NULL || strcmp(utc, statistics->first_utc) < 0) {
        g_free(statistics->first_utc);
        statistics->first_utc = g_strdup(utc);
    }
    if (statistics->last_utc == NULL || strcmp(utc, statistics->last_utc) > 0) {
        g_free(statistics->last_utc);
        statistics->last_utc = g_strdup(utc);
    }
}

static bool take_run(void *context, const ArchivedRun *run, GError **error)
{
    Gathering *gathering = context;
    Statistics *statistics = gathering->statistics;
    bool wanted = gathering->request->first_attempts ? run->first_judged : archived_run_is_sound(run);
    bool bench_error = run->summary->verdict == VERDICT_ERROR;

    if (gathering->request->stop != NULL && *gathering->request->stop)
        return bms_fail(error, BMS_ERROR_ABORTED, "stopped");
    tally_count(&statistics->total, run);
    if (run->reference)
        return true;

    gint64 wall_s = calendar_wall_s(run->summary->started_utc);
    const Slice *slice = production_count(statistics->production, run, wall_s);
    widen_period(statistics, run->summary->started_utc);
    if (wanted && run->summary->verdict == VERDICT_FAIL)
        causes_add_failure(statistics->failures, run, slice, wall_s);
    if (bench_error && gathering->request->findings &&
        !causes_add_bench_error(statistics->bench_errors, gathering->archive, run, slice, wall_s, error))
        return false;
    return !(wanted || bench_error) || add_samples(gathering, run, slice, wall_s, error);
}

/* The room, the hum and the like are no process of ours. Each station has contacts of its own. */
static void list_judged_tracks(MeasurementStatistics *measurement, GPtrArray *tracks)
{
    if (!measurement->of_bench || statistics_is_contact(measurement))
        g_ptr_array_extend(tracks, measurement->tracks, NULL, NULL);
    if (!measurement->of_bench && measurement->tracks->len > 1)
        g_ptr_array_add(tracks, &measurement->all);
}

static void find_drifts(Statistics *statistics)
{
    g_autoptr(GPtrArray) tracks = g_ptr_array_new();
    unsigned risky = 0;

    for (guint i = 0; i < statistics->measurements->len; i++)
        list_judged_tracks(statistics->measurements->pdata[i], tracks);
    for (guint i = 0; i < tracks->len; i++)
        risky += drift_could_be_false(&((const Track *)tracks->pdata[i])->series);
    for (guint i = 0; i < statistics->measurements->len; i++) {
        MeasurementStatistics *measurement = statistics->measurements->pdata[i];

        g_ptr_array_set_size(tracks, 0);
        list_judged_tracks(measurement, tracks);
        for (guint j = 0; j < tracks->len; j++) {
            Track *track = tracks->pdata[j];

            track->drift = drift_find(&track->series, risky);
            if (track->drift.found &&
                (measurement->drifting == NULL || track->drift.chance < measurement->drifting->drift.chance))
                measurement->drifting = track;
        }
        statistics->drifting += measurement->drifting != NULL;
    }
}

static void finish_measurement(MeasurementStatistics *measurement)
{
    /* A yes or no has no distribution. */
    bool continuous = measurement->low != measurement->high;
    double short_term = continuous ? within_sd(&measurement->within) : NAN;
    double overall = continuous ? moments_sd(&measurement->values) : NAN;

    measurement->cp = capability_potential(short_term, measurement->low, measurement->high);
    measurement->cpk = capability_index(measurement->values.mean, short_term, measurement->low, measurement->high);
    measurement->ppk = capability_index(measurement->values.mean, overall, measurement->low, measurement->high);
    control_chart_finish(&measurement->chart, series_least_change(&measurement->all.series));
}

#define DESCENDING(a, b) (((a) < (b)) - ((a) > (b)))

static int compare_failures(gconstpointer first, gconstpointer second)
{
    const MeasurementStatistics *a = *(MeasurementStatistics *const *)first;
    const MeasurementStatistics *b = *(MeasurementStatistics *const *)second;

    return a->first_failures != b->first_failures ? DESCENDING(a->first_failures, b->first_failures)
                                                  : DESCENDING(a->failures, b->failures);
}

static char *describe(const StatisticsRequest *request, bool with_times)
{
    static const char *const KINDS[] = {
        [RUNS_ALL] = "All runs", [RUNS_REAL] = "Real runs", [RUNS_SIMULATED] = "Simulated runs"};
    const RunFilter *filter = &request->filter;
    const char *const parts[][2] = {{"board", filter->board},
                                    {"bench", filter->bench},
                                    {"station", filter->station},
                                    {"lot", filter->lot},
                                    {"operator", filter->operator_name},
                                    {"verdict", filter->verdicts},
                                    {"serial", filter->serial},
                                    {"from", with_times ? filter->since_utc : NULL},
                                    {"before", with_times ? filter->before_utc : NULL},
                                    {"measurements", request->measurements}};
    GString *text = g_string_new(KINDS[filter->kind]);

    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        if (parts[i][1] != NULL)
            g_string_append_printf(text, ", %s %s", parts[i][0], parts[i][1]);
    }
    if (request->first_attempts)
        g_string_append(text, ", values of first attempts");
    if (request->subgroup > 1)
        g_string_append_printf(text, ", subgroups of %u", request->subgroup);
    return g_string_free(text, FALSE);
}

Statistics *statistics_gather(Archive *archive, const StatisticsRequest *request, GError **error)
{
    g_autoptr(Statistics) statistics = g_new0(Statistics, 1);
    g_autoptr(GHashTable) kinds = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_kind);
    Gathering gathering = {archive, request, statistics, kinds};
    Calendar usual;

    calendar_parse(CALENDAR_USUAL_SHIFTS, &usual, NULL);
    statistics->scope = describe(request, true);
    statistics->selection = describe(request, false);
    statistics->production = production_new(request->calendar != NULL ? request->calendar : &usual);
    statistics->failures = causes_new();
    statistics->bench_errors = causes_new();
    statistics->measurements = g_ptr_array_new_with_free_func(free_measurement);
    statistics->ranking = g_ptr_array_new();
    if (!archive_scan(archive, &request->filter, take_run, &gathering, error))
        return NULL;
    statistics->board_kinds = g_hash_table_size(kinds);
    for (guint i = 0; i < statistics->measurements->len; i++) {
        MeasurementStatistics *measurement = statistics->measurements->pdata[i];

        finish_measurement(measurement);
        if (measurement->failures > 0)
            g_ptr_array_add(statistics->ranking, measurement);
    }
    g_ptr_array_sort(statistics->ranking, compare_failures);
    find_drifts(statistics);
    causes_rank(statistics->failures);
    causes_rank(statistics->bench_errors);
    if (request->findings && !causes_read_findings(statistics->failures, archive, error))
        return NULL;
    return g_steal_pointer(&statistics);
}

void statistics_free(Statistics *statistics)
{
    g_free(statistics->scope);
    g_free(statistics->selection);
    causes_free(statistics->failures);
    causes_free(statistics->bench_errors);
    production_free(statistics->production);
    g_free(statistics->first_utc);
    g_free(statistics->last_utc);
    g_ptr_array_unref(statistics->ranking);
    g_ptr_array_unref(statistics->measurements);
    g_free(statistics);
}

static int compare_concern(gconstpointer first, gconstpointer second)
{
    const MeasurementStatistics *a = *(MeasurementStatistics *const *)first;
    const MeasurementStatistics *b = *(MeasurementStatistics *const *)second;

    if (a->first_failures != b->first_failures)
        return DESCENDING(a->first_failures, b->first_failures);
    if ((a->drifting != NULL) != (b->drifting != NULL))
        return DESCENDING(a->drifting != NULL, b->drifting != NULL);
    return DESCENDING(fmin(b->ppk, INFINITY), fmin(a->ppk, INFINITY));
}

GPtrArray *statistics_by_concern(const Statistics *statistics)
{
    GPtrArray *sorted = g_ptr_array_new();

    for (guint i = 0; i < statistics->measurements->len; i++) {
        MeasurementStatistics *measurement = statistics->measurements->pdata[i];

        if (measurement->values.count > 0 && measurement->low != measurement->high)
            g_ptr_array_add(sorted, measurement);
    }
    g_ptr_array_sort(sorted, compare_concern);
    return sorted;
}

char *statistics_name(const Statistics *statistics, const MeasurementStatistics *measurement)
{
    return statistics->board_kinds > 1 ? g_strdup_printf("%s: %s", measurement->board, measurement->name)
                                       : g_strdup(measurement->name);
}
