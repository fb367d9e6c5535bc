#include "station/gui/engineer/report_table.h"

#include "reports/text/row_text.h"

Table report_table_new(void)
{
    return table_new("Verdict|Measurement|>Value|>± U|Unit|>Low|>High|Note");
}

const char *colour_of_verdict(Verdict verdict)
{
    if (verdict == VERDICT_PASS)
        return "text";
    if (verdict == VERDICT_FAIL)
        return "bad";
    return verdict == VERDICT_ERROR ? "caution" : "muted";
}

static void add_rows(const Table *table, const Record *record, bool problems)
{
    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = g_ptr_array_index(record->steps, i);

        for (guint j = 0; step->verdict != VERDICT_SKIPPED && j < step->rows->len; j++) {
            const RecordRow *row = &g_array_index(step->rows, RecordRow, j);
            RowText text = row_text(row);

            if ((row->verdict == VERDICT_FAIL || row->verdict == VERDICT_ERROR) == problems)
                table_add_row(table, colour_of_verdict(row->verdict),
                              (const char *[]){verdict_name(row->verdict), row->measurement, text.value.text,
                                               text.uncertainty.text, text.unit, text.low.text, text.high.text,
                                               row->note});
        }
    }
}

void report_table_show(const Table *table, const Record *record)
{
    table_clear(table);
    if (record == NULL)
        return;
    add_rows(table, record, true);
    add_rows(table, record, false);
}
