#include "reports/exports/csv_report.h"

#include "limits/csv_text.h"
#include "reports/exports/formats.h"
#include "reports/text/row_text.h"

#define RUN_HEADER                                                                                                     \
    "run_id,serial,step,measurement,value,unit,low,high,uncertainty,verdict,note,guard,simulated" CSV_LINE_END

static void add_row(GString *csv, const char *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++)
        csv_add_cell(csv, cells[i]);
    csv_end_row(csv);
}

static void add_measurement(GString *csv, const Record *record, const RecordStep *step, const RecordRow *row)
{
    const RowText text = row_text(row);
    const char *const cells[] = {
        record->run_id,
        record->serial,
        step->name,
        row->measurement,
        text.value.text,
        text.unit,
        text.low.text,
        text.high.text,
        text.uncertainty.text,
        verdict_name(row->verdict),
        row->note,
        text.guard.text,
        record->simulated ? "1" : "0",
    };

    add_row(csv, cells, G_N_ELEMENTS(cells));
}

static void add_run(GString *csv, const Record *record)
{
    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = record->steps->pdata[i];

        for (guint j = 0; j < step->rows->len; j++)
            add_measurement(csv, record, step, &g_array_index(step->rows, RecordRow, j));
    }
}

char *csv_report_run(const Record *record)
{
    GString *csv = g_string_new(RUN_HEADER);

    add_run(csv, record);
    return g_string_free(csv, FALSE);
}

const CsvFact CSV_SUMMARY_FACTS[] = {
    {"limits", RECORD_FACT_LIMITS_NAME},
    {"limits_sha256", RECORD_FACT_LIMITS_HASH},
    {"limits_differ", RECORD_FACT_LIMITS_DIFFER},
    {"built_in_limits", RECORD_FACT_BUILT_IN},
    {"firmware", FACT_FIRMWARE_LEFT},
    {"reassigned_from", FACT_REASSIGNED},
    {"not_tested", FACT_UNSEEN},
    {"label", RECORD_FACT_LABEL},
    {"lot", RECORD_FACT_LOT},
    {NULL, NULL},
};

/* The cells, and then the record's facts; or without a record, the names of their columns. */
static char *summary_line(const char *const *cells, size_t count, const Record *record, size_t most_columns)
{
    GString *csv = g_string_new(NULL);

    for (size_t i = 0; i < count; i++)
        csv_add_cell(csv, cells[i]);
    for (const CsvFact *fact = CSV_SUMMARY_FACTS; fact->column != NULL && count++ < most_columns; fact++)
        csv_add_cell(csv, record != NULL ? record_fact(record, fact->key) : fact->column);
    csv_end_row(csv);
    return g_string_free(csv, FALSE);
}

char *csv_report_summary_header(size_t most_columns)
{
    static const char *const NAMES[] = {"run_id",    "started_utc", "serial",  "board",      "bench",
                                        "operator",  "verdict",     "attempt", "duration_s", "first_failure",
                                        "diagnosis", "simulated",   "report"};

    return summary_line(NAMES, G_N_ELEMENTS(NAMES), NULL, most_columns);
}

char *csv_report_summary_row(const Record *record, size_t most_columns)
{
    const NumberText attempt = number_text(record->attempt);
    const NumberText duration_s = number_text_fixed(record->duration_s, 3);
    const char *const cells[] = {
        record->run_id,        record->started_utc,           record->serial, record->board,   record->bench,
        record->operator_name, verdict_name(record->verdict), attempt.text,   duration_s.text, record->first_failure,
        record->diagnosis,     record->simulated ? "1" : "0", record->report,
    };

    return summary_line(cells, G_N_ELEMENTS(cells), record, most_columns);
}

void format_csv(RunList *runs, Output *output)
{
    const Record *record;

    g_string_append(output_text(output), RUN_HEADER);
    for (guint i = 0; output_flush(output) && (record = run_list_at(runs, i)) != NULL; i++)
        add_run(output_text(output), record);
}

void format_summary(RunList *runs, Output *output)
{
    g_autofree char *header = csv_report_summary_header(CSV_ALL_COLUMNS);
    const Record *record;

    g_string_append(output_text(output), header);
    for (guint i = 0; output_flush(output) && (record = run_list_summary_at(runs, i)) != NULL; i++) {
        g_autofree char *row = csv_report_summary_row(record, CSV_ALL_COLUMNS);

        g_string_append(output_text(output), row);
    }
}
