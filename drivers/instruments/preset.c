#include "drivers/instruments/preset.h"

#include <string.h>

#include "drivers/instruments/conversation_private.h"
#include "drivers/instruments/template.h"

#define REPLY_BYTES 64

static char *commands_of(const Instrument *instrument)
{
    const InstrumentModel *model = instrument_language(instrument);
    g_autoptr(GString) preset = g_string_new(model->preset);
    GString *commands = g_string_new(NULL);

    if (model->kind == INSTRUMENT_SUPPLY) {
        g_string_replace(preset, "{max_v}", number_text(model->supply.outputs[0].max_v).text, 0);
        g_string_replace(preset, "{max_a}", number_text(model->supply.outputs[0].max_a).text, 0);
        g_string_replace(preset, "{max_w}", number_text(1.05 * model->supply.outputs[0].max_w).text, 0);
    }

    if (model->kind == INSTRUMENT_LOAD)
        g_string_replace(preset, "{max_w}", number_text(1.1 * model->load.ratings.max_w).text, 0);

    g_auto(GStrv) lines = g_strsplit(preset->str, "|", -1);
    for (unsigned i = 0; i < instrument->channel_count; i++) {
        template_append(commands, model->output.select, instrument->channels[i], 0);
        for (char **line = lines; *line != NULL; line++) {
            if (i == 0 || model->output.select != NULL || strstr(*line, "{channel}") != NULL)
                template_append(commands, g_strstrip(*line), instrument->channels[i], 0);
        }
    }
    return g_string_free(commands, FALSE);
}

static bool accept_legible(const char *reply, void *result)
{
    g_strlcpy(result, reply, REPLY_BYTES);
    return strchr(reply, '?') == NULL;
}

/* Only a command with one plain parameter is sure to have a query of the same name. */
static bool read_setting(Instrument *instrument, const char *command, char *value)
{
    g_autofree char *query = g_strdup_printf("%.*s?", (int)strcspn(command, " "), command);
    Exchange exchange = {.query = query, .accept = accept_legible, .result = value, .expected = "a setting"};

    return strpbrk(command, ",'") == NULL && conversation_exchange(instrument, &exchange, NULL);
}

static bool examine(Instrument *instrument, const char *command, bool selects, GError **error)
{
    char before[REPLY_BYTES] = "";
    char after[REPLY_BYTES] = "";
    bool readable = !selects && read_setting(instrument, command, before);
    LoggedError logged;

    if (!error_log_take(instrument, NULL, &logged, error) || !error_log_take(instrument, command, &logged, error))
        return false;
    if (logged.code != 0)
        wire_remark(instrument, "refuses %s (%s): see to that setting on its panel", command, logged.text);
    else if (readable && read_setting(instrument, command, after) && !g_str_equal(before, after))
        wire_remark(instrument, "was left at %s, until %s", before, command);
    return true;
}

bool preset_send(Instrument *instrument, GError **error)
{
    const InstrumentModel *model = instrument_language(instrument);
    LoggedError forgiven;

    if (model->preset == NULL)
        return true;

    g_autofree char *commands = commands_of(instrument);
    if (instrument->examiner == NULL)
        return error_log_take(instrument, commands, &forgiven, error);

    const char *select = model->output.select;
    g_auto(GStrv) list = g_strsplit(commands, "|", -1);
    for (char **command = list; *command != NULL; command++) {
        bool selects = select != NULL && strncmp(*command, select, strcspn(select, "{")) == 0;

        if (!examine(instrument, *command, selects, error))
            return false;
    }
    return true;
}
