#include "reports/exports/formats.h"

#include <float.h>
#include <json-glib/json-glib.h>

#include "limits/csv_text.h"
#include "reports/text/row_text.h"

#define FORMAT_VERSION 1

static void add_text(JsonBuilder *json, const char *name, const char *text)
{
    g_autofree char *valid = text != NULL ? g_utf8_make_valid(text, -1) : NULL;

    json_builder_set_member_name(json, name);
    if (valid != NULL)
        json_builder_add_string_value(json, valid);
    else
        json_builder_add_null_value(json);
}

static void add_element(JsonBuilder *json, NumberText number)
{
    double value;

    if (number_parse(number.text, &value))
        json_builder_add_double_value(json, value);
    else
        json_builder_add_null_value(json);
}

static void add_number(JsonBuilder *json, const char *name, NumberText number)
{
    json_builder_set_member_name(json, name);
    add_element(json, number);
}

static void begin_array(JsonBuilder *json, const char *name)
{
    json_builder_set_member_name(json, name);
    json_builder_begin_array(json);
}

static void add_row(JsonBuilder *json, const RecordRow *row)
{
    const RowText text = row_text(row);

    json_builder_begin_object(json);
    add_text(json, "measurement", row->measurement);
    add_number(json, "value", text.value);
    add_text(json, "unit", row->has_unit ? unit_symbol(row->unit) : NULL);
    add_number(json, "low", text.low);
    add_number(json, "high", text.high);
    add_number(json, "uncertainty", text.uncertainty);
    add_number(json, "guard", text.guard);
    add_text(json, "limit_source", row->limit_source);
    add_text(json, "verdict", verdict_name(row->verdict));
    add_text(json, "note", row->note);
    json_builder_end_object(json);
}

static void add_curve(JsonBuilder *json, const RecordCurve *curve)
{
    json_builder_begin_object(json);
    add_text(json, "name", curve->name);
    add_text(json, "unit", unit_symbol(curve->unit));
    add_number(json, "start_s", number_text(curve->start_s));
    add_number(json, "interval_s", number_text(curve->interval_s));
    add_number(json, "mark_s", number_text(curve->mark_s));
    begin_array(json, "values");
    for (guint i = 0; i < curve->values->len; i++)
        add_element(json, csv_number(g_array_index(curve->values, float, i), FLT_DIG));
    json_builder_end_array(json);
    json_builder_end_object(json);
}

static void add_step(JsonBuilder *json, const RecordStep *step)
{
    json_builder_begin_object(json);
    add_text(json, "name", step->name);
    add_text(json, "verdict", verdict_name(step->verdict));
    add_number(json, "start_s", number_text(step->start_s));
    add_number(json, "duration_s", number_text(step->duration_s));
    begin_array(json, "measurements");
    for (guint i = 0; i < step->rows->len; i++)
        add_row(json, &g_array_index(step->rows, RecordRow, i));
    json_builder_end_array(json);
    begin_array(json, "curves");
    for (guint i = 0; i < step->curves->len; i++)
        add_curve(json, &g_array_index(step->curves, RecordCurve, i));
    json_builder_end_array(json);
    json_builder_end_object(json);
}

static void add_facts(JsonBuilder *json, const GArray *facts)
{
    json_builder_set_member_name(json, "facts");
    json_builder_begin_object(json);
    for (guint i = 0; i < facts->len; i++)
        add_text(json, g_array_index(facts, RecordFact, i).key, g_array_index(facts, RecordFact, i).value);
    json_builder_end_object(json);
}

static void add_run(JsonBuilder *json, const Record *record)
{
    json_builder_begin_object(json);
    add_text(json, "run_id", record->run_id);
    add_text(json, "started_utc", record->started_utc);
    add_text(json, "serial", record->serial);
    add_text(json, "board", record->board);
    add_text(json, "bench", record->bench);
    add_text(json, "operator", record->operator_name);
    add_text(json, "lot", record_fact(record, RECORD_FACT_LOT));
    add_text(json, "verdict", verdict_name(record->verdict));
    add_number(json, "attempt", number_text(record->attempt));
    add_number(json, "duration_s", number_text(record->duration_s));
    add_text(json, "first_failure", record->first_failure);
    add_text(json, "diagnosis", record->diagnosis);
    json_builder_set_member_name(json, "simulated");
    json_builder_add_boolean_value(json, record->simulated);
    add_text(json, "report", record->report);
    add_facts(json, record->facts);
    begin_array(json, "steps");
    for (guint i = 0; i < record->steps->len; i++)
        add_step(json, record->steps->pdata[i]);
    json_builder_end_array(json);
    json_builder_end_object(json);
}

static NumberText shortest_text(double value)
{
    for (int digits = DBL_DIG; digits < DBL_DECIMAL_DIG; digits++) {
        NumberText number = csv_number(value, digits);

        if (g_ascii_strtod(number.text, NULL) == value)
            return number;
    }
    return csv_number(value, DBL_DECIMAL_DIG);
}

/* JSON-GLib 1.6 writes 0.1 as 0.10000000000000001, and leaves U+001F unescaped, which no strict parser takes. */
static void append_tidied(GString *text, char *json)
{
    bool in_string = false;

    while (*json != '\0') {
        gssize length = *json == '\\' ? 2 : 1;

        in_string ^= *json == '"';
        if (!in_string && g_ascii_isdigit(*json)) {
            g_string_append(text, shortest_text(g_ascii_strtod(json, &json)).text);
            continue;
        }
        if (*json == '\x1F')
            g_string_append(text, "\\u001f");
        else
            g_string_append_len(text, json, length);
        json += length;
    }
}

static void append_run(GString *text, const Record *record)
{
    g_autoptr(JsonBuilder) json = json_builder_new();
    g_autoptr(JsonNode) root = NULL;
    g_autofree char *compact = NULL;

    add_run(json, record);
    root = json_builder_get_root(json);
    compact = json_to_string(root, FALSE);
    append_tidied(text, compact);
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
