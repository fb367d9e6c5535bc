/* WSJF, the format that WATS and TofuPilot import. */
#include "reports/exports/formats.h"

#include <math.h>

#include "reports/exports/json_text.h"
#include "reports/text/row_text.h"

#define MAX_NAME_CHARACTERS 100
#define MAX_MESSAGE_CHARACTERS 5000

typedef struct {
    JsonBuilder *json;
    const Record *record;
    unsigned steps;
    bool blamed;
} Document;

/* Whatever is neither judged nor a fault of the bench counts as terminated, so that it is never taken for a pass. */
static const char *status_of(Verdict verdict)
{
    switch (verdict) {
    case VERDICT_PASS:
    case VERDICT_INFO:
        return "P";
    case VERDICT_FAIL:
        return "F";
    case VERDICT_ERROR:
        return "E";
    case VERDICT_SKIPPED:
        return "S";
    default:
        return "T";
    }
}

/* Leaves the member out if there is no text. */
static void add_limited(JsonBuilder *json, const char *name, const char *text, glong most_characters)
{
    g_autofree char *valid = text != NULL ? g_utf8_make_valid(text, -1) : NULL;

    if (valid == NULL)
        return;
    if (g_utf8_strlen(valid, -1) > most_characters)
        *g_utf8_offset_to_pointer(valid, most_characters) = '\0';
    for (char *at = valid; *at != '\0'; at++)
        *at = g_ascii_iscntrl(*at) ? ' ' : *at;
    json_add_text(json, name, valid);
}

static void add_name(JsonBuilder *json, const char *name, const char *text)
{
    add_limited(json, name, text, MAX_NAME_CHARACTERS);
}

static void add_whole(JsonBuilder *json, const char *name, gint64 number)
{
    json_builder_set_member_name(json, name);
    json_builder_add_int_value(json, number);
}

static void begin_step(Document *document, const char *type, const char *name, Verdict verdict, double duration_s)
{
    JsonBuilder *json = document->json;

    json_builder_begin_object(json);
    add_whole(json, "id", ++document->steps);
    json_add_text(json, "group", "M");
    json_add_text(json, "stepType", type);
    add_name(json, "name", name);
    json_add_text(json, "status", status_of(verdict));
    json_add_number(json, "totTime", number_text_fixed(duration_s, 3));
}

static void begin_sequence(Document *document, const char *name, Verdict verdict, double duration_s)
{
    JsonBuilder *json = document->json;
    const char *version = record_fact(document->record, "station.version");

    begin_step(document, "SequenceCall", name, verdict, duration_s);
    json_begin_object(json, "seqCall");
    add_name(json, "path", document->record->board);
    add_name(json, "name", name);
    add_name(json, "version", version != NULL ? version : "unknown");
    json_builder_end_object(json);
    json_begin_array(json, "steps");
}

static void end_both(JsonBuilder *json)
{
    json_builder_end_array(json);
    json_builder_end_object(json);
}

/* A single limit goes into lowLimit, even an upper one. */
static void add_limits(JsonBuilder *json, const RecordRow *row, const RowText *text)
{
    bool low = isfinite(row->low);
    bool high = isfinite(row->high);

    if (low && high) {
        json_add_text(json, "compOp", "GELE");
        json_add_number(json, "highLimit", text->high);
    } else {
        json_add_text(json, "compOp", low ? "GE" : high ? "LE" : "LOG");
    }
    if (low || high)
        json_add_number(json, "lowLimit", low ? text->low : text->high);
}

/* The format has no place for an uncertainty, yet a value within its limits may have failed by it. */
static void add_remarks(Document *document, const RecordRow *row, const RowText *text)
{
    g_autofree char *remark =
        text->uncertainty.text[0] == '\0'
            ? NULL
            : g_strdup_printf("U = %s %s (k = 2)%s%s", text->uncertainty.text, text->unit,
                              text->guard.text[0] != '\0' ? "; guard band, in U: " : "", text->guard.text);

    json_add_flag(document->json, "causedUUTFailure",
                  !document->blamed && row->verdict == VERDICT_FAIL && document->record->verdict == VERDICT_FAIL);
    document->blamed |= row->verdict == VERDICT_FAIL;
    add_limited(document->json, "reportText", remark != NULL ? remark : row->note, MAX_MESSAGE_CHARACTERS);
    if (row->verdict == VERDICT_FAIL || row->verdict == VERDICT_ERROR)
        add_limited(document->json, "errorMessage", row->note, MAX_MESSAGE_CHARACTERS);
}

/* What a faulty bench read says nothing of the board, so it is given as no value. */
static void add_row(Document *document, const RecordRow *row)
{
    JsonBuilder *json = document->json;
    const RowText text = row_text(row);
    bool numeric = isfinite(row->value) && row->verdict != VERDICT_ERROR;

    begin_step(document, numeric ? "ET_NLT" : "ET_PFT", row->measurement, row->verdict, 0);
    add_remarks(document, row, &text);
    json_begin_array(json, numeric ? "numericMeas" : "booleanMeas");
    json_builder_begin_object(json);
    json_add_text(json, "status", status_of(row->verdict == VERDICT_ERROR ? VERDICT_SKIPPED : row->verdict));
    if (numeric) {
        json_add_number(json, "value", text.value);
        json_add_text(json, "unit", text.unit);
        add_limits(json, row, &text);
    }
    json_builder_end_object(json);
    end_both(json);
}

static void add_step(Document *document, const RecordStep *step)
{
    begin_sequence(document, step->name, step->verdict, step->duration_s);
    for (guint i = 0; i < step->rows->len; i++)
        add_row(document, &g_array_index(step->rows, RecordRow, i));
    if (step->rows->len == 0)
        add_row(
            document,
            &(RecordRow){
                .measurement = step->name, .value = NAN, .low = -INFINITY, .high = INFINITY, .verdict = step->verdict});
    end_both(document->json);
}

static void add_particulars(JsonBuilder *json, const Record *record)
{
    const NumberText attempt = number_text(record->attempt);
    const char *const items[][2] = {
        {"Verdict", verdict_name(record->verdict)},
        {"Attempt", attempt.text},
        {"Simulated", record->simulated ? "1" : "0"},
        {"Limits", record_fact(record, RECORD_FACT_LIMITS_NAME)},
        {"Firmware", record_fact(record, FACT_FIRMWARE_LEFT)},
        {"Serial in the board", record_fact(record, RECORD_FACT_SHORT_SERIAL)},
        {"Not tested", record_fact(record, FACT_UNSEEN)},
    };

    json_begin_object(json, "uut");
    add_name(json, "user", record->operator_name);
    json_add_number(json, "execTime", number_text_fixed(record->duration_s, 3));
    add_name(json, "fixtureId", record->bench);
    add_name(json, "batchSN", record_fact(record, RECORD_FACT_LOT));
    add_limited(json, "comment", record->diagnosis, MAX_MESSAGE_CHARACTERS);
    json_builder_end_object(json);
    json_begin_array(json, "miscInfos");
    for (size_t i = 0; i < G_N_ELEMENTS(items); i++) {
        if (items[i][1] == NULL)
            continue;
        json_builder_begin_object(json);
        add_name(json, "description", items[i][0]);
        add_name(json, "text", items[i][1]);
        json_builder_end_object(json);
    }
    json_builder_end_array(json);
}

static const char *or_else(const char *text, const char *fallback)
{
    return text != NULL && text[0] != '\0' ? text : fallback;
}

static const char *purpose_of(const Record *record)
{
    if (record->simulated)
        return "Simulation";
    return record_fact(record, RECORD_FACT_REFERENCE) != NULL ? "Reference check" : "Production";
}

static void add_run(JsonBuilder *json, const Record *record, const ReportSettings *settings)
{
    g_autoptr(GDateTime) started = g_date_time_new_from_iso8601(record->started_utc, NULL);
    g_autoptr(GDateTime) local = started != NULL ? g_date_time_to_local(started) : NULL;
    g_autofree char *start = local != NULL ? g_date_time_format(local, "%Y-%m-%dT%H:%M:%S.%f%:z") : NULL;
    Document document = {.json = json, .record = record};

    json_builder_begin_object(json);
    json_add_text(json, "type", "T");
    json_add_text(json, "id", record->run_id);
    add_name(json, "pn", or_else(settings->part_number, record->board));
    add_name(json, "rev", or_else(settings->revision, "1"));
    add_name(json, "sn", record->serial);
    add_whole(json, "processCode", settings->process_code);
    json_add_text(json, "result", status_of(record->verdict));
    add_name(json, "machineName", or_else(record_fact(record, RECORD_FACT_STATION), "unknown"));
    add_name(json, "location", or_else(settings->location, or_else(record_fact(record, RECORD_FACT_HOST), "unknown")));
    add_name(json, "purpose", purpose_of(record));
    json_add_text(json, "start", start);
    json_add_text(json, "startUTC", record->started_utc);
    add_particulars(json, record);
    json_builder_set_member_name(json, "root");
    begin_sequence(&document, "MainSequence", record->verdict, record->duration_s);
    for (guint i = 0; i < record->steps->len; i++)
        add_step(&document, record->steps->pdata[i]);
    end_both(json);
    json_builder_end_object(json);
}

void format_wsjf(RunList *runs, Output *output)
{
    const Record *record;

    for (guint i = 0; output_flush(output) && (record = run_list_at(runs, i)) != NULL; i++) {
        g_autoptr(JsonBuilder) json = json_builder_new();

        add_run(json, record, run_list_settings(runs));
        json_append(output_text(output), json);
        g_string_append_c(output_text(output), '\n');
    }
}
