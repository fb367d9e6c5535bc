#include "common/suggestion.h"

#include <string.h>

#include "common/text_file.h"

#define MAX_LENGTH 128
#define SHORTEST_PART 3

static char *comparable(const char *name)
{
    g_autofree char *valid = g_utf8_make_valid(name, -1);
    g_autofree char *plain = text_plain(valid);

    return g_strdelimit(g_ascii_strdown(plain + strspn(plain, "-"), -1), "_ ", '-');
}

/* Letters added, left out, changed, or swapped with their neighbour. */
static size_t count_slips(const char *a, const char *b)
{
    size_t rows[3][MAX_LENGTH + 1] = {{0}};
    size_t a_length = strlen(a);
    size_t b_length = strlen(b);

    if (a_length > MAX_LENGTH || b_length > MAX_LENGTH)
        return MAX_LENGTH;
    for (size_t i = 0; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];

        for (size_t j = 0; j <= b_length; j++) {
            row[j] = i + j;
            if (i > 0 && j > 0)
                row[j] = MIN(MIN(above[j], row[j - 1]) + 1, above[j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = MIN(row[j], rows[(i + 1) % 3][j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

static const char *find_nearest(const char *typed, const char *const *names)
{
    g_autofree char *word = comparable(typed);
    size_t length = strlen(word);
    size_t fewest = (length < 2 ? 0 : length < 5 ? 1 : length < 10 ? 2 : 3) + 1;
    const char *nearest = NULL;
    const char *whole = NULL;
    unsigned wholes = 0;

    for (; *names != NULL; names++) {
        g_autofree char *name = comparable(*names);
        size_t slips = count_slips(word, name);

        if (slips < fewest) {
            fewest = slips;
            nearest = *names;
        }
        if (MIN(length, strlen(name)) >= SHORTEST_PART &&
            (strstr(name, word) != NULL || g_str_has_prefix(word, name))) {
            whole = *names;
            wholes++;
        }
    }
    return nearest != NULL || wholes != 1 ? nearest : whole;
}

Suggestion suggest(const char *typed, const char *const *names)
{
    const char *nearest = find_nearest(typed, names);
    Suggestion suggestion = {""};

    if (nearest != NULL && strlen(nearest) <= MAX_LENGTH)
        g_snprintf(suggestion.text, sizeof suggestion.text, ". Did you mean \"%s\"?", nearest);
    return suggestion;
}

Suggestion suggest_listed(const char *typed, const char *list)
{
    g_auto(GStrv) names = g_strsplit(list, ", ", -1);

    return suggest(typed, (const char *const *)names);
}

/* GLib tells a context's options only in its help. */
static GStrv option_names(GOptionContext *context)
{
    g_autofree char *help = g_option_context_get_help(context, FALSE, NULL);
    g_autoptr(GRegex) option = g_regex_new("^  (?:-., )?(--[a-z0-9-]+)", G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    g_autoptr(GMatchInfo) match = NULL;

    for (g_regex_match(option, help, 0, &match); g_match_info_matches(match); g_match_info_next(match, NULL)) {
        g_autofree char *name = g_match_info_fetch(match, 1);

        g_strv_builder_add(names, name);
    }
    return g_strv_builder_end(names);
}

Suggestion suggest_option(GOptionContext *context, const char *const *arguments)
{
    g_auto(GStrv) names = option_names(context);

    for (; *arguments != NULL && strcmp(*arguments, "--") != 0; arguments++) {
        g_autofree char *name = g_utf8_make_valid(*arguments, (gssize)strcspn(*arguments, "="));
        g_autofree char *plain = text_plain(name);

        if (plain[0] == '-' && !g_ascii_isdigit(plain[1]) && !g_strv_contains((const char *const *)names, name))
            return suggest(name, (const char *const *)names);
    }
    return (Suggestion){""};
}
