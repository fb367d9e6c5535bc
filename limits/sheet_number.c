#include "limits/sheet_number.h"

#include <string.h>

#include "common/quantity.h"
#include "common/text_file.h"

#define DIGITS "0123456789"
#define MAX_LENGTH 64

typedef struct {
    double value;
    char decimal_mark; /* '\0': none */
    bool could_be_grouping;
} Spelling;

/* With a space for every mark that can only group digits. */
static GString *plain_text(const char *cell)
{
    g_autofree char *plain = text_plain(cell);

    return g_string_new(g_strdelimit(plain, "'", ' '));
}

/* Takes the marks out of 1,234,567 or 1 234, unless a lone comma or point could be the decimal mark. Returns the
 * mark taken out. */
static char remove_grouping(GString *text, size_t start)
{
    size_t first = start + strspn(text->str + start, DIGITS);
    char mark = text->str[first];
    size_t end = first;

    if (first == start || first > start + 3 || text->str[start] == '0' || mark == '\0' || strchr(",. ", mark) == NULL)
        return '\0';
    while (text->str[end] == mark && strspn(text->str + end + 1, DIGITS) == 3)
        end += 4;
    if (end == first + 4 && mark != ' ' && text->str[end] != ',' && text->str[end] != '.')
        return '\0';
    for (size_t at = end; at > first; at -= 4)
        g_string_erase(text, (gssize)(at - 4), 1);
    return end > first ? mark : '\0';
}

static bool read_spelling(const char *cell, Spelling *spelling)
{
    g_autoptr(GString) text = plain_text(strlen(cell) <= MAX_LENGTH ? cell : "");
    size_t start = text->str[0] == '-' || text->str[0] == '+';
    char grouping = remove_grouping(text, start);
    char *digits = text->str + start;
    size_t whole = strspn(digits, DIGITS);

    *spelling = (Spelling){0};
    if (digits[whole] == ',' || digits[whole] == '.') {
        if (digits[whole] == grouping)
            return false;
        spelling->decimal_mark = digits[whole];
        spelling->could_be_grouping = whole >= 1 && whole <= 3 && digits[0] != '0' &&
                                      strspn(digits + whole + 1, DIGITS) == 3 && digits[whole + 4] == '\0';
        digits[whole] = '.';
    }
    return number_parse(text->str, &spelling->value);
}

void decimal_marks_learn(DecimalMarks *marks, const char *cell)
{
    Spelling spelling;

    if (!read_spelling(cell, &spelling) || spelling.could_be_grouping)
        return;
    marks->point |= spelling.decimal_mark == '.';
    marks->comma |= spelling.decimal_mark == ',';
}

/* Locales with a decimal comma do not separate cells with it. */
void decimal_marks_conclude(DecimalMarks *marks, char separator)
{
    marks->point |= separator == ',' && !marks->comma;
}

DecimalMarks sheet_decimal_marks(const Sheet *sheet)
{
    static const Column NUMERIC[] = {COLUMN_LOW, COLUMN_HIGH, COLUMN_GUARD};
    DecimalMarks marks = {0};

    for (guint row = 0; row < sheet->rows->len; row++) {
        for (size_t i = 0; i < G_N_ELEMENTS(NUMERIC); i++)
            decimal_marks_learn(&marks, g_array_index(sheet->rows, SheetRow, row).cells[NUMERIC[i]]);
    }
    decimal_marks_conclude(&marks, sheet->separator);
    return marks;
}

SheetNumberStatus sheet_number_parse(const char *cell, DecimalMarks marks, double *value)
{
    Spelling spelling;

    if (!read_spelling(cell, &spelling))
        return SHEET_NUMBER_INVALID;
    if (spelling.could_be_grouping && (marks.point == marks.comma || marks.point != (spelling.decimal_mark == '.')))
        return SHEET_NUMBER_AMBIGUOUS;
    *value = spelling.value;
    return SHEET_NUMBER_OK;
}
