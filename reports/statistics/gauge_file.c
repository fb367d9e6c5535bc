#include "reports/statistics/gauge_sources.h"

#include <math.h>
#include <string.h>

#include "limits/cells.h"
#include "limits/sheet_number.h"
#include "reports/statistics/gauge_table.h"

#define MAX_MAGNITUDE 1e15

typedef struct {
    const char *path;
    const GaugeFileOptions *options;
    const GaugeTable *table;
    DecimalMarks marks;
    const char *above[GAUGE_VALUE]; /* the latest cell of each role that was not empty */
    unsigned first_filled_line;     /* where one of those first stood in for an empty cell */
    GPtrArray *studies;
    GHashTable *by_name;
    GHashTable *trials; /* those read so far */
} Reader;

static const GaugeColumn *column_at(const Reader *reader, unsigned index)
{
    return &g_array_index(reader->table->heading->columns, GaugeColumn, index);
}

static const GaugeRow *row_at(const Reader *reader, unsigned index)
{
    return &g_array_index(reader->table->rows, GaugeRow, index);
}

/* Takes the text. */
static void note(const Reader *reader, char *text)
{
    if (reader->options->notes != NULL)
        g_ptr_array_add(reader->options->notes, g_strconcat(reader->path, ": ", text, NULL));
    g_free(text);
}

static void find_decimal_mark(Reader *reader)
{
    const GaugeTable *table = reader->table;
    const char *doubtful = NULL;
    bool hundreds = false;
    double value;

    for (guint row = 0; row < table->rows->len; row++) {
        for (guint i = 0; i < table->heading->columns->len; i++) {
            const char *cell = column_at(reader, i)->role == GAUGE_VALUE ? cells_at(row_at(reader, row)->cells, i) : "";
            SheetNumberStatus status = sheet_number_parse(cell, (DecimalMarks){0}, &value);

            decimal_marks_learn(&reader->marks, cell);
            hundreds |= status == SHEET_NUMBER_OK && fabs(value) >= 100;
            if (status == SHEET_NUMBER_AMBIGUOUS && doubtful == NULL)
                doubtful = cell;
        }
    }
    decimal_marks_conclude(&reader->marks, table->separator);
    /* Semicolons come with decimal commas; and 1.002 beside 998 may well be a thousand and two. */
    if (reader->options->decimal_mark != '\0') {
        reader->marks = (DecimalMarks){reader->options->decimal_mark == '.', reader->options->decimal_mark == ','};
    } else if (!reader->marks.point && !reader->marks.comma && table->separator != ';' && !hundreds &&
               doubtful != NULL &&
               sheet_number_parse(doubtful, (DecimalMarks){.point = true}, &value) == SHEET_NUMBER_OK) {
        reader->marks.point = true;
        note(reader, g_strdup_printf("\"%s\" is read with a decimal point; if that groups thousands, give --decimal "
                                     "comma",
                                     doubtful));
    }
}

static bool read_value(const Reader *reader, const char *cell, unsigned line, double *value, GError **error)
{
    SheetNumberStatus status = sheet_number_parse(cell, reader->marks, value);
    bool settled = reader->options->decimal_mark != '\0';
    DecimalMarks shown = {0};

    decimal_marks_learn(&shown, cell);
    if (settled && (reader->marks.point ? shown.comma : shown.point))
        return sheet_fail(error, reader->path, line, "\"%s\" has another decimal mark than --decimal says", cell);
    if (status == SHEET_NUMBER_AMBIGUOUS && settled) {
        /* Its one mark is the other one, and has three digits after it. */
        status = sheet_number_parse(cell, (DecimalMarks){reader->marks.comma, reader->marks.point}, value);
        *value = round(1000 * *value);
    }
    if (status == SHEET_NUMBER_AMBIGUOUS)
        return sheet_fail(error, reader->path, line,
                          "\"%s\" is ambiguous: the mark may be a decimal mark or group thousands; say which the "
                          "file's decimal mark is, with --decimal point or --decimal comma",
                          cell);
    return (status == SHEET_NUMBER_OK && fabs(*value) <= MAX_MAGNITUDE) ||
           sheet_fail(error, reader->path, line, "\"%s\" is not a reading; give a plain number", cell);
}

/* A spreadsheet saves merged cells as one that is filled, above others that are empty. */
static void take_labels(Reader *reader, const GaugeRow *row)
{
    for (GaugeRole role = 0; role < GAUGE_VALUE; role++) {
        const char *cell = cells_at(row->cells, reader->table->heading->index[role]);

        if (cell[0] != '\0' || reader->above[role] == NULL)
            reader->above[role] = cell;
        else if (reader->above[role][0] != '\0' && reader->first_filled_line == 0)
            reader->first_filled_line = row->line;
    }
}

static GaugeStudy *find_study(Reader *reader, const char *name, const char *unit)
{
    GaugeStudy *study = g_hash_table_lookup(reader->by_name, name);

    if (study == NULL) {
        study = gauge_study_new(name, unit);
        g_ptr_array_add(reader->studies, study);
        g_hash_table_insert(reader->by_name, study->measurement, study);
    }
    return study;
}

static bool add_reading(Reader *reader, const GaugeRow *row, unsigned index, GError **error)
{
    const GaugeColumn *column = column_at(reader, index);
    g_autoptr(GError) refusal = NULL;
    const char *labels[GAUGE_VALUE];
    double value = 0;

    for (GaugeRole role = 0; role < GAUGE_VALUE; role++)
        labels[role] =
            reader->above[role][0] != '\0' || column->says[role] == NULL ? reader->above[role] : column->says[role];

    GaugeStudy *study = find_study(reader, labels[GAUGE_MEASUREMENT][0] != '\0' ? labels[GAUGE_MEASUREMENT] : "value",
                                   labels[GAUGE_UNIT]);
    const char *unit = column->says[GAUGE_UNIT] != NULL && strcmp(study->unit, labels[GAUGE_UNIT]) == 0
                           ? column->says[GAUGE_UNIT]
                           : labels[GAUGE_UNIT];
    if (unit[0] != '\0' && strcmp(study->unit, unit) != 0)
        return sheet_fail(error, reader->path, row->line, "the unit is \"%s\", but also \"%s\"; use one", unit,
                          study->unit);
    if (labels[GAUGE_PART][0] == '\0')
        return sheet_fail(error, reader->path, row->line, "the row names no part");
    if (labels[GAUGE_TRIAL][0] != '\0' &&
        !g_hash_table_add(reader->trials,
                          g_strjoin("\n", study->measurement, labels[GAUGE_PART], labels[GAUGE_APPRAISER],
                                    reader->above[GAUGE_TRIAL], number_text(index).text, NULL)) &&
        g_strcmp0(reader->options->appraiser, GAUGE_NO_APPRAISER) != 0)
        return sheet_fail(error, reader->path, row->line, "part \"%s\" has its trial %s twice%s", labels[GAUGE_PART],
                          labels[GAUGE_TRIAL],
                          labels[GAUGE_APPRAISER][0] != '\0'
                              ? " by one appraiser; correct the row, or head the column that tells them apart "
                                "\"measurement\""
                              : "; name the appraisers' column with --by, or give --by " GAUGE_NO_APPRAISER);
    return read_value(reader, cells_at(row->cells, index), row->line, &value, error) &&
           (gauge_study_add(study, labels[GAUGE_PART], labels[GAUGE_APPRAISER], value, &refusal) ||
            sheet_fail(error, reader->path, row->line, "%s", refusal->message));
}

static bool is_empty(const Reader *reader, unsigned index)
{
    for (guint row = 0; row < reader->table->rows->len; row++) {
        if (cells_at(row_at(reader, row)->cells, index)[0] != '\0')
            return false;
    }
    return true;
}

/* As in a study: it has a few names, and each has measured each part, more than once. */
static bool could_be_appraisers(const Reader *reader, unsigned index)
{
    const GaugeHeading *heading = reader->table->heading;
    g_autoptr(GaugeStudy) study = gauge_study_new("", "");
    const char *part = "";
    const char *name = "";
    GaugeResult result;

    for (guint row = 0; row < reader->table->rows->len; row++) {
        const GPtrArray *cells = row_at(reader, row)->cells;

        part =
            cells_at(cells, heading->index[GAUGE_PART])[0] != '\0' ? cells_at(cells, heading->index[GAUGE_PART]) : part;
        name = cells_at(cells, index)[0] != '\0' ? cells_at(cells, index) : name;
        for (guint i = 0; i < heading->columns->len; i++) {
            const GaugeColumn *column = column_at(reader, i);

            if (column->role == GAUGE_VALUE &&
                !gauge_study_add(study, column->says[GAUGE_PART] != NULL ? column->says[GAUGE_PART] : part, name, 0,
                                 NULL))
                return false;
        }
    }
    return gauge_analyse(study, &result, NULL) && result.appraisers > 1;
}

static bool check_columns(const Reader *reader, GError **error)
{
    const GaugeTable *table = reader->table;
    const char *wanted = reader->options->appraiser;
    bool has_appraisers = table->heading->index[GAUGE_APPRAISER] != GAUGE_COLUMN_ABSENT;

    if (wanted != NULL && !has_appraisers && strcmp(wanted, GAUGE_NO_APPRAISER) != 0)
        return sheet_fail(error, reader->path, table->heading_line, "--by %s: no column has that title", wanted);
    has_appraisers &= !is_empty(reader, table->heading->index[GAUGE_APPRAISER]);
    for (guint i = 0; i < table->heading->columns->len; i++)
        has_appraisers |= column_at(reader, i)->says[GAUGE_APPRAISER] != NULL;
    for (guint i = 0; i < table->heading->columns->len; i++) {
        const GaugeColumn *column = column_at(reader, i);

        if (column->role != GAUGE_UNUSED || is_empty(reader, i))
            continue;
        /* Without it reproducibility would be 0, and the gauge would look better than it is. */
        if (wanted == NULL && !has_appraisers && could_be_appraisers(reader, i))
            return sheet_fail(error, reader->path, table->heading_line,
                              "column %u, \"%s\", looks like the appraisers; if it is, give --by \"%s\", and if not, "
                              "--by " GAUGE_NO_APPRAISER,
                              i + 1, column->title, column->title);
        note(reader, g_strdup_printf("column %u, \"%s\", is not used", i + 1, column->title));
    }
    if (wanted == NULL && !has_appraisers)
        note(reader, g_strdup("no column names the appraisers, so reproducibility is not measured"));
    return true;
}

static bool add_readings(Reader *reader, GError **error)
{
    const GaugeTable *table = reader->table;
    g_autoptr(GArray) used = g_array_new(FALSE, FALSE, sizeof(guint));

    /* A form for three trials may have been filled in for two. */
    for (guint i = 0; i < table->heading->columns->len; i++) {
        if (column_at(reader, i)->role == GAUGE_VALUE && !is_empty(reader, i))
            g_array_append_val(used, i);
    }
    for (guint row = 0; row < table->rows->len; row++) {
        take_labels(reader, row_at(reader, row));
        for (guint i = 0; i < used->len; i++) {
            if (!add_reading(reader, row_at(reader, row), g_array_index(used, guint, i), error))
                return false;
        }
    }
    if (reader->first_filled_line > 0)
        note(reader,
             g_strdup_printf("an empty name is read as the one above it, first in line %u", reader->first_filled_line));
    if (table->summaries > 0)
        note(reader, g_strdup_printf("rows of averages or ranges are not used: %u", table->summaries));
    return used->len > 0 || sheet_fail(error, reader->path, table->heading_line, "no readings found below this line");
}

GPtrArray *gauge_read_file(const char *path, const GaugeFileOptions *options, GError **error)
{
    g_autoptr(GaugeTable) table = gauge_table_read(path, options->appraiser, error);
    g_autoptr(GPtrArray) studies = g_ptr_array_new_with_free_func((GDestroyNotify)gauge_study_free);
    g_autoptr(GHashTable) by_name = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) trials = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Reader reader = {
        .path = path, .options = options, .table = table, .studies = studies, .by_name = by_name, .trials = trials};

    if (table == NULL || !check_columns(&reader, error))
        return NULL;
    find_decimal_mark(&reader);
    return add_readings(&reader, error) ? g_steal_pointer(&studies) : NULL;
}
