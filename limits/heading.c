#include "limits/heading.h"

#include <string.h>

#include "common/text_file.h"
#include "limits/cells.h"

typedef struct {
    const char *names[14];
    const char *vague_names[8]; /* taken only if none of the others is there, since they also head other columns */
} ColumnNames;

static const ColumnNames COLUMNS[COLUMN_COUNT] = {
    [COLUMN_MEASUREMENT] = {{"measurement", "measurements", "measurementname"},
                            {"name", "parameter", "test", "testname"}},
    [COLUMN_LOW] = {{"low", "lo", "lower", "min", "minimum", "lsl", "lowlimit", "lowerlimit", "minlimit", "limitlow",
                     "lowerspeclimit"},
                    {NULL}},
    [COLUMN_HIGH] = {{"high", "hi", "upper", "max", "maximum", "usl", "highlimit", "upperlimit", "maxlimit",
                      "limithigh", "upperspeclimit"},
                     {NULL}},
    [COLUMN_UNIT] = {{"unit", "units", "uom"}, {NULL}},
    [COLUMN_GUARD] = {{"guard", "guardband", "guardfactor"}, {NULL}},
    [COLUMN_SOURCE] = {{"source"}, {NULL}},
};

/* In lower case, without spaces and punctuation. The caller frees. */
static char *bare_name(const char *cell)
{
    char *name = text_plain(cell);
    size_t length = 0;

    for (const char *at = name; *at != '\0'; at++) {
        if (strchr(" _-.:\n", *at) == NULL)
            name[length++] = g_ascii_tolower(*at);
    }
    name[length] = '\0';
    return name;
}

/* "Guard (xU)", "Guard band [× U]", "Guard, multiple of U". Not "Guard (mV)", nor "Guard (%)". */
static bool is_guard_in_uncertainties(const char *cell)
{
    g_autofree char *name = bare_name(cell);

    return g_regex_match_simple(
        "^(guard(band(ing)?)?|ガードバンド|保护带)(factor|multiple|multiplier)?[(\\[,/]?"
        "((k?[x×*·]|in|times|(multiples?|units)of)?(u|uncertainty)|k|[x×]|factor|multiple|multiplier|"
        "yes/no|y/n|optional)?[)\\]]?$",
        name, 0, 0);
}

bool heading_suggests_guard(const char *cell)
{
    g_autofree char *name = bare_name(cell);

    return g_regex_match_simple("(?<!safe)guard|gaurd|gurad|^gu?a?rd(band)?\\b|^gb\\b|ガードバンド|保护带", name, 0, 0);
}

static void find_described_guard(Heading *heading, const GPtrArray *cells)
{
    for (unsigned i = 0; i < cells->len; i++) {
        if (!is_guard_in_uncertainties(cells_at(cells, i)))
            continue;
        if (heading->index[COLUMN_GUARD] != HEADING_ABSENT)
            heading->repeated = COLUMNS[COLUMN_GUARD].names[0];
        heading->index[COLUMN_GUARD] = i;
    }
}

static void find_column(Heading *heading, Column column, const GPtrArray *bare_names, const char *const *names)
{
    for (unsigned i = 0; i < bare_names->len; i++) {
        if (!g_strv_contains(names, g_ptr_array_index(bare_names, i)))
            continue;
        if (heading->index[column] != HEADING_ABSENT)
            heading->repeated = COLUMNS[column].names[0];
        heading->index[column] = i;
    }
}

Heading heading_read(const GPtrArray *cells)
{
    Heading heading = {.width = cells->len};
    g_autoptr(GPtrArray) bare_names = g_ptr_array_new_with_free_func(g_free);

    for (unsigned i = 0; i < cells->len; i++)
        g_ptr_array_add(bare_names, bare_name(cells_at(cells, i)));
    for (Column column = 0; column < COLUMN_COUNT; column++) {
        heading.index[column] = HEADING_ABSENT;
        find_column(&heading, column, bare_names, COLUMNS[column].names);
        if (heading.index[column] == HEADING_ABSENT)
            find_column(&heading, column, bare_names, COLUMNS[column].vague_names);
        if (column > COLUMN_UNIT)
            continue;
        if (heading.index[column] != HEADING_ABSENT)
            heading.required_found++;
        else if (heading.missing == NULL)
            heading.missing = COLUMNS[column].names[0];
    }
    if (heading.missing == NULL && heading.index[COLUMN_GUARD] == HEADING_ABSENT)
        find_described_guard(&heading, cells);
    return heading;
}
