#include "limits/sheet.h"

#include <string.h>

#include "common/quantity.h"
#include "common/text_file.h"
#include "limits/cells.h"
#include "limits/heading.h"

#define SEPARATORS ",;\t|"
#define LONE_QUOTE_ADVICE "write out what a lone \" stands for"

typedef struct {
    const char *text;
    size_t length; /* without the line end */
    unsigned number;
} Line;

typedef struct {
    const char *path;
    const char *text;
    char separator;
    Heading heading;
    Line heading_line;
    GPtrArray *headings;
    GHashTable *unread; /* the indices of other columns that hold something */
} Table;

void sheet_set_error(GError **error, const char *path, unsigned line, const char *format, ...)
{
    g_autofree char *cause = NULL;
    va_list arguments;

    va_start(arguments, format);
    cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    bms_set_error(error, BMS_ERROR_USAGE, "%s, line %u: %s", path, line, cause);
}

static Line first_line(const char *text)
{
    return (Line){text, strcspn(text, "\n"), 1};
}

/* Its text is "" once the file has ended. */
static Line next_line(Line line)
{
    const char *end = line.text + line.length;
    Line next = first_line(*end == '\0' ? end : end + 1);

    next.number = line.number + 1;
    return next;
}

static bool check_length(const Table *table, Line line, GError **error)
{
    return line.length <= SHEET_MAX_ROW_BYTES ||
           sheet_fail(error, table->path, line.number, "longer than %u KiB; is it the right file?",
                      SHEET_MAX_ROW_BYTES >> 10);
}

/* Excel's "sep=;", which it puts in quotes when it saves the file again. */
static char declared_separator(const char *text)
{
    text += text[0] == '"';
    if (g_ascii_strncasecmp(text, "sep=", 4) != 0 || !(g_ascii_ispunct(text[4]) || text[4] == '\t'))
        return '\0';
    return text[4];
}

static void consider_heading(Table *table, Line line, char separator)
{
    g_autoptr(GPtrArray) cells =
        memchr(line.text, separator, line.length) ? cells_split(line.text, line.length, separator, false) : NULL;
    Heading heading = cells != NULL ? heading_read(cells) : (Heading){0};

    if (heading.required_found > table->heading.required_found) {
        table->heading = heading;
        table->heading_line = line;
        table->separator = separator;
    }
}

static bool find_heading(Table *table, GError **error)
{
    g_autofree char *separators = g_strdup_printf(SEPARATORS "%c", declared_separator(table->text));
    const Heading *heading = &table->heading;

    for (Line line = first_line(table->text); *line.text != '\0'; line = next_line(line)) {
        if (!check_length(table, line, error))
            return false;
        for (const char *separator = separators; *separator != '\0'; separator++)
            consider_heading(table, line, *separator);
        if (heading->required_found > COLUMN_UNIT || line.number > SHEET_MAX_TITLE_LINES)
            break;
    }
    if (heading->required_found < 2)
        return sheet_fail(error, table->path, 1, "no header row found; the table must start with %s",
                          "measurement,low,high,unit");
    if (heading->missing != NULL)
        return sheet_fail(error, table->path, table->heading_line.number,
                          "the header has no \"%s\" column; it needs measurement, low, high and unit",
                          heading->missing);
    if (heading->repeated != NULL)
        return sheet_fail(error, table->path, table->heading_line.number,
                          "two columns could be \"%s\"; rename or remove one", heading->repeated);
    return true;
}

static const char *cell_in(const Table *table, const GPtrArray *cells, Column column)
{
    return cells_at(cells, table->heading.index[column]);
}

static bool looks_like_limit(const Table *table, const GPtrArray *cells)
{
    const char *name = cell_in(table, cells, COLUMN_MEASUREMENT);
    const char *symbol = cell_in(table, cells, COLUMN_UNIT);
    bool has_number = strpbrk(cell_in(table, cells, COLUMN_LOW), "0123456789") != NULL ||
                      strpbrk(cell_in(table, cells, COLUMN_HIGH), "0123456789") != NULL;
    Unit unit;

    return has_number && name[0] != '\0' && strchr(name, ' ') == NULL &&
           (unit_parse(symbol, &unit) || (symbol[0] == '\0' && strpbrk(name, "._*") != NULL));
}

static bool starts_comment(const Table *table, const char *text)
{
    static const char *const FORMULA_ERRORS[] = {"#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"};

    for (size_t i = 0; i < G_N_ELEMENTS(FORMULA_ERRORS); i++) {
        if (g_str_has_prefix(text, FORMULA_ERRORS[i]))
            return false;
    }
    return text[0] == '#' || g_str_has_prefix(text, "//") || (text[0] == ';' && table->separator != ';');
}

/* Sorting a sheet can move rows above the header. Passing over one would leave a looser `*` row in force. */
static bool check_titles(const Table *table, GError **error)
{
    for (Line line = first_line(table->text); line.number < table->heading_line.number; line = next_line(line)) {
        g_autoptr(GPtrArray) cells = cells_split(line.text, line.length, table->separator, false);

        if (cells != NULL && !starts_comment(table, cells_at(cells, 0)) && looks_like_limit(table, cells))
            return sheet_fail(error, table->path, line.number, "a limit stands above the header on line %u; move it",
                              table->heading_line.number);
    }
    return true;
}

static unsigned count_limit(const Table *table, const GPtrArray *cells)
{
    return cells != NULL && looks_like_limit(table, cells) &&
           !starts_comment(table, cell_in(table, cells, COLUMN_MEASUREMENT));
}

/* Two quotes that stand for "ditto" or for inches make one cell of all that lies between them. */
static bool swallows_limit(const Table *table, Line first, Line last, const GPtrArray *cells)
{
    unsigned limits = 0;

    for (Line line = first; line.number <= last.number; line = next_line(line)) {
        g_autofree char *bare = g_strdelimit(g_strndup(line.text, line.length), "\"", ' ');
        g_autofree char *closed = g_strdup_printf("%.*s\"", (int)line.length, line.text);
        g_autoptr(GPtrArray) without_quotes = cells_split(bare, line.length, table->separator, false);
        g_autoptr(GPtrArray) with_quotes = cells_split(closed, line.length + 1, table->separator, false);

        limits += MAX(count_limit(table, without_quotes), count_limit(table, with_quotes));
    }
    return limits > count_limit(table, cells);
}

/* Likewise within a row, whose later cells then move to the left. */
static bool swallows_cells(const Table *table, const GPtrArray *cells)
{
    for (unsigned i = 0; i < cells->len && cells->len < table->heading.width; i++) {
        const char *cell = cells_at(cells, i);

        if (cell[0] == table->separator && cell[strlen(cell) - 1] == table->separator)
            return true;
    }
    return false;
}

/* A quoted cell may hold line ends, and then `line` moves on to the row's last line. Such a row is read strictly, so
 * that a stray quote cannot swallow the rows below it. */
static GPtrArray *split_row(const Table *table, Line *line, GError **error)
{
    const Line first = *line;
    GPtrArray *cells = cells_split(first.text, first.length, table->separator, false);
    size_t length = 0;
    bool quoted = false;

    if (cells != NULL)
        return cells;
    if (starts_comment(table, first.text + strspn(first.text, " \t")))
        return g_ptr_array_new();
    for (; first.text[length] != '\0' && (quoted || first.text[length] != '\n'); length++) {
        quoted ^= first.text[length] == '"';
        if (first.text[length] == '\n')
            *line = next_line(*line);
    }
    cells = length <= SHEET_MAX_ROW_BYTES ? cells_split(first.text, length, table->separator, true) : NULL;
    if (cells == NULL)
        sheet_set_error(error, table->path, first.number, "a quote is not closed; inside quotes, write \" as \"\"");
    if (cells != NULL && swallows_limit(table, first, *line, cells)) {
        sheet_set_error(error, table->path, first.number,
                        "a quote opens here and closes on line %u, which hides a limit; " LONE_QUOTE_ADVICE,
                        line->number);
        g_clear_pointer(&cells, g_ptr_array_unref);
    }
    return cells;
}

/* The index of the first cell from `start` on that is not empty; the number of cells if there is none. */
static unsigned first_filled(const GPtrArray *cells, unsigned start)
{
    while (start < cells->len && cells_at(cells, start)[0] == '\0')
        start++;
    return MIN(start, cells->len);
}

static bool first_column_is_free_text(const Table *table)
{
    for (Column column = 0; column < COLUMN_SOURCE; column++) {
        if (table->heading.index[column] == 0)
            return false;
    }
    return true;
}

static bool is_blank(const Table *table, const GPtrArray *cells)
{
    unsigned first = first_filled(cells, 0);

    return first == cells->len ||
           (starts_comment(table, cells_at(cells, first)) && (first == table->heading.index[COLUMN_MEASUREMENT] ||
                                                              cell_in(table, cells, COLUMN_MEASUREMENT)[0] == '\0'));
}

static bool repeats_heading(const Table *table, const GPtrArray *cells)
{
    Heading heading = heading_read(cells);

    return memcmp(heading.index, table->heading.index, sizeof heading.index) == 0;
}

static bool check_width(const Table *table, const GPtrArray *cells, unsigned line, GError **error)
{
    const Heading *heading = &table->heading;
    unsigned surplus = first_filled(cells, heading->width);

    if (surplus < cells->len && !starts_comment(table, cells_at(cells, surplus)))
        return sheet_fail(error, table->path, line,
                          "%u cells, but the header has %u; use decimal points, and quote text that holds '%c'",
                          cells->len, heading->width, table->separator);
    if (swallows_cells(table, cells))
        return sheet_fail(error, table->path, line, "two quotes join several cells into one; " LONE_QUOTE_ADVICE);
    if (cells->len <= MAX(heading->index[COLUMN_LOW], heading->index[COLUMN_HIGH]))
        return sheet_fail(
            error, table->path, line,
            "the row ends before its limits; separate cells as the header does, or start a comment with #");
    return true;
}

static bool is_read(const Table *table, unsigned index)
{
    for (Column column = 0; column < COLUMN_COUNT; column++) {
        if (table->heading.index[column] == index)
            return true;
    }
    return false;
}

/* A guard band that went unread would pass boards that its author meant to fail. */
static bool check_other_columns(const Table *table, const GPtrArray *cells, GError **error)
{
    for (unsigned i = 0; i < MIN(cells->len, table->heading.width); i++) {
        const char *cell = cells_at(cells, i);
        const char *name = cells_at(table->headings, i);

        if (cell[0] == '\0' || is_read(table, i))
            continue;
        if (table->heading.index[COLUMN_GUARD] == HEADING_ABSENT &&
            g_unichar_isdigit(g_utf8_get_char(cell + (cell[0] == '.'))) && heading_suggests_guard(name))
            return sheet_fail(error, table->path, table->heading_line.number,
                              "the column \"%s\" is not understood; head it \"guard\" if it holds multiples of the "
                              "uncertainty, or else take it into low and high, and remove it",
                              name);
        g_hash_table_add(table->unread, GUINT_TO_POINTER(i));
    }
    return true;
}

static char *name_unread_columns(const Table *table)
{
    g_autoptr(GString) names = g_string_new(NULL);

    for (unsigned i = 0; i < table->heading.width; i++) {
        const char *name = cells_at(table->headings, i);

        if (!g_hash_table_contains(table->unread, GUINT_TO_POINTER(i)))
            continue;
        g_string_append(names, names->len > 0 ? ", " : "");
        if (name[0] != '\0')
            g_string_append_printf(names, "\"%s\"", name);
        else
            g_string_append_printf(names, "column %u, which has no heading", i + 1);
    }
    if (names->len == 0)
        return g_strdup("");
    return g_strdup_printf(
        "%s, line %u: not read: %s; the columns are measurement, low, high, unit, guard and source\n", table->path,
        table->heading_line.number, names->str);
}

static bool add_row(const Table *table, const GPtrArray *cells, unsigned line, GArray *rows, GError **error)
{
    SheetRow row = {.line = line};

    if (is_blank(table, cells) || repeats_heading(table, cells))
        return true;
    if (starts_comment(table, cells_at(cells, 0))) {
        if (first_column_is_free_text(table) && looks_like_limit(table, cells))
            return sheet_fail(error, table->path, line,
                              "\"%s\" may or may not make this row a comment; remove the mark, or put # before the "
                              "measurement alone",
                              cells_at(cells, 0));
        return true;
    }
    if (!check_width(table, cells, line, error) || !check_other_columns(table, cells, error))
        return false;
    if (rows->len == SHEET_MAX_ROWS)
        return sheet_fail(error, table->path, line, "more than %u limits; is it the right file?", SHEET_MAX_ROWS);
    for (Column column = 0; column < COLUMN_COUNT; column++)
        row.cells[column] = (column == COLUMN_MEASUREMENT || column == COLUMN_GUARD ? text_plain : g_strdup)(
            cell_in(table, cells, column));
    g_array_append_val(rows, row);
    return true;
}

static bool read_rows(const Table *table, GArray *rows, GError **error)
{
    for (Line line = next_line(table->heading_line); *line.text != '\0'; line = next_line(line)) {
        unsigned number = line.number;
        g_autoptr(GPtrArray) cells = NULL;

        if (strspn(line.text, SEPARATORS " ") == line.length)
            continue;
        cells = check_length(table, line, error) ? split_row(table, &line, error) : NULL;
        if (cells == NULL || !add_row(table, cells, number, rows, error))
            return false;
    }
    return rows->len > 0 || sheet_fail(error, table->path, table->heading_line.number, "no limits follow the header");
}

static void clear_row(gpointer data)
{
    SheetRow *row = data;

    for (Column column = 0; column < COLUMN_COUNT; column++)
        g_free(row->cells[column]);
}

Sheet *sheet_parse(const char *path, const char *text, GError **error)
{
    g_autoptr(GHashTable) unread = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) headings = NULL;
    Table table = {.path = path, .text = text, .unread = unread};
    g_autoptr(Sheet) sheet = NULL;

    if (!find_heading(&table, error) || !check_titles(&table, error))
        return NULL;
    table.headings = headings = cells_split(table.heading_line.text, table.heading_line.length, table.separator, false);
    sheet = g_new0(Sheet, 1);
    sheet->separator = table.separator;
    sheet->rows = g_array_new(FALSE, FALSE, sizeof(SheetRow));
    g_array_set_clear_func(sheet->rows, clear_row);
    if (!read_rows(&table, sheet->rows, error))
        return NULL;
    sheet->warning = name_unread_columns(&table);
    return g_steal_pointer(&sheet);
}

void sheet_free(Sheet *sheet)
{
    g_array_unref(sheet->rows);
    g_free(sheet->warning);
    g_free(sheet);
}
