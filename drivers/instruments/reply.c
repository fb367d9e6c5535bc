#include "drivers/instruments/reply.h"

#include <math.h>
#include <string.h>

#include "common/quantity.h"

bool reply_number(const char *reply, double *value)
{
    return number_parse(reply, value) && fabs(*value) < REPLY_OVERLOAD;
}

bool reply_is(const char *reply, const char *keyword)
{
    const char *word = reply + strspn(reply, " \"");
    size_t length = strcspn(word, " \"");

    return length > 0 && word[length + strspn(word + length, " \"")] == '\0' &&
           g_ascii_strncasecmp(word, keyword, length) == 0 && !g_ascii_isupper(keyword[length]);
}

static bool number_or_flag(const char *reply, double *value)
{
    static const char *const WORDS[] = {"OFF", "ON", "NO", "YES", "FALSE", "TRUE"};

    for (size_t i = 0; i < G_N_ELEMENTS(WORDS); i++) {
        if (reply_is(reply, WORDS[i])) {
            *value = (double)(i % 2);
            return true;
        }
    }
    return reply_number(reply, value);
}

bool reply_numbers(const char *reply, double *values, unsigned count)
{
    g_auto(GStrv) fields = g_strsplit_set(reply, ",;", -1);

    if (g_strv_length(fields) != count)
        return false;
    for (unsigned i = 0; i < count; i++) {
        if (!number_or_flag(fields[i], &values[i]))
            return false;
    }
    return true;
}

bool reply_flag(const char *reply, bool *flag)
{
    double value = 0;

    if (!number_or_flag(reply, &value) || (value != 0 && value != 1))
        return false;
    *flag = value != 0;
    return true;
}

bool reply_code(const char *reply, int *code)
{
    g_autofree char *field = g_strndup(reply, strcspn(reply, ","));
    double value = 0;

    if (!number_or_flag(field, &value) || value != floor(value) || fabs(value) > G_MAXINT)
        return false;
    *code = (int)value;
    return true;
}
