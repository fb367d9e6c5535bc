#include "station/engine/judge.h"

#include <string.h>

#define CURVE_POINTS 500

Judge judge_begin(const PlannedStep *planned, Record *record, double start_s)
{
    return (Judge){planned, record, record_add_step(record, planned->name, start_s),
                   g_new0(bool, planned->measurements->len)};
}

static RecordRow *add_row(Judge *judge, guint index, Verdict verdict, const char *note)
{
    const Declared *declared = &g_array_index(judge->planned->measurements, Declared, index);
    const Limit *limit = &g_array_index(judge->planned->limits, Limit, index);
    RecordRow *row =
        record_add_row(judge->step, declared->name, verdict, note == NULL && limit->built_in ? "built-in limit" : note);

    row->has_unit = true;
    row->unit = declared->unit;
    row->low = limit->low;
    row->high = limit->high;
    row->guard = limit->guard;
    row->limit_source = limit->built_in ? g_strconcat("Built in: ", limit->source, NULL) : g_strdup(limit->source);
    judge->recorded[index] = true;
    return row;
}

static bool find_unrecorded(const Judge *judge, const char *name, guint *index)
{
    for (*index = 0; *index < judge->planned->measurements->len; (*index)++) {
        if (!judge->recorded[*index] &&
            strcmp(g_array_index(judge->planned->measurements, Declared, *index).name, name) == 0)
            return true;
    }
    return false;
}

static Reading in_unit(Reading reading, Unit unit)
{
    return (Reading){unit_from_si(reading.value, unit), unit_from_si(reading.uncertainty, unit)};
}

static void take_measurement(void *context, const char *name, const Reading *reading, SymptomKind symptom,
                             const char *note)
{
    Judge *judge = context;
    guint index;

    if (!find_unrecorded(judge, name, &index)) {
        record_add_row(judge->step, name, VERDICT_ERROR, "the step recorded what it had not declared");
        return;
    }

    const Limit *limit = &g_array_index(judge->planned->limits, Limit, index);
    Reading shown = reading != NULL ? in_unit(*reading, limit->unit) : (Reading){NAN, 0};
    Decision decision = symptom != SYMPTOM_NONE ? DECISION_OUTSIDE : limit_decide(limit, shown);
    RecordRow *row = add_row(judge, index, decision == DECISION_PASS ? VERDICT_PASS : VERDICT_FAIL,
                             decision == DECISION_MARGINAL ? "inside the limits, but not by its uncertainty" : note);
    row->symptom.kind = symptom;
    if (isfinite(shown.value) && isfinite(shown.uncertainty)) {
        row->value = shown.value;
        row->uncertainty = shown.uncertainty;
    }
}

static bool would_pass(void *context, const char *name, Reading reading)
{
    const PlannedStep *planned = ((const Judge *)context)->planned;

    for (guint i = 0; i < planned->measurements->len; i++) {
        const Limit *limit = &g_array_index(planned->limits, Limit, i);

        if (strcmp(g_array_index(planned->measurements, Declared, i).name, name) == 0)
            return limit_decide(limit, in_unit(reading, limit->unit)) == DECISION_PASS;
    }
    return false;
}

static void take_information(void *context, const char *name, Reading reading, Unit unit)
{
    Judge *judge = context;
    RecordRow *row = record_add_row(judge->step, name, VERDICT_INFO, NULL);
    guint index;

    if (find_unrecorded(judge, name, &index))
        judge->recorded[index] = true;
    row->has_unit = true;
    row->unit = unit;
    row->value = unit_from_si(reading.value, unit);
    row->uncertainty = unit_from_si(reading.uncertainty, unit);
}

static void take_fact(void *context, const char *key, const char *value)
{
    record_set_fact(((Judge *)context)->record, key, value);
}

static void take_curve(void *context, const char *name, Unit unit, const Waveform *waveform, double mark_s)
{
    RecordCurve *curve = record_add_curve(((Judge *)context)->step, name, unit);
    size_t stride = MAX(1, waveform->count / CURVE_POINTS);

    curve->start_s = waveform->start_s;
    curve->interval_s = waveform->interval_s * (double)stride;
    curve->mark_s = mark_s;
    for (size_t i = 0; i < waveform->count; i += stride) {
        float value = (float)waveform->volts[i];

        g_array_append_val(curve->values, value);
    }
}

StepSink judge_sink(Judge *judge)
{
    return (StepSink){take_measurement, would_pass, take_information, take_fact, take_curve, judge};
}

static bool has_row(const Judge *judge, Verdict verdict)
{
    for (guint i = 0; i < judge->step->rows->len; i++) {
        if (g_array_index(judge->step->rows, RecordRow, i).verdict == verdict)
            return true;
    }
    return false;
}

bool judge_has_failure(const Judge *judge)
{
    return has_row(judge, VERDICT_FAIL);
}

bool judge_has_skipped(const Judge *judge)
{
    return has_row(judge, VERDICT_SKIPPED);
}

static void withdraw_failures(Judge *judge)
{
    for (guint i = 0; i < judge->step->rows->len; i++) {
        RecordRow *row = &g_array_index(judge->step->rows, RecordRow, i);

        if (row->verdict != VERDICT_FAIL)
            continue;
        row->verdict = VERDICT_ERROR;
        g_free(row->note);
        row->note = g_strdup("not judged: the step did not end on a sound bench");
    }
}

static void add_missing_rows(Judge *judge, Verdict verdict, const char *reason)
{
    for (guint i = 0; i < judge->planned->measurements->len; i++) {
        const char *unseen = g_array_index(judge->planned->measurements, Declared, i).unseen;

        if (!judge->recorded[i])
            add_row(judge, i, unseen != NULL ? VERDICT_SKIPPED : verdict, unseen != NULL ? unseen : reason);
    }
    g_clear_pointer(&judge->recorded, g_free);
}

void judge_end(Judge *judge, const GError *ended_by)
{
    if (ended_by != NULL) {
        bool board_at_fault = bms_error_is(ended_by, BMS_ERROR_BOARD);

        if (!board_at_fault)
            withdraw_failures(judge);

        RecordRow *row = record_add_row(judge->step, judge->step->name, board_at_fault ? VERDICT_FAIL : VERDICT_ERROR,
                                        ended_by->message);
        row->symptom = bms_error_symptom(ended_by);
    }

    bool cut_short = has_row(judge, VERDICT_FAIL) || has_row(judge, VERDICT_ERROR);
    add_missing_rows(judge, cut_short ? VERDICT_SKIPPED : VERDICT_ERROR,
                     cut_short ? "not reached" : "the step did not measure it");
    if (has_row(judge, VERDICT_ERROR))
        judge->step->verdict = VERDICT_ERROR;
    else
        judge->step->verdict = has_row(judge, VERDICT_FAIL) ? VERDICT_FAIL : VERDICT_PASS;
}

void judge_skip(Judge *judge, const char *reason)
{
    add_missing_rows(judge, VERDICT_SKIPPED, reason);
    judge->step->verdict = VERDICT_SKIPPED;
}
