#include "reports/statistics/production.h"

#include <string.h>

#define MAX_HOURS 60
#define MAX_COLUMNS 120
#define WEEK_S ((gint64)7 * DAY_S)

const char *const SPLIT_NAMES[SPLIT_COUNT + 1] = {"day", "shift", "station", "operator", "lot", "board", NULL};

void tally_count(Tally *tally, const ArchivedRun *run)
{
    const Record *record = run->summary;

    if (run->reference) {
        tally->reference_runs++;
        return;
    }
    tally->runs++;
    tally->verdicts[MIN(record->verdict, VERDICT_PARTIAL)]++;
    tally->simulated |= record->simulated;
    tally->passing_s += record->verdict == VERDICT_PASS ? record->duration_s : 0;
    if (run->first_judged) {
        tally->yield.boards++;
        tally->yield.passed_first += record->verdict == VERDICT_PASS;
        tally->yield.passed_finally += run->final_verdict == VERDICT_PASS;
    }
}

void tally_add(Tally *tally, const Tally *more)
{
    tally->yield.boards += more->yield.boards;
    tally->yield.passed_first += more->yield.passed_first;
    tally->yield.passed_finally += more->yield.passed_finally;
    tally->runs += more->runs;
    for (size_t i = 0; i < G_N_ELEMENTS(tally->verdicts); i++)
        tally->verdicts[i] += more->verdicts[i];
    tally->reference_runs += more->reference_runs;
    tally->simulated |= more->simulated;
    tally->passing_s += more->passing_s;
}

static guint hash_names(gconstpointer data)
{
    const Slice *slice = data;
    guint hash = 0;

    for (Split split = 0; split < SPLIT_COUNT; split++)
        hash = hash * 31 + g_direct_hash(slice->names[split]);
    return hash;
}

static gboolean same_names(gconstpointer a, gconstpointer b)
{
    return memcmp(((const Slice *)a)->names, ((const Slice *)b)->names, sizeof((const Slice *)a)->names) == 0;
}

static guint hash_names_and_hour(gconstpointer slice)
{
    return hash_names(slice) * 31 + (guint)(((const Slice *)slice)->wall_s / HOUR_S);
}

static gboolean same_names_and_hour(gconstpointer a, gconstpointer b)
{
    return same_names(a, b) && ((const Slice *)a)->wall_s / HOUR_S == ((const Slice *)b)->wall_s / HOUR_S;
}

Production *production_new(const Calendar *calendar)
{
    Production *production = g_new(Production, 1);

    *production = (Production){*calendar, g_ptr_array_new_with_free_func(g_free),
                               g_hash_table_new(hash_names_and_hour, same_names_and_hour), g_string_chunk_new(1024)};
    return production;
}

void production_free(Production *production)
{
    g_hash_table_unref(production->by_names);
    g_ptr_array_unref(production->slices);
    g_string_chunk_free(production->texts);
    g_free(production);
}

static Slice *find_or_add(GHashTable *known, GPtrArray *slices, const Slice *wanted)
{
    Slice *slice = g_hash_table_lookup(known, wanted);

    if (slice == NULL) {
        slice = g_memdup2(wanted, sizeof *wanted);
        g_ptr_array_add(slices, slice);
        g_hash_table_add(known, slice);
    }
    return slice;
}

const Slice *production_count(Production *production, const ArchivedRun *run, gint64 wall_s)
{
    const Calendar *calendar = &production->calendar;
    const Record *record = run->summary;
    const NumberText day = calendar_text(calendar_day(calendar, wall_s) * DAY_S, TIME_ISO_DATE);
    Slice wanted = {.shift = calendar_shift(calendar, wall_s), .wall_s = wall_s, .hours = 1};
    const char *const names[SPLIT_COUNT] = {[SPLIT_DAY] = day.text,
                                            [SPLIT_SHIFT] = calendar->shifts[wanted.shift].name,
                                            [SPLIT_STATION] = record_fact(record, RECORD_FACT_STATION),
                                            [SPLIT_OPERATOR] = record->operator_name,
                                            [SPLIT_LOT] = record_fact(record, RECORD_FACT_LOT),
                                            [SPLIT_BOARD] = record->board};

    for (Split split = 0; split < SPLIT_COUNT; split++)
        wanted.names[split] = g_string_chunk_insert_const(production->texts, names[split] != NULL ? names[split] : "");

    Slice *slice = find_or_add(production->by_names, production->slices, &wanted);
    tally_count(&slice->tally, run);
    return slice;
}

static int compare_slices(gconstpointer first, gconstpointer second)
{
    const Slice *a = *(Slice *const *)first;
    const Slice *b = *(Slice *const *)second;

    for (Split split = 0; split < SPLIT_COUNT; split++) {
        if (a->names[split] != b->names[split])
            return split == SPLIT_SHIFT ? (int)a->shift - (int)b->shift : strcmp(a->names[split], b->names[split]);
    }
    return 0;
}

GPtrArray *production_split(const Production *production, unsigned splits)
{
    GPtrArray *groups = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) known = g_hash_table_new(hash_names, same_names);
    g_autoptr(GHashTable) hours = g_hash_table_new_full(hash_names_and_hour, same_names_and_hour, g_free, NULL);

    for (guint i = 0; i < production->slices->len; i++) {
        const Slice *slice = production->slices->pdata[i];
        Slice wanted = {.shift = slice->shift, .wall_s = slice->wall_s};

        for (Split split = 0; split < SPLIT_COUNT; split++)
            wanted.names[split] = (splits & 1U << split) != 0 ? slice->names[split] : NULL;

        Slice *group = find_or_add(known, groups, &wanted);
        group->hours += g_hash_table_add(hours, g_memdup2(&wanted, sizeof wanted)) ? 1 : 0;
        tally_add(&group->tally, &slice->tally);
    }
    g_ptr_array_sort(groups, compare_slices);
    return groups;
}

Timeline production_timeline(const Production *production)
{
    const Calendar *calendar = &production->calendar;
    gint64 first_s = 0;
    gint64 last_s = 0;

    for (guint i = 0; i < production->slices->len; i++) {
        gint64 wall_s = ((const Slice *)production->slices->pdata[i])->wall_s;

        first_s = i == 0 ? wall_s : MIN(first_s, wall_s);
        last_s = i == 0 ? wall_s : MAX(last_s, wall_s);
    }
    if (last_s / HOUR_S - first_s / HOUR_S < MAX_HOURS)
        return (Timeline){calendar, first_s / HOUR_S * HOUR_S, HOUR_S,
                          (unsigned)(last_s / HOUR_S - first_s / HOUR_S + 1)};

    gint64 span_s = (calendar_day(calendar, last_s) - calendar_day(calendar, first_s)) * DAY_S;
    gint64 step_s = span_s / DAY_S < MAX_COLUMNS ? DAY_S : (span_s / WEEK_S / MAX_COLUMNS + 1) * WEEK_S;
    return (Timeline){calendar, calendar_day(calendar, first_s) * DAY_S, step_s, (unsigned)(span_s / step_s + 1)};
}

unsigned timeline_index(const Timeline *timeline, gint64 wall_s)
{
    gint64 at_s = timeline->step_s < DAY_S ? wall_s : calendar_day(timeline->calendar, wall_s) * DAY_S;

    return (unsigned)CLAMP((at_s - timeline->first_s) / timeline->step_s, 0, (gint64)timeline->count - 1);
}

NumberText timeline_step_text(const Timeline *timeline)
{
    NumberText step;

    if (timeline->step_s > WEEK_S)
        g_snprintf(step.text, sizeof step.text, "%d weeks", (int)(timeline->step_s / WEEK_S));
    else
        g_strlcpy(step.text,
                  timeline->step_s < DAY_S    ? "hour"
                  : timeline->step_s < WEEK_S ? "day"
                                              : "week",
                  sizeof step.text);
    return step;
}

NumberText timeline_column_text(const Timeline *timeline, unsigned index)
{
    return calendar_text(timeline->first_s + index * timeline->step_s,
                         timeline->step_s < DAY_S ? TIME_MOMENT : TIME_WEEKDAY);
}
