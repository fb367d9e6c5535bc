#include "station/diagnosis/evidence.h"

#include <string.h>

double evidence_value(const Evidence *evidence, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *name = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    const RecordRow *row = record_find_row(evidence->record, name);
    return row != NULL ? row->value : NAN;
}

static double distance_outside(const RecordRow *row)
{
    return isnan(row->value) ? INFINITY : fmax(row->low - row->value, row->value - row->high) + row->uncertainty;
}

const RecordRow *evidence_failure(const Evidence *evidence, const char *prefix)
{
    const RecordRow *worst = NULL;

    for (guint i = 0; i < evidence->failed->rows->len; i++) {
        const RecordRow *row = &g_array_index(evidence->failed->rows, RecordRow, i);

        if (row->verdict == VERDICT_FAIL && row->has_unit && g_str_has_prefix(row->measurement, prefix) &&
            (worst == NULL || distance_outside(row) > distance_outside(worst)))
            worst = row;
    }
    return worst;
}

const Symptom *evidence_symptom(const Evidence *evidence, SymptomKind kind)
{
    for (guint i = 0; i < evidence->failed->rows->len; i++) {
        const RecordRow *row = &g_array_index(evidence->failed->rows, RecordRow, i);

        if (row->verdict == VERDICT_FAIL && row->symptom.kind == kind)
            return &row->symptom;
    }
    return NULL;
}

unsigned measurement_number(const char *measurement)
{
    for (const char *dot = strchr(measurement, '.'); dot != NULL; dot = strchr(dot + 1, '.')) {
        if (g_ascii_isdigit(dot[1]))
            return (unsigned)g_ascii_strtoull(dot + 1, NULL, 10);
    }
    return 0;
}
