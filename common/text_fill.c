#include "common/text_fill.h"

#include <string.h>

#include "common/quantity.h"

char *text_fill(const char *text, ...)
{
    GString *filled = g_string_new(NULL);

    while (*text != '\0') {
        va_list gaps;
        const char *gap;

        va_start(gaps, text);
        while ((gap = va_arg(gaps, const char *)) != NULL && !g_str_has_prefix(text, gap))
            va_arg(gaps, const char *);
        if (gap != NULL)
            g_string_append(filled, va_arg(gaps, const char *));
        else
            g_string_append_c(filled, *text);
        va_end(gaps);
        text += gap != NULL ? strlen(gap) : 1;
    }
    return g_string_free(filled, FALSE);
}

char *text_fill_numbers(const char *text, unsigned n, unsigned m)
{
    return text_fill(text, "{n}", number_text(n).text, "{m}", number_text(m).text, (char *)NULL);
}
