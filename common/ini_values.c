/* The typed getters of ini.h. */
#include "common/ini.h"

#include <string.h>

#include "common/quantity.h"
#include "common/suggestion.h"

typedef struct {
    Ini *ini;
    const char *section;
    const char *key;
    double min;
    double max;
    bool whole;
} Field;

static bool parse_field(const Field *field, const char *text, double *value)
{
    if (!number_parse(text, value)) {
        ini_reject(field->ini, field->section, field->key, "%s must be a number%s, not \"%s\"", field->key,
                   strchr(text, ',') != NULL ? " with a decimal point" : "", text);
        return false;
    }
    if (*value < field->min || *value > field->max || (field->whole && *value != floor(*value))) {
        ini_reject(field->ini, field->section, field->key, "%s must be a %snumber from %s to %s, not %s", field->key,
                   field->whole ? "whole " : "", number_text(field->min).text, number_text(field->max).text, text);
        return false;
    }
    return true;
}

static double read_field(const Field *field, double fallback)
{
    const char *text = ini_plain(field->ini, field->section, field->key, isnan(fallback) ? NULL : "");
    double value;

    if (text[0] != '\0' && parse_field(field, text, &value))
        return value;
    return isnan(fallback) ? field->min : fallback;
}

double ini_number(Ini *ini, const char *section, const char *key, double min, double max, double fallback)
{
    return read_field(&(Field){ini, section, key, min, max, false}, fallback);
}

unsigned ini_whole(Ini *ini, const char *section, const char *key, unsigned min, unsigned max, double fallback)
{
    return (unsigned)read_field(&(Field){ini, section, key, min, max, true}, fallback);
}

unsigned ini_choice(Ini *ini, const char *section, const char *key, const char *const *choices, int fallback)
{
    const char *text = ini_plain(ini, section, key, fallback < 0 ? NULL : choices[fallback]);
    g_autofree char *list = NULL;

    for (unsigned i = 0; choices[i] != NULL; i++) {
        if (g_ascii_strcasecmp(text, choices[i]) == 0)
            return i;
    }
    list = g_strjoinv(", ", (GStrv)choices);
    ini_reject(ini, section, key, "%s must be one of %s, not \"%s\"%s", key, list, text, suggest(text, choices).text);
    return (unsigned)MAX(fallback, 0);
}

bool ini_flag(Ini *ini, const char *section, const char *key, bool fallback)
{
    static const char *const WORDS[] = {"no", "yes", "false", "true", "0", "1", NULL};

    return ini_choice(ini, section, key, WORDS, fallback) % 2 == 1;
}

GDate ini_date(Ini *ini, const char *section, const char *key)
{
    const char *text = ini_plain(ini, section, key, "");
    g_autofree char *midnight = g_strconcat(text, "T00:00:00Z", NULL);
    g_autoptr(GDateTime) time =
        strlen(text) == 10 ? g_date_time_new_from_iso8601(g_strdelimit(midnight, "/.", '-'), NULL) : NULL;
    GDate date;

    g_date_clear(&date, 1);
    if (time != NULL)
        g_date_set_dmy(&date, (GDateDay)g_date_time_get_day_of_month(time), (GDateMonth)g_date_time_get_month(time),
                       (GDateYear)g_date_time_get_year(time));
    else if (text[0] != '\0')
        ini_reject(ini, section, key, "%s must be a date written as YYYY-MM-DD, not \"%s\"", key, text);
    return date;
}

GStrv ini_words(Ini *ini, const char *section, const char *key, const char *fallback)
{
    g_auto(GStrv) pieces = g_regex_split_simple("[,\\s]", ini_plain(ini, section, key, fallback), 0, 0);
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();

    for (GStrv piece = pieces; *piece != NULL; piece++) {
        if (**piece != '\0')
            g_strv_builder_add(words, *piece);
    }
    return g_strv_builder_end(words);
}

/* As in "9,8 10,2", "9,8" or "3,000,4,000": taking them for separators would be a silent misread. */
static bool commas_may_be_decimal(const char *list)
{
    return g_regex_match_simple("\\d,\\d", list, 0, 0) && g_regex_match_simple("\\s|^[^,.]*,[^,.]*$|,0\\d", list, 0, 0);
}

static unsigned read_list(const Field *field, const char *fallback, double *values, unsigned capacity)
{
    g_auto(GStrv) words = ini_words(field->ini, field->section, field->key, fallback);
    const char *text = ini_plain(field->ini, field->section, field->key, "");
    unsigned count = 0;

    if (!field->whole && commas_may_be_decimal(text)) {
        ini_reject(field->ini, field->section, field->key,
                   "write %s with decimal points, and a space after each comma: \"%s\" is ambiguous", field->key, text);
        return 0;
    }
    for (GStrv word = words; *word != NULL; word++) {
        g_auto(GStrv) ends = g_strsplit(*word, "..", field->whole ? 2 : 1);
        double first;
        double last;

        if (!parse_field(field, ends[0], &first) || !parse_field(field, ends[ends[1] != NULL], &last))
            return 0;
        if (last < first || last - first >= capacity - count) {
            ini_reject(field->ini, field->section, field->key, "%s takes at most %u values, with ranges rising",
                       field->key, capacity);
            return 0;
        }
        for (unsigned i = 0; i <= last - first; i++)
            values[count++] = first + i;
    }
    return count;
}

unsigned ini_numbers(Ini *ini, const char *section, const char *key, double min, double max, const char *fallback,
                     double *values, unsigned capacity)
{
    return read_list(&(Field){ini, section, key, min, max, false}, fallback, values, capacity);
}

unsigned ini_wholes(Ini *ini, const char *section, const char *key, unsigned min, unsigned max, const char *fallback,
                    unsigned *values, unsigned capacity)
{
    g_autofree double *numbers = g_new0(double, capacity);
    unsigned count = read_list(&(Field){ini, section, key, min, max, true}, fallback, numbers, capacity);

    for (unsigned i = 0; i < count; i++)
        values[i] = (unsigned)numbers[i];
    return count;
}
