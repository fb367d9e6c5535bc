#include "station/cli/choice.h"

#include "common/suggestion.h"

static char *join(const char *const *names)
{
    GString *list = g_string_new(names[0]);

    for (size_t i = 1; names[i] != NULL; i++)
        g_string_append_printf(list, "%s%s", names[i + 1] != NULL ? ", " : " or ", names[i]);
    return g_string_free(list, FALSE);
}

bool choice_parse(const char *taker, const char *text, const char *const *names, unsigned *index, GError **error)
{
    g_autofree char *list = join(names);

    for (unsigned i = 0; names[i] != NULL; i++) {
        if (text == NULL || g_str_equal(text, names[i])) {
            *index = i;
            return true;
        }
    }
    return bms_fail(error, BMS_ERROR_USAGE, "%s takes %s, not \"%s\"%s", taker, list, text, suggest(text, names).text);
}

char *choice_help(const char *subject, const char *const *names)
{
    g_autofree char *list = join(names);

    return g_strdup_printf("%s: one of %s (default: %s)", subject, list, names[0]);
}
