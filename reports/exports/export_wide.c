#include "reports/exports/formats.h"

#include "limits/csv_text.h"
#include "reports/text/row_text.h"

typedef struct {
    unsigned runs;
    guint latest; /* its index in the list */
    Verdict first_verdict;
} Board;

typedef struct {
    GPtrArray *columns;    /* their headings, in the order first met */
    GHashTable *column_of; /* heading -> 1 + index */
    GHashTable *boards;    /* board_key() -> Board */
} Survey;

static char *board_key(const Record *record)
{
    return g_strdup_printf("%d\n%s\n%s", record->simulated, record->board, record->serial);
}

static char *heading_of(const RecordRow *row)
{
    return g_strdup_printf("%s (%s)", row->measurement, unit_symbol(row->unit));
}

/* Adds the column if it is new. */
static guint find_column(Survey *survey, const RecordRow *row)
{
    g_autofree char *heading = heading_of(row);
    guint number = GPOINTER_TO_UINT(g_hash_table_lookup(survey->column_of, heading));

    if (number != 0)
        return number - 1;
    g_ptr_array_add(survey->columns, heading);
    g_hash_table_insert(survey->column_of, g_steal_pointer(&heading), GUINT_TO_POINTER(survey->columns->len));
    return survey->columns->len - 1;
}

/* The run's rows by column, with NULL where it has none. */
static GPtrArray *arrange(Survey *survey, const Record *record)
{
    GPtrArray *rows = g_ptr_array_new();

    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = record->steps->pdata[i];

        for (guint j = 0; j < step->rows->len; j++) {
            RecordRow *row = &g_array_index(step->rows, RecordRow, j);

            if (!row->has_unit)
                continue;

            guint column = find_column(survey, row);
            g_ptr_array_set_size(rows, (gint)survey->columns->len);
            rows->pdata[column] = row;
        }
    }
    g_ptr_array_set_size(rows, (gint)survey->columns->len);
    return rows;
}

static Board *find_board(Survey *survey, const Record *record)
{
    g_autofree char *key = board_key(record);
    Board *board = g_hash_table_lookup(survey->boards, key);

    if (board == NULL) {
        board = g_new0(Board, 1);
        board->first_verdict = record->verdict;
        g_hash_table_insert(survey->boards, g_steal_pointer(&key), board);
    }
    return board;
}

static void add_row(GString *csv, Survey *survey, const Record *record, const Board *board)
{
    g_autoptr(GPtrArray) rows = arrange(survey, record);
    const NumberText attempt = number_text(record->attempt);
    const NumberText runs = number_text(board->runs);
    const char *const cells[] = {record->serial,
                                 record->board,
                                 verdict_name(record->verdict),
                                 attempt.text,
                                 runs.text,
                                 verdict_name(board->first_verdict),
                                 record->started_utc,
                                 record->bench,
                                 record_fact(record, RECORD_FACT_STATION),
                                 record->operator_name,
                                 record->first_failure,
                                 record->simulated ? "1" : "0",
                                 record->run_id,
                                 record_fact(record, RECORD_FACT_LOT)};

    for (size_t i = 0; i < G_N_ELEMENTS(cells); i++)
        csv_add_cell(csv, cells[i]);
    for (guint i = 0; i < rows->len; i++) {
        const RecordRow *row = rows->pdata[i];

        /* What a faulty bench read says nothing of the board, and here no verdict stands beside it. */
        if (row == NULL || row->verdict == VERDICT_ERROR)
            csv_add_cell(csv, NULL);
        else
            csv_add_cell(csv, row_text(row).value.text);
    }
    csv_end_row(csv);
}

static void write_table(RunList *runs, bool every_run, Output *output)
{
    Survey survey = {g_ptr_array_new_with_free_func(g_free), g_hash_table_new(g_str_hash, g_str_equal),
                     g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    GString *csv = output_text(output);
    const Record *record;

    for (guint i = 0; (record = run_list_at(runs, i)) != NULL; i++) {
        Board *board = find_board(&survey, record);

        board->runs++;
        board->latest = i;
        g_ptr_array_unref(arrange(&survey, record));
    }
    g_string_append(csv, "serial,board,verdict,attempt,runs,first_verdict,started_utc,bench,station,operator,"
                         "first_failure,simulated,run_id,lot,");
    for (guint i = 0; i < survey.columns->len; i++)
        csv_add_cell(csv, survey.columns->pdata[i]);
    csv_end_row(csv);
    for (guint i = 0; output_flush(output) && (record = run_list_at(runs, i)) != NULL; i++) {
        const Board *board = find_board(&survey, record);

        if (every_run || board->latest == i)
            add_row(csv, &survey, record, board);
    }
    g_hash_table_unref(survey.boards);
    g_hash_table_unref(survey.column_of);
    g_ptr_array_unref(survey.columns);
}

void format_wide(RunList *runs, Output *output)
{
    write_table(runs, false, output);
}

void format_wide_runs(RunList *runs, Output *output)
{
    write_table(runs, true, output);
}
