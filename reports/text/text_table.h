/* A table of text for people, to be shown on a terminal or in HTML. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct TextTable TextTable;

/* One for each column. NULL is an empty cell. */
#define TABLE_CELLS(...) ((const char *const[]){__VA_ARGS__})

/* `alignment` is a string constant, with l or r for each column. */
TextTable *text_table_new(const char *alignment, const char *const *headings);
void text_table_free(TextTable *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TextTable, text_table_free)

/* Copies the cells. In HTML a marked row stands out. */
void text_table_add(TextTable *table, bool marked, const char *const *cells);

/* These append nothing for a table without rows. Text ends with an empty line. */
void text_table_write_text(const TextTable *table, GString *text);
void text_table_write_html(const TextTable *table, const char *css_class, GString *html);
