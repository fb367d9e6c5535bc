#include "reports/text/plain_text.h"

void plain_text_add(GString *output, const char *text, int width)
{
    g_autofree char *valid = g_utf8_make_valid(text != NULL ? text : "", -1);

    for (const char *at = valid; *at != '\0'; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);

        g_string_append_unichar(output, g_unichar_iscntrl(character) ? ' ' : character);
        width -= g_unichar_iswide(character) ? 2 : 1;
    }
    g_string_append_printf(output, "%*s", MAX(width, 0), "");
}
