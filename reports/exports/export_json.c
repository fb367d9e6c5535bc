#include "reports/exports/formats.h"

#include <float.h>
#include <math.h>

#include "limits/csv_text.h"
#include "reports/exports/json_text.h"
#include "reports/text/row_text.h"

#define FORMAT_VERSION 1

static void add_row(JsonBuilder *json, const RecordRow *row)
{
    const RowText text = row_text(row);

    json_builder_begin_object(json);
    json_add_text(json, "measurement", row->measurement);
    json_add_number(json, "value", text.value);
    json_add_text(json, "unit", row->has_unit ? unit_symbol(row->unit) : NULL);
    json_add_number(json, "low", text.low);
    json_add_number(json, "high", text.high);
    json_add_number(json, "uncertainty", text.uncertainty);
    json_add_number(json, "guard", text.guard);
    json_add_text(json, "limit_source", row->limit_source);
    json_add_text(json, "verdict", verdict_name(row->verdict));
    json_add_text(json, "note", row->note);
    json_builder_end_object(json);
}

static void add_curve(JsonBuilder *json, const RecordCurve *curve)
{
    json_builder_begin_object(json);
    json_add_text(json, "name", curve->name);
    json_add_text(json, "unit", unit_symbol(curve->unit));
    json_add_number(json, "start_s", number_text(curve->start_s));
    json_add_number(json, "interval_s", number_text(curve->interval_s));
    json_add_number(json, "mark_s", number_text(curve->mark_s));
    json_begin_array(json, "values");
    for (guint i = 0; i < curve->values->len; i++)
        json_add_element(json, csv_number(g_array_index(curve->values, float, i), FLT_DIG));
    json_builder_end_array(json);
    json_builder_end_object(json);
}

static void add_step(JsonBuilder *json, const RecordStep *step)
{
    json_builder_begin_object(json);
    json_add_text(json, "name", step->name);
    json_add_text(json, "verdict", verdict_name(step->verdict));
    json_add_number(json, "start_s", number_text(step->start_s));
    json_add_number(json, "duration_s", number_text(step->duration_s));
    json_begin_array(json, "measurements");
    for (guint i = 0; i < step->rows->len; i++)
        add_row(json, &g_array_index(step->rows, RecordRow, i));
    json_builder_end_array(json);
    json_begin_array(json, "curves");
    for (guint i = 0; i < step->curves->len; i++)
        add_curve(json, &g_array_index(step->curves, RecordCurve, i));
    json_builder_end_array(json);
    json_builder_end_object(json);
}

static void add_facts(JsonBuilder *json, const GArray *facts)
{
    json_begin_object(json, "facts");
    for (guint i = 0; i < facts->len; i++)
        json_add_text(json, g_array_index(facts, RecordFact, i).key, g_array_index(facts, RecordFact, i).value);
    json_builder_end_object(json);
}

static void add_run(JsonBuilder *json, const Record *record)
{
    json_builder_begin_object(json);
    json_add_text(json, "run_id", record->run_id);
    json_add_text(json, "started_utc", record->started_utc);
    json_add_text(json, "serial", record->serial);
    json_add_text(json, "board", record->board);
    json_add_text(json, "bench", record->bench);
    json_add_text(json, "operator", record->operator_name);
    json_add_text(json, "lot", record_fact(record, RECORD_FACT_LOT));
    json_add_text(json, "verdict", verdict_name(record->verdict));
    json_add_number(json, "attempt", csv_number(record->attempt > 0 ? (double)record->attempt : NAN, DBL_DIG));
    json_add_number(json, "duration_s", number_text(record->duration_s));
    json_add_text(json, "first_failure", record->first_failure);
    json_add_text(json, "diagnosis", record->diagnosis);
    json_add_flag(json, "simulated", record->simulated);
    json_add_text(json, "report", record->report);
    add_facts(json, record->facts);
    json_begin_array(json, "steps");
    for (guint i = 0; i < record->steps->len; i++)
        add_step(json, record->steps->pdata[i]);
    json_builder_end_array(json);
    json_builder_end_object(json);
}

static void append_run(GString *text, const Record *record)
{
    g_autoptr(JsonBuilder) json = json_builder_new();

    add_run(json, record);
    json_append(text, json);
}

/* A run at a time, since the tree of thousands would take gigabytes. */
void format_json(RunList *runs, Output *output)
{
    GString *text = output_text(output);
    const Record *record;

    g_string_append(text, "{\"format\":\"bms-station-runs\",\"version\":" G_STRINGIFY(FORMAT_VERSION) ",\"runs\":[");
    for (guint i = 0; output_flush(output) && (record = run_list_at(runs, i)) != NULL; i++) {
        g_string_append(text, i > 0 ? ",\n" : "\n");
        append_run(text, record);
    }
    g_string_append(text, "\n]}\n");
}
