#include "station/steps/outline.h"

void step_declare(Outline *outline, Unit unit, double uncertainty, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    Declared declared = {.name = g_strdup_vprintf(format, arguments), .unit = unit, .uncertainty = uncertainty};
    va_end(arguments);
    g_array_append_val(outline->measurements, declared);
}

void step_declare_proof(Outline *outline, const char *name)
{
    Declared declared = {.name = g_strdup(name), .unit = UNIT_COUNT, .is_proof = true};

    g_array_append_val(outline->measurements, declared);
}

void step_declare_unseen(Outline *outline, const char *name, const char *reason)
{
    step_declare_proof(outline, name);
    g_array_index(outline->measurements, Declared, outline->measurements->len - 1).unseen = reason;
}

void step_give_limit(Outline *outline, BuiltInLimit limit)
{
    g_array_index(outline->measurements, Declared, outline->measurements->len - 1).built_in = limit;
}

void step_declare_elsewhere(Outline *outline, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_ptr_array_add(outline->elsewhere, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}
