#include "reports/text/text_table.h"

#include <string.h>

#include "reports/html/page.h"
#include "reports/text/plain_text.h"

struct TextTable {
    const char *alignment;
    guint columns;
    GPtrArray *cells; /* row after row, from the headings on */
    GArray *marks;
};

TextTable *text_table_new(const char *alignment, const char *const *headings)
{
    TextTable *table = g_new(TextTable, 1);

    *table = (TextTable){alignment, (guint)strlen(alignment), g_ptr_array_new_with_free_func(g_free),
                         g_array_new(FALSE, FALSE, sizeof(bool))};
    text_table_add(table, false, headings);
    return table;
}

void text_table_free(TextTable *table)
{
    g_ptr_array_unref(table->cells);
    g_array_unref(table->marks);
    g_free(table);
}

void text_table_add(TextTable *table, bool marked, const char *const *cells)
{
    for (guint i = 0; i < table->columns; i++)
        g_ptr_array_add(table->cells, g_utf8_make_valid(cells[i] != NULL ? cells[i] : "", -1));
    g_array_append_val(table->marks, marked);
}

static const char *cell_at(const TextTable *table, guint row, guint column)
{
    return table->cells->pdata[row * table->columns + column];
}

static void write_text_row(const TextTable *table, guint row, const int *widths, GString *text)
{
    for (guint column = 0; column < table->columns; column++) {
        const char *cell = cell_at(table, row, column);
        bool right = table->alignment[column] == 'r';

        plain_text_add(text, NULL, right ? widths[column] - (int)g_utf8_strlen(cell, -1) : 0);
        plain_text_add(text, cell, right ? 0 : widths[column]);
        g_string_append(text, "  ");
    }
    while (text->len > 0 && text->str[text->len - 1] == ' ')
        g_string_truncate(text, text->len - 1);
    g_string_append_c(text, '\n');
}

void text_table_write_text(const TextTable *table, GString *text)
{
    g_autofree int *widths = g_new0(int, table->columns);

    if (table->marks->len == 1)
        return;
    for (guint row = 0; row < table->marks->len; row++) {
        for (guint column = 0; column < table->columns; column++)
            widths[column] = MAX(widths[column], (int)g_utf8_strlen(cell_at(table, row, column), -1));
    }
    for (guint row = 0; row < table->marks->len; row++)
        write_text_row(table, row, widths, text);
    g_string_append_c(text, '\n');
}

static void write_html_row(const TextTable *table, guint row, GString *html)
{
    const char *tag = row == 0 ? "th" : "td";

    g_string_append(html, g_array_index(table->marks, bool, row) ? "<tr class=\"marked\">" : "<tr>");
    for (guint column = 0; column < table->columns; column++) {
        g_string_append_printf(html, "<%s%s>", tag, table->alignment[column] == 'r' ? " class=\"r\"" : "");
        html_add(html, "%s</%s>", cell_at(table, row, column), tag);
    }
    g_string_append(html, "</tr>\n");
}

void text_table_write_html(const TextTable *table, const char *css_class, GString *html)
{
    if (table->marks->len == 1)
        return;
    html_add(html, "<table class=\"%s\"><thead>", css_class);
    write_html_row(table, 0, html);
    g_string_append(html, "</thead><tbody>\n");
    for (guint row = 1; row < table->marks->len; row++)
        write_html_row(table, row, html);
    g_string_append(html, "</tbody></table>\n");
}
