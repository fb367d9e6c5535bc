#include "station/steps/step.h"

#include <string.h>

static void record_named(Step *step, const Reading *reading, SymptomKind symptom, const char *note, const char *format,
                         va_list arguments) G_GNUC_PRINTF(5, 0);

static void record_named(Step *step, const Reading *reading, SymptomKind symptom, const char *note, const char *format,
                         va_list arguments)
{
    g_autofree char *name = g_strdup_vprintf(format, arguments);

    step->sink.measurement(step->sink.context, name, reading, symptom, note);
}

const char *step_name_in(const char *section)
{
    return section + strlen("step.");
}

bool step_is_valid_name(const char *name)
{
    return strlen(name) <= 60 && g_regex_match_simple("^[a-z][a-z0-9_]*(\\.[a-z0-9_]+)*\\z", name, 0, 0);
}

void step_record(Step *step, Reading reading, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    record_named(step, &reading, SYMPTOM_NONE, NULL, format, arguments);
    va_end(arguments);
}

bool step_would_pass(const Step *step, const char *name, Reading reading)
{
    return step->sink.would_pass(step->sink.context, name, reading);
}

void step_record_flag(Step *step, bool value, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    record_named(step, &(Reading){value, 0}, SYMPTOM_NONE, NULL, format, arguments);
    va_end(arguments);
}

void step_record_symptom(Step *step, const Reading *bound, SymptomKind symptom, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    record_named(step, bound, symptom, symptom_text(symptom), format, arguments);
    va_end(arguments);
}

void step_record_failure(Step *step, const Reading *bound, const char *reason, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    record_named(step, bound, SYMPTOM_OTHER, reason, format, arguments);
    va_end(arguments);
}

void step_inform(Step *step, Reading reading, Unit unit, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *name = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    step->sink.information(step->sink.context, name, reading, unit);
}

void step_record_fact(Step *step, const char *key, const char *value)
{
    step->sink.fact(step->sink.context, key, value);
}
