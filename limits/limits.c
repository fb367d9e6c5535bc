#include "limits/limits.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "common/suggestion.h"
#include "common/text_file.h"
#include "limits/csv_text.h"
#include "limits/limit_row.h"

typedef struct {
    Limit limit;
    bool has_unit;
    size_t literal_count;
} Entry;

struct Limits {
    char *path;
    Sheet *sheet; /* owns the entries' strings */
    GArray *entries;
    GString *warnings;
};

/* Rounds as the decimal would be read, so that 1.1 V and 1100 mV are the same limit to the last bit. */
static double convert_side(double value, Unit from, Unit to)
{
    if (from != to && isfinite(value))
        number_parse(csv_number(unit_convert(value, from, to), DBL_DIG).text, &value);
    return value;
}

static Limit convert(Limit limit, Unit unit)
{
    limit.low = convert_side(limit.low, limit.unit, unit);
    limit.high = convert_side(limit.high, limit.unit, unit);
    limit.unit = unit;
    return limit;
}

static bool agree(const Limit *a, const Limit *b)
{
    Limit converted;

    if (!unit_same_dimension(a->unit, b->unit))
        return false;
    converted = convert(*b, a->unit);
    return a->low == converted.low && a->high == converted.high && a->guard == b->guard;
}

static size_t count_literals(const char *pattern)
{
    size_t count = 0;

    for (; *pattern != '\0'; pattern++)
        count += *pattern != '*';
    return count;
}

static const Entry *entry_at(const Limits *limits, guint index)
{
    return &g_array_index(limits->entries, Entry, index);
}

static bool read_entries(Limits *limits, GError **error)
{
    g_autoptr(GHashTable) index_of_name = g_hash_table_new(g_str_hash, g_str_equal);
    DecimalMarks marks = sheet_decimal_marks(limits->sheet);

    for (guint i = 0; i < limits->sheet->rows->len; i++) {
        const SheetRow *row = &g_array_index(limits->sheet->rows, SheetRow, i);
        char *name = row->cells[COLUMN_MEASUREMENT];
        Entry entry = {.has_unit = row->cells[COLUMN_UNIT][0] != '\0', .literal_count = count_literals(name)};
        gpointer index;

        if (!limit_row_read(limits->path, row, marks, &entry.limit, error))
            return false;
        if (g_hash_table_lookup_extended(index_of_name, name, NULL, &index)) {
            const Limit *twin = &entry_at(limits, GPOINTER_TO_UINT(index))->limit;

            if (!agree(twin, &entry.limit))
                return sheet_fail(error, limits->path, row->line, "%s conflicts with its row on line %u; remove one",
                                  name, twin->line);
            continue;
        }
        g_hash_table_insert(index_of_name, name, GUINT_TO_POINTER(limits->entries->len));
        g_array_append_val(limits->entries, entry);
    }
    return true;
}

Limits *limits_load(const char *path, GError **error)
{
    g_autoptr(GString) warnings = g_string_new(NULL);
    g_autofree char *text = text_file_read_warning(path, warnings, error);
    Limits *limits = text != NULL ? limits_parse(path, text, error) : NULL;

    if (limits != NULL)
        g_string_append(limits->warnings, warnings->str);
    return limits;
}

Limits *limits_parse(const char *path, const char *text, GError **error)
{
    Sheet *sheet = sheet_parse(path, text, error);
    g_autoptr(Limits) limits = NULL;

    if (sheet == NULL)
        return NULL;
    limits = g_new0(Limits, 1);
    limits->path = g_strdup(path);
    limits->sheet = sheet;
    limits->warnings = g_string_new(sheet->warning);
    limits->entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    return read_entries(limits, error) ? g_steal_pointer(&limits) : NULL;
}

void limits_free(Limits *limits)
{
    g_free(limits->path);
    sheet_free(limits->sheet);
    g_array_unref(limits->entries);
    g_string_free(limits->warnings, TRUE);
    g_free(limits);
}

const char *limits_path(const Limits *limits)
{
    return limits->path;
}

const char *limits_warnings(const Limits *limits)
{
    return limits->warnings->str;
}

char *limits_to_csv(const Limits *limits)
{
    GString *csv = g_string_new("measurement,low,high,unit,guard,source" CSV_LINE_END);

    for (guint i = 0; i < limits->entries->len; i++) {
        const Limit *limit = &entry_at(limits, i)->limit;

        csv_add_cell(csv, limit->measurement);
        csv_add_cell(csv, csv_number(limit->low, DBL_DIG).text);
        csv_add_cell(csv, csv_number(limit->high, DBL_DIG).text);
        csv_add_cell(csv, entry_at(limits, i)->has_unit ? unit_symbol(limit->unit) : "");
        csv_add_cell(csv, csv_number(limit->guard, DBL_DIG).text);
        csv_add_cell(csv, limit->source);
        csv_end_row(csv);
    }
    return g_string_free(csv, FALSE);
}

/* Only the last star is ever tried again, so the work is bounded by the product of the two lengths. */
bool limits_name_matches(const char *pattern, const char *name)
{
    const char *after_star = NULL;
    const char *retry = NULL;

    while (*name != '\0') {
        if (*pattern == '*') {
            after_star = ++pattern;
            retry = name;
        } else if (*pattern == *name) {
            pattern++;
            name++;
        } else if (after_star != NULL) {
            pattern = after_star;
            name = ++retry;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}

bool limits_cover(const Limits *limits, const char *measurement)
{
    for (guint i = 0; i < limits->entries->len; i++) {
        if (limits_name_matches(entry_at(limits, i)->limit.measurement, measurement))
            return true;
    }
    return false;
}

bool limits_know(const Limits *limits, const char *measurement)
{
    for (guint i = 0; i < limits->entries->len; i++) {
        const char *pattern = entry_at(limits, i)->limit.measurement;

        if (strncmp(pattern, measurement, strcspn(measurement, ".")) == 0 && limits_name_matches(pattern, measurement))
            return true;
    }
    return false;
}

static const Entry *find_best(const Limits *limits, const char *measurement, GError **error)
{
    const Entry *best = NULL;
    const Entry *rival = NULL;

    for (guint i = 0; i < limits->entries->len; i++) {
        const Entry *entry = entry_at(limits, i);

        if ((best != NULL && entry->literal_count < best->literal_count) ||
            !limits_name_matches(entry->limit.measurement, measurement))
            continue;
        rival = best != NULL && entry->literal_count == best->literal_count ? best : NULL;
        best = entry;
    }
    if (best == NULL)
        bms_set_error(error, BMS_ERROR_USAGE, "%s: no limit for %s; add a row for it", limits->path, measurement);
    else if (rival != NULL)
        sheet_set_error(error, limits->path, best->limit.line,
                        "%s ties with %s on line %u as the limit for %s; make one more specific",
                        best->limit.measurement, rival->limit.measurement, rival->limit.line, measurement);
    return rival == NULL ? best : NULL;
}

bool limits_find(const Limits *limits, const char *measurement, Unit unit, Limit *limit, GError **error)
{
    const Entry *entry = find_best(limits, measurement, error);

    if (entry == NULL)
        return false;
    if (!unit_same_dimension(entry->limit.unit, unit))
        return sheet_fail(error, limits->path, entry->limit.line, "%s is %s, but its unit is %s", measurement,
                          unit_dimension(unit), entry->has_unit ? unit_symbol(entry->limit.unit) : "missing");
    *limit = convert(entry->limit, unit);
    return true;
}

bool limits_adopt_unit(Limits *limits, const char *measurement, Unit unit, GError **error)
{
    Limit limit = {0};

    if (!limits_cover(limits, measurement))
        return true;
    if (!limits_find(limits, measurement, unit, &limit, error))
        return false;
    for (guint i = 0; i < limits->entries->len; i++) {
        Entry *entry = &g_array_index(limits->entries, Entry, i);

        if (entry->limit.line == limit.line)
            *entry = (Entry){.limit = limit, .has_unit = true, .literal_count = entry->literal_count};
    }
    return true;
}

bool limits_check_all_used(const Limits *limits, const char *const *measurements, GError **error)
{
    for (guint i = 0; i < limits->entries->len; i++) {
        const Limit *limit = &entry_at(limits, i)->limit;
        const char *const *name = measurements;

        while (*name != NULL && !limits_name_matches(limit->measurement, *name))
            name++;
        if (*name == NULL)
            return sheet_fail(error, limits->path, limit->line,
                              "%s names no measurement of the plan; check its spelling, or remove the row%s",
                              limit->measurement, suggest(limit->measurement, measurements).text);
    }
    return true;
}
