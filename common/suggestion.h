/* What a person may have meant by a name that is not known. */
#pragma once

#include <glib.h>

/* The end of a message: `. Did you mean "run"?`, or nothing. Returned by value, for use within one expression. */
typedef struct {
    char text[160];
} Suggestion;

/* Of the NULL-terminated `names`, the one that is a slip or two away from `typed`, or else the only one that it is a
 * part of. Case and the width of characters count for nothing. */
Suggestion suggest(const char *typed, const char *const *names);
/* The names are given as a message lists them: "a, b, c". */
Suggestion suggest_listed(const char *typed, const char *list);
/* For the first of `arguments` that starts with a dash and is no option of the context. */
Suggestion suggest_option(GOptionContext *context, const char *const *arguments);
