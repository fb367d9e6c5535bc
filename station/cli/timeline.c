#include "station/cli/timeline.h"

#include <string.h>

#include "reports/text/text_table.h"
#include "station/floor/plan_floor.h"

#define BAR_WIDTH 30
#define SHOWN_FROM_S 0.005

enum {
    SHARE_WAITING,
    SHARE_CELLS,
    SHARE_METER,
    SHARE_RELAYS,
    SHARE_POWER,
    SHARE_SCOPE,
    SHARE_BOARD,
    SHARES,
};

static const unsigned SHARE_OF_ROLE[ROLE_COUNT] = {
    [ROLE_CELLS] = SHARE_CELLS,   [ROLE_METER] = SHARE_METER,  [ROLE_SCANNER] = SHARE_RELAYS,
    [ROLE_RELAYS] = SHARE_RELAYS, [ROLE_SUPPLY] = SHARE_POWER, [ROLE_LOAD] = SHARE_POWER,
    [ROLE_CHARGER] = SHARE_POWER, [ROLE_SCOPE] = SHARE_SCOPE,  [ROLE_I2C] = SHARE_BOARD,
    [ROLE_SERIAL] = SHARE_BOARD,
};

typedef struct {
    double start_s;
    double duration_s;
    double floor_s;
    double shares_s[SHARES];
} Span;

static Span span_of(const RecordStep *step, const PortTimes *times, double floor_s)
{
    Span span = {step->start_s, step->duration_s, floor_s, {[SHARE_WAITING] = step->duration_s}};

    for (Role role = 0; role < ROLE_COUNT; role++) {
        span.shares_s[SHARE_OF_ROLE[role]] += times->seconds[role];
        span.shares_s[SHARE_WAITING] -= times->seconds[role];
    }
    return span;
}

static NumberText seconds_text(double seconds)
{
    static const NumberText NONE = {"-"};

    return seconds < SHOWN_FROM_S ? NONE : number_text_fixed(seconds, 2);
}

static void add_span(TextTable *table, const char *name, const Span *span, double whole_s)
{
    long first = CLAMP(lround(BAR_WIDTH * span->start_s / whole_s), 0, BAR_WIDTH - 1);
    long end = CLAMP(lround(BAR_WIDTH * (span->start_s + span->duration_s) / whole_s), first + 1, BAR_WIDTH);
    char bar[BAR_WIDTH + 1] = {0};
    NumberText numbers[2 + SHARES] = {seconds_text(span->duration_s), seconds_text(span->floor_s)};
    const char *cells[4 + SHARES] = {name};

    memset(bar, '.', BAR_WIDTH);
    memset(bar + first, '#', (size_t)(end - first));
    for (unsigned i = 0; i < SHARES; i++)
        numbers[2 + i] = seconds_text(span->shares_s[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        cells[1 + i] = numbers[i].text;
    cells[3 + SHARES] = bar;
    text_table_add(table, false, cells);
}

static void write_steps(const Setup *setup, const PlanFloor *floor, const Record *record, const GArray *port_times,
                        GString *text)
{
    g_autoptr(TextTable) table =
        text_table_new("lrrrrrrrrrl", TABLE_CELLS("Seconds", "Time", "Floor", "Waiting", "Cells", "Meter", "Relays",
                                                  "Power", "Scope", "Board", ""));
    Span whole = {0, record->duration_s, floor->total_s, {0}};
    double whole_s = fmax(record->duration_s, 1e-3);

    for (guint i = 0; i < MIN(record->steps->len, port_times->len); i++) {
        const RecordStep *step = g_ptr_array_index(record->steps, i);
        const PlannedStep *planned = plan_find(setup->plan, step->name);
        Span span = span_of(step, &g_array_index(port_times, PortTimes, i),
                            planned != NULL ? floor->steps_s[planned - setup->plan->steps] : 0);

        /* One that did not run may still have had its share of work. */
        if (step->verdict == VERDICT_SKIPPED && step->duration_s < SHOWN_FROM_S)
            continue;
        add_span(table, step->name, &span, whole_s);
        for (unsigned share = 0; share < SHARES; share++)
            whole.shares_s[share] += span.shares_s[share];
    }
    add_span(table, "in all", &whole, whole_s);
    text_table_write_text(table, text);
}

static void write_floor(const PlanFloor *floor, GString *text)
{
    g_autoptr(TextTable) table = text_table_new("lrl", TABLE_CELLS("The floor", "Seconds", "Source"));

    for (Wait wait = 0; wait < WAIT_KINDS; wait++) {
        if (floor->waits_s[wait] > 0)
            text_table_add(table, false,
                           TABLE_CELLS(wait_name(wait), seconds_text(floor->waits_s[wait]).text, wait_source(wait)));
    }
    text_table_write_text(table, text);
}

char *timeline_text(const Setup *setup, const Record *record, const GArray *port_times)
{
    g_autoptr(PlanFloor) floor = plan_floor_new(setup->plan, setup->equipment);
    GString *text = g_string_new("\n");

    write_steps(setup, floor, record, port_times, text);
    write_floor(floor, text);
    g_string_append_printf(text, "Cycle time %s s; floor %s s", number_text_fixed(record->duration_s, 2).text,
                           number_text_fixed(floor->total_s, 2).text);
    /* The floor is that of a good board's whole run. */
    if (floor->total_s > 0 && (record->verdict == VERDICT_PASS || record->verdict == VERDICT_PARTIAL))
        g_string_append_printf(text, "; ratio %s", number_text_fixed(record->duration_s / floor->total_s, 2).text);
    g_string_append_c(text, '\n');
    return g_string_free(text, FALSE);
}
