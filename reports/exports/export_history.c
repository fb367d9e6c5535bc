#include "reports/exports/formats.h"

#include <math.h>

#include "reports/text/plain_text.h"
#include "reports/text/row_text.h"

#define MAX_ROWS_SHOWN 5

static void add_line(GString *text, const Record *record)
{
    const struct {
        const char *text;
        int width;
    } cells[] = {{record->serial, 16}, {record->board, 12}, {verdict_name(record->verdict), 11}, {record->bench, 8}};

    plain_text_add(text, record->started_utc, 0);
    g_string_append_printf(text, "  %7u  ", record->attempt);
    for (size_t i = 0; i < G_N_ELEMENTS(cells); i++) {
        plain_text_add(text, cells[i].text, cells[i].width);
        g_string_append(text, "  ");
    }
    plain_text_add(text, record->operator_name, 0);
    if (record_fact(record, RECORD_FACT_LOT) != NULL) {
        g_string_append(text, "  lot ");
        plain_text_add(text, record_fact(record, RECORD_FACT_LOT), 0);
    }
    g_string_append(text, record->simulated ? "  SIMULATED" : "");
    g_string_append(text, record_fact(record, RECORD_FACT_REFERENCE) != NULL ? "  REFERENCE\n" : "\n");
}

static void add_row(GString *text, const RecordRow *row)
{
    const RowText numbers = row_text(row);
    g_autofree char *limits = row_limits_text(row);

    g_string_append_printf(text, "    %s ", verdict_name(row->verdict));
    plain_text_add(text, row->measurement, 0);
    if (isfinite(row->value))
        g_string_append_printf(text, " = %s %s (%s)", numbers.value.text, numbers.unit, limits);
    g_string_append(text, row->note != NULL ? ": " : "");
    plain_text_add(text, row->note, 0);
    g_string_append_c(text, '\n');
}

static void add_details(GString *text, const Record *record)
{
    g_autoptr(GPtrArray) rows = record_problem_rows(record);

    for (guint i = 0; i < MIN(rows->len, MAX_ROWS_SHOWN); i++)
        add_row(text, rows->pdata[i]);
    if (rows->len > MAX_ROWS_SHOWN)
        g_string_append_printf(text, "    and %u more\n", rows->len - MAX_ROWS_SHOWN);
    if (record->diagnosis != NULL) {
        g_string_append(text, "    ");
        plain_text_add(text, record->diagnosis, 0);
        g_string_append_c(text, '\n');
    }
    g_string_append(text, "    run ");
    plain_text_add(text, record->run_id, 0);
    g_string_append_c(text, '\n');
}

void format_history(RunList *runs, Output *output)
{
    GString *text = output_text(output);
    const Record *record;

    g_string_append(
        text, "Started                   Attempt  Serial            Board         Verdict      Bench     Operator\n");
    for (guint i = 0; output_flush(output) && (record = run_list_at(runs, i)) != NULL; i++) {
        add_line(text, record);
        add_details(text, record);
    }
}
