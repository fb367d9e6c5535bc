#include "reports/statistics/gauge_table.h"

#include <string.h>

#include "common/quantity.h"
#include "common/text_file.h"
#include "limits/cells.h"
#include "limits/sheet.h"

#define SEPARATORS ",;\t|"
#define MAX_COLUMNS 1024

typedef struct {
    const char *path;
    const GaugeNames *names;
    GaugeTable *table; /* until its heading is whole, that is the best guess so far */
} Reader;

static bool is_whole(const GaugeHeading *heading)
{
    return heading != NULL && heading->has_parts && heading->has_values;
}

static void try_heading(Reader *reader, const char *text, size_t length, unsigned line)
{
    GaugeTable *table = reader->table;

    for (const char *separator = SEPARATORS; *separator != '\0' && !is_whole(table->heading); separator++) {
        g_autoptr(GPtrArray) cells = cells_split(text, length, *separator, false);
        g_autoptr(GaugeHeading) heading = NULL;

        if (cells == NULL || cells->len < 2 || cells->len > MAX_COLUMNS)
            continue;
        heading = gauge_heading_read(reader->names, cells);
        if (is_whole(heading) || heading->known > (table->heading != NULL ? table->heading->known : 0)) {
            g_clear_pointer(&table->heading, gauge_heading_free);
            table->heading = g_steal_pointer(&heading);
            table->heading_line = line;
            table->separator = *separator;
        }
    }
}

/* A row right below the titles may give the unit of each column of values. */
static bool take_units(GaugeHeading *heading, const GPtrArray *cells)
{
    for (int taking = 0; taking <= 1; taking++) {
        for (guint i = 0; i < heading->columns->len; i++) {
            GaugeColumn *column = &g_array_index(heading->columns, GaugeColumn, i);
            g_autofree char *symbol = g_strstrip(g_strdelimit(g_strdup(cells_at(cells, i)), "()[]", ' '));
            Unit unit;

            if (column->role != GAUGE_VALUE)
                continue;
            if (column->says[GAUGE_UNIT] != NULL || !unit_parse(symbol, &unit))
                return false;
            if (taking)
                column->says[GAUGE_UNIT] = g_steal_pointer(&symbol);
        }
    }
    return true;
}

/* Two quotes that stand for "ditto" make one cell of the rows between them. */
static bool holds_row(const GaugeTable *table, const char *text, size_t length)
{
    unsigned separators = 0;
    bool second_line = false;
    bool number = false;

    for (size_t i = 0; i < length; i++) {
        second_line |= text[i] == '\n';
        separators += text[i] == table->separator;
        number |= second_line && text[i] == table->separator && g_ascii_isdigit(text[i + 1 + (text[i + 1] == '-')]);
    }
    return number && separators >= 2 * (table->heading->columns->len - 1);
}

static bool add_row(Reader *reader, const char *text, size_t length, unsigned line, GError **error)
{
    GaugeTable *table = reader->table;
    const GaugeHeading *heading = table->heading;
    g_autoptr(GPtrArray) cells = cells_split(text, length, table->separator, false);
    bool empty = true;

    if (cells == NULL)
        return sheet_fail(error, reader->path, line, "a quote is not closed");
    if (holds_row(table, text, length))
        return sheet_fail(error, reader->path, line,
                          "a quote opens here and hides the next row; write out what a lone \" stands for");
    for (unsigned i = 0; i < cells->len; i++) {
        if (i >= heading->columns->len && cells_at(cells, i)[0] != '\0')
            return sheet_fail(error, reader->path, line, "%u cells, but the header has %u; use decimal points",
                              cells->len, heading->columns->len);
        empty &= cells_at(cells, i)[0] == '\0';
    }
    if (gauge_names_summary(reader->names, cells_at(cells, heading->index[GAUGE_PART])) ||
        gauge_names_summary(reader->names, cells_at(cells, heading->index[GAUGE_TRIAL])))
        table->summaries++;
    else if (!empty && (table->rows->len > 0 || !take_units(table->heading, cells)))
        g_array_append_vals(table->rows, &(GaugeRow){g_steal_pointer(&cells), line}, 1);
    return true;
}

/* Parts may be called #1, #2 and so on, and a column of row numbers #. */
static bool is_comment(const GaugeTable *table, const char *text)
{
    const GaugeRow *first = table->rows->len > 0 ? &g_array_index(table->rows, GaugeRow, 0) : NULL;

    if (text[0] != '#')
        return false;
    if (!is_whole(table->heading))
        return text[1] == '\0' || strchr(SEPARATORS, text[1]) == NULL;
    return !g_ascii_isdigit(text[1]) || (first != NULL && cells_at(first->cells, 0)[0] != '#');
}

/* A quoted cell may hold line ends, as a wrapped title does. Where its quote never closes, the row is the line. */
static size_t row_length(const char *text)
{
    size_t line = strcspn(text, "\n");
    bool quoted = false;
    size_t length = 0;

    for (; length <= SHEET_MAX_ROW_BYTES && text[length] != '\0' && (quoted || text[length] != '\n'); length++) {
        if (text[length] != '"')
            continue;
        if (!quoted)
            quoted = length == 0 || strchr(SEPARATORS, text[length - 1]) != NULL;
        else if (text[length + 1] == '"')
            length++;
        else if (strchr(SEPARATORS "\n", text[length + 1]) != NULL)
            quoted = false;
        else
            return line;
    }
    return quoted ? line : MAX(line, length);
}

static bool read_rows(Reader *reader, const char *text, GError **error)
{
    GaugeTable *table = reader->table;

    for (unsigned line = 1; *text != '\0' && (is_whole(table->heading) || line <= SHEET_MAX_TITLE_LINES); line++) {
        bool comment = is_comment(table, text);
        size_t length = comment ? strcspn(text, "\n") : row_length(text);

        if (length > SHEET_MAX_ROW_BYTES)
            return sheet_fail(error, reader->path, line, "longer than %u KiB; is it the right file?",
                              SHEET_MAX_ROW_BYTES >> 10);
        if (!comment && !is_whole(table->heading))
            try_heading(reader, text, length, line);
        else if (!comment && !add_row(reader, text, length, line, error))
            return false;
        for (size_t i = 0; i < length; i++)
            line += text[i] == '\n';
        text += length + (text[length] == '\n');
    }
    return true;
}

static bool check_table(const char *path, const GaugeTable *table, GError **error)
{
    const GaugeHeading *heading = table->heading;

    if (heading != NULL && !is_whole(heading))
        return sheet_fail(error, path, table->heading_line, "no readings found: no column is headed %s",
                          heading->has_parts ? "value, or Trial 1, Trial 2 and so on" : "part or serial");
    if (heading != NULL && heading->doubt != NULL)
        return sheet_fail(error, path, table->heading_line, "%s", heading->doubt);
    return table->rows->len > 0 ||
           sheet_fail(error, path, 1, "no readings found; the table must start with part,appraiser,value");
}

static void clear_row(gpointer row)
{
    g_ptr_array_unref(((GaugeRow *)row)->cells);
}

GaugeTable *gauge_table_read(const char *path, const char *appraiser, GError **error)
{
    g_autofree char *text = text_file_read(path, error);
    g_autoptr(GaugeNames) names = gauge_names_new(appraiser);
    g_autoptr(GaugeTable) table = g_new0(GaugeTable, 1);
    Reader reader = {path, names, table};

    table->rows = g_array_new(FALSE, FALSE, sizeof(GaugeRow));
    g_array_set_clear_func(table->rows, clear_row);
    if (text == NULL || !read_rows(&reader, text, error) || !check_table(path, table, error))
        return NULL;
    return g_steal_pointer(&table);
}

void gauge_table_free(GaugeTable *table)
{
    g_clear_pointer(&table->heading, gauge_heading_free);
    g_array_unref(table->rows);
    g_free(table);
}
