/* Stored text, made safe for a terminal. */
#pragma once

#include <glib.h>

/* Appends the text with a space for each control character, then spaces up to `width` characters. NULL is empty. */
void plain_text_add(GString *output, const char *text, int width);
