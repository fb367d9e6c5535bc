#include "drivers/instruments/model.h"

#include <string.h>

#include "drivers/instruments/family.h"

static char *plain_spelling(const char *text)
{
    char *plain = g_malloc0(strlen(text) + 1);

    for (char *end = plain; *text != '\0'; text++) {
        if (*text != ' ' && *text != '-')
            *end++ = g_ascii_toupper(*text);
    }
    return plain;
}

bool model_same_name(const char *a, const char *b)
{
    g_autofree char *plain_a = plain_spelling(a);
    g_autofree char *plain_b = plain_spelling(b);

    return g_str_equal(plain_a, plain_b);
}

bool model_text_holds(const char *text, const char *alternatives)
{
    g_autofree char *plain_text = plain_spelling(text);
    g_autofree char *plain_parts = plain_spelling(alternatives);
    g_auto(GStrv) parts = g_strsplit(plain_parts, "|", -1);

    for (char **part = parts; *part != NULL; part++) {
        if (**part != '\0' && strstr(plain_text, *part) != NULL)
            return true;
    }
    return false;
}

bool model_has_identity(const InstrumentModel *model, const char *line)
{
    /* An identity names its maker: a number that happens to hold a model's digits is none. */
    return (model->identity != NULL && model_text_holds(line, model->identity)) ||
           (model->output.find_channel == NULL && g_ascii_isalpha(line[*line == '*']) && family_has(model, line));
}

InstrumentModel *instrument_model_new_builtin(const char *name)
{
    return family_new_model(name);
}

GStrv instrument_model_builtin_names(InstrumentKind kind)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    family_add_names(kind, names);
    return g_strv_builder_end(names);
}

void instrument_model_free(InstrumentModel *model)
{
    if (model == NULL)
        return;
    if (model->texts != NULL)
        g_string_chunk_free(model->texts);
    g_free(model->other_language);
    g_free(model);
}

const char *instrument_model_warnings(const InstrumentModel *model)
{
    return model->warnings != NULL ? model->warnings : "";
}

const char *instrument_model_name(const InstrumentModel *model)
{
    return model->name;
}

InstrumentKind instrument_model_kind(const InstrumentModel *model)
{
    return model->kind;
}

const SerialSettings *instrument_model_serial(const InstrumentModel *model)
{
    return &model->serial;
}
