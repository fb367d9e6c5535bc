#include "reports/html/certificate_parts.h"

#include <math.h>
#include <string.h>

#include "common/board_facts.h"
#include "reports/html/page.h"
#include "reports/text/row_text.h"
#include "reports/text/text_table.h"

#define INSTRUMENT "instrument."
#define DUE "calibration_due."
#define MAX_PROBLEMS_SHOWN 12

static bool is_problem(Verdict verdict)
{
    return verdict == VERDICT_FAIL || verdict == VERDICT_ERROR;
}

static TextTable *new_row_table(void)
{
    return text_table_new("lrrlrll", TABLE_CELLS("Measurement", "Value", "U", "Unit", "Limits", "Verdict", "Remarks"));
}

/* The source's number among `sources`, to which it is added if it is new. */
static unsigned cite(GPtrArray *sources, const char *source)
{
    guint index = sources->len;

    if (!g_ptr_array_find_with_equal_func(sources, source, g_str_equal, &index))
        g_ptr_array_add(sources, (gpointer)source);
    return index + 1;
}

/* `sources` may be NULL, to cite none. */
static void add_row(TextTable *table, const RecordRow *row, GPtrArray *sources)
{
    const RowText text = row_text(row);
    g_autofree char *limits = row->has_unit ? row_limits_text(row) : NULL;
    g_autoptr(GString) remarks = g_string_new(NULL);

    if (sources != NULL && row->limit_source != NULL && row->limit_source[0] != '\0')
        g_string_append_printf(remarks, "[%u] ", cite(sources, row->limit_source));
    if (text.guard.text[0] != '\0' && row->guard != 1)
        g_string_append_printf(remarks, "g = %s ", text.guard.text);
    g_string_append(remarks, row->note != NULL ? row->note : "");
    text_table_add(table, is_problem(row->verdict),
                   TABLE_CELLS(row->measurement, text.value.text, text.uncertainty.text, text.unit, limits,
                               verdict_name(row->verdict), remarks->str));
}

void certificate_add_problems(GString *html, const Record *record)
{
    g_autoptr(GPtrArray) rows = record_problem_rows(record);
    g_autoptr(TextTable) table = new_row_table();

    if (rows->len == 0 && record->diagnosis == NULL)
        return;
    g_string_append(html, "<h2>Findings</h2>\n");
    if (record->diagnosis != NULL)
        html_add(html, "<p><b>%s</b></p>\n", record->diagnosis);
    for (guint i = 0; i < MIN(rows->len, MAX_PROBLEMS_SHOWN); i++) {
        const RecordRow *row = rows->pdata[i];

        if (row->has_unit)
            add_row(table, row, NULL);
        else
            html_add(html, "<p><b>%s in %s:</b> %s</p>\n", verdict_name(row->verdict), row->measurement, row->note);
    }
    text_table_write_html(table, "dense rows", html);
    if (rows->len > MAX_PROBLEMS_SHOWN)
        g_string_append_printf(html, "<p>%u more are marked among the measurements.</p>\n",
                               rows->len - MAX_PROBLEMS_SHOWN);
}

/* How much of the way from the middle of its limits to the nearer one it takes, with its U; for one limit, from 0. */
static double share_of_tolerance(const RecordRow *row)
{
    if (!row->has_unit || row->unit == UNIT_COUNT || row->verdict == VERDICT_ERROR)
        return NAN;
    if (isfinite(row->low) && isfinite(row->high))
        return (fabs(row->value - (row->low + row->high) / 2) + row->uncertainty) / ((row->high - row->low) / 2);
    if (isfinite(row->high))
        return 1 + (row->value + row->uncertainty - row->high) / fabs(row->high);
    return 1 + (row->low - row->value + row->uncertainty) / fabs(row->low);
}

static void add_step_summary(TextTable *table, const RecordStep *step)
{
    const RecordRow *closest = NULL;
    unsigned measured = 0;

    for (guint i = 0; i < step->rows->len; i++) {
        const RecordRow *row = &g_array_index(step->rows, RecordRow, i);

        measured += row->has_unit && (row->verdict == VERDICT_PASS || row->verdict == VERDICT_FAIL);
        if (share_of_tolerance(row) > (closest != NULL ? share_of_tolerance(closest) : -INFINITY))
            closest = row;
    }

    const RowText text = closest != NULL ? row_text(closest) : (RowText){.unit = ""};
    g_autofree char *limits = closest != NULL ? row_limits_text(closest) : NULL;
    g_autofree char *value =
        closest != NULL ? g_strdup_printf("%s ± %s %s", text.value.text, text.uncertainty.text, text.unit) : NULL;
    text_table_add(table, is_problem(step->verdict),
                   TABLE_CELLS(step->name, verdict_name(step->verdict), number_text(measured).text,
                               closest != NULL ? closest->measurement : NULL, value, limits));
}

void certificate_add_steps(GString *html, const Record *record)
{
    g_autoptr(TextTable) table =
        text_table_new("llrlrr", TABLE_CELLS("Step", "Verdict", "Judged", "Least margin", "Value ± U", "Limits"));

    for (guint i = 0; i < record->steps->len; i++)
        add_step_summary(table, record->steps->pdata[i]);
    g_string_append(html, "<h2>Results</h2>\n");
    text_table_write_html(table, "dense", html);
}

static const char *fact_of(const Record *record, const char *prefix, const char *name)
{
    g_autofree char *key = g_strconcat(prefix, name, NULL);

    return record_fact(record, key);
}

static void add_instrument(TextTable *table, const Record *record, const char *name)
{
    const char *identity = fact_of(record, INSTRUMENT, name);
    const char *due = fact_of(record, DUE, name);
    bool overdue = due != NULL && g_ascii_isdigit(due[0]) && strncmp(due, record->started_utc, strlen(due)) < 0;
    g_autofree char *due_text = g_strconcat(due != NULL ? due : "-", overdue ? " OVERDUE" : "", NULL);

    text_table_add(table, overdue, TABLE_CELLS(name, due_text, identity != NULL ? identity : "part of the fixture"));
}

void certificate_add_instruments(GString *html, const Record *record)
{
    g_autoptr(TextTable) table = text_table_new("lll", TABLE_CELLS("Role", "Calibration due", "Identity"));

    for (guint i = 0; i < record->facts->len; i++) {
        const char *key = g_array_index(record->facts, RecordFact, i).key;

        if (g_str_has_prefix(key, INSTRUMENT))
            add_instrument(table, record, key + strlen(INSTRUMENT));
        else if (g_str_has_prefix(key, DUE) && fact_of(record, INSTRUMENT, key + strlen(DUE)) == NULL)
            add_instrument(table, record, key + strlen(DUE));
    }
    g_string_append(html, "<section><h2>Instruments</h2>\n");
    text_table_write_html(table, "dense", html);
    g_string_append(html, "</section>\n");
}

void certificate_add_decision_rule(GString *html, const Record *record)
{
    unsigned others = 0;

    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = record->steps->pdata[i];

        for (guint j = 0; j < step->rows->len; j++) {
            const RecordRow *row = &g_array_index(step->rows, RecordRow, j);

            others += (isfinite(row->low) || isfinite(row->high)) && row->guard != 1;
        }
    }
    g_string_append(
        html, "<section><h2>Uncertainty and decision rule</h2>\n<p>U is the expanded uncertainty (k = 2, about 95 %), "
              "from the instruments' specifications, the fixture's parts and the scatter seen. A value passes "
              "only if <b>low + g·U ≤ value ≤ high − g·U</b>. ");
    g_string_append(html, "Unless another is stated beside the value, g = 1: guarded acceptance.");
    if (others > 0)
        g_string_append_printf(html, " %u limits state another; 0 is simple acceptance.", others);
    g_string_append(html,
                    " A board passes only if every planned measurement was made and passed. The results hold for this "
                    "board at the time of the test.</p></section>\n");
}

void certificate_add_measurements(GString *html, const Record *record)
{
    g_autoptr(GPtrArray) sources = g_ptr_array_new();

    g_string_append(html, "<h2>Measurements</h2>\n");
    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = record->steps->pdata[i];
        g_autoptr(TextTable) table = new_row_table();

        if (step->rows->len == 0)
            continue;
        html_add(html, "<h3>%s <span>%s</span></h3>\n", step->name, verdict_name(step->verdict));
        if (step->verdict == VERDICT_SKIPPED) {
            html_add(html, "<p><small>%s</small></p>\n", g_array_index(step->rows, RecordRow, 0).note);
            continue;
        }
        for (guint j = 0; j < step->rows->len; j++)
            add_row(table, &g_array_index(step->rows, RecordRow, j), sources);
        text_table_write_html(table, "dense rows", html);
    }
    g_string_append(html, sources->len > 0 ? "<h2>Sources of the limits</h2>\n" : "");
    for (guint i = 0; i < sources->len; i++)
        html_add(html, "<div class=\"dense\">[%s] %s</div>\n", number_text(i + 1).text,
                 (const char *)sources->pdata[i]);
}

void certificate_add_calibration(GString *html, const Record *record)
{
    const char *before = record_fact(record, "calibration.before");
    const char *after = record_fact(record, "calibration.after");
    const char *stored = record_fact(record, FACT_CALIBRATION_STORED);

    if (stored != NULL)
        html_add(html, "<section><h2>The trims, as verified by the station</h2><pre>%s</pre></section>\n", stored);
    if (before != NULL || after != NULL)
        html_add(html,
                 "<section><h2>The board's calibration record</h2><div class=\"charts\"><div><h3>As "
                 "found</h3><pre>%s</pre></div>\n"
                 "<div><h3>As left</h3><pre>%s</pre></div></div></section>\n",
                 before != NULL ? before : "not read", after != NULL ? after : "not changed");
}
