/* A self-contained HTML page: it loads nothing and runs nothing. */
#pragma once

#include <glib.h>

/* Appends the format, which is markup, with each %s replaced by its argument as text. NULL is empty. No other
 * conversion is known. */
void html_add(GString *html, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* In the style of a sheet of paper; and in another. */
void html_begin_page(GString *html, const char *title);
void html_begin_styled_page(GString *html, const char *title, const char *style);
void html_end_page(GString *html);
