/* Only a real run that passed is a certificate. Any other is a test record, and says on every page why. */
#include "reports/exports/formats.h"

#include "common/serial.h"
#include "reports/charts/run_charts.h"
#include "reports/html/certificate_parts.h"
#include "reports/html/page.h"
#include "reports/html/svg.h"
#include "reports/text/text_table.h"

static bool is_certificate(const Record *record)
{
    return record->verdict == VERDICT_PASS && !record->simulated;
}

static const char *title_of(const Record *record)
{
    return is_certificate(record) ? "Calibration certificate" : "Test record, not a certificate";
}

static const char *meaning_of(const Record *record)
{
    if (record_fact(record, RECORD_FACT_REFERENCE) != NULL)
        return "This run checked the bench with a reference board. Its limits are that board's bands.";
    switch (record->verdict) {
    case VERDICT_FAIL:
        return "The board failed its test. Do not ship it.";
    case VERDICT_PARTIAL:
        return "Steps were left out, so the board has not passed.";
    case VERDICT_ERROR:
        return "The bench was at fault. This says nothing of the board, which must be tested again.";
    default:
        return "The run did not reach its end. The board must be tested again.";
    }
}

/* A table's head is the one thing that every browser repeats on each printed page. */
static void add_running_head(GString *html, const Record *record, bool superseded)
{
    html_add(html, "<thead><tr><td><div class=\"running\"><span>%s %s, run %s</span><b>", record->board, record->serial,
             record->run_id);
    if (!is_certificate(record))
        html_add(html, "%s%s: NOT A CERTIFICATE ", record->simulated ? "SIMULATED " : "",
                 verdict_name(record->verdict));
    html_add(html, "%s</b></div></td></tr></thead>\n", superseded ? "(SUPERSEDED)" : "");
}

static void add_heading(GString *html, const Record *record, bool superseded)
{
    html_add(html, "<header><h1>%s</h1><div class=\"verdict%s\">%s%s</div></header>\n", title_of(record),
             is_certificate(record) && !superseded ? " good" : "", record->simulated ? "SIMULATED " : "",
             verdict_name(record->verdict));
    if (record->simulated)
        html_add(html, "<p class=\"warning\"><b>SIMULATED.</b> The bench and the board were models. No real board was "
                       "measured.</p>\n");
    if (record->verdict != VERDICT_PASS)
        html_add(html, "<p class=\"warning\"><b>%s.</b> %s</p>\n", verdict_name(record->verdict), meaning_of(record));
    if (superseded)
        html_add(html, "<p class=\"warning\"><b>SUPERSEDED.</b> The board has been tested again since. Its latest run "
                       "counts.</p>\n");
}

/* What a reader must know before trusting the verdict. */
static void add_cautions(GString *html, const Record *record)
{
    const char *built_in = record_fact(record, RECORD_FACT_BUILT_IN);
    const char *earlier_serial = record_fact(record, FACT_REASSIGNED);
    const char *unseen = record_fact(record, FACT_UNSEEN);

    if (g_strcmp0(record_fact(record, RECORD_FACT_LIMITS_DIFFER), "1") == 0)
        html_add(html, "<p class=\"warning\"><b>OTHER LIMITS.</b> The table %s differs from the board's own.</p>\n",
                 record_fact(record, RECORD_FACT_LIMITS_NAME));
    if (earlier_serial != NULL)
        html_add(html, "<p class=\"warning\"><b>REASSIGNED.</b> Until this run the board held the serial %s.</p>\n",
                 earlier_serial);
    if (unseen != NULL)
        html_add(html, "<p class=\"warning\"><b>UNSEEN ON THIS BENCH.</b> %s</p>\n", unseen);
    if (built_in != NULL)
        html_add(html, "<p>These measurements are newer than the limits table, and took built-in limits: %s.</p>\n",
                 built_in);
}

static void add_particulars(GString *html, const Record *record)
{
    const NumberText attempt = number_text(record->attempt);
    g_autofree char *duration = g_strconcat(number_text_fixed(record->duration_s, 1).text, " s", NULL);
    const char *const items[][2] = {
        {"Serial", record->serial},
        {"Started (UTC)", record->started_utc},
        {"Board", record->board},
        {"Run", record->run_id},
        {"Attempt", attempt.text},
        {"Duration", duration},
        {"Operator", record->operator_name},
        {"Bench", record->bench},
        {"Station", record_fact(record, RECORD_FACT_STATION)},
        {"Computer", record_fact(record, "station.host")},
        {"Test firmware", record_fact(record, "firmware.version")},
        {"bms-station", record_fact(record, "station.version")},
        {"Limits", record_fact(record, RECORD_FACT_LIMITS_NAME)},
        {"Their SHA-256", record_fact(record, RECORD_FACT_LIMITS_HASH)},
        {"Leaves with", record_fact(record, FACT_FIRMWARE_LEFT)},
    };
    static const char *const IF_ANY[][2] = {
        {"Lot", RECORD_FACT_LOT}, {"Serial in the board", RECORD_FACT_SHORT_SERIAL}, {"Label", RECORD_FACT_LABEL}};

    g_string_append(html, "<dl>");
    for (size_t i = 0; i < G_N_ELEMENTS(items); i++)
        html_add(html, "<dt>%s</dt><dd>%s</dd>\n", items[i][0], items[i][1] != NULL ? items[i][1] : "not recorded");
    for (size_t i = 0; i < G_N_ELEMENTS(IF_ANY); i++) {
        const char *value = record_fact(record, IF_ANY[i][1]);
        g_autofree char *shown = value != NULL ? serial_label_shown(value) : NULL;

        if (shown != NULL)
            html_add(html, "<dt>%s</dt><dd>%s</dd>\n", IF_ANY[i][0], shown);
    }
    g_string_append(html, "</dl>\n");
}

static void add_families(GString *html, const Record *record)
{
    g_autoptr(GPtrArray) families = chart_families(record);

    if (families->len == 0)
        return;
    g_string_append(html, "<h2>Channels <small>Dots are values, with bars of ±U. Red lines are limits; a red diamond "
                          "did not pass.</small></h2><div class=\"charts\">\n");
    for (guint i = 0; i < families->len; i++) {
        const Family *family = families->pdata[i];
        Svg svg = svg_begin(html, SVG_CHART_WIDTH, SVG_CHART_HEIGHT, family->name);

        chart_family(&svg.canvas, family);
        svg_end(&svg);
    }
    g_string_append(html, "</div>\n");
}

static void add_curves(GString *html, const RecordStep *step)
{
    if (step->curves->len == 0)
        return;
    html_add(html, "<section><h2>Waveforms of %s</h2><div class=\"charts\">\n", step->name);
    for (guint i = 0; i < step->curves->len; i++) {
        const RecordCurve *curve = &g_array_index(step->curves, RecordCurve, i);
        Svg svg = svg_begin(html, SVG_CHART_WIDTH, SVG_CHART_HEIGHT, curve->name);

        chart_curve(&svg.canvas, curve);
        svg_end(&svg);
    }
    g_string_append(html, "</div></section>\n");
}

static void add_run(GString *html, const Record *record, bool superseded)
{
    g_string_append(html, "<article><table class=\"sheet\" role=\"presentation\">");
    add_running_head(html, record, superseded);
    g_string_append(html, "<tbody><tr><td>\n");
    add_heading(html, record, superseded);
    add_cautions(html, record);
    add_particulars(html, record);
    certificate_add_problems(html, record);
    certificate_add_steps(html, record);
    certificate_add_instruments(html, record);
    certificate_add_decision_rule(html, record);
    if (is_certificate(record) && !superseded)
        g_string_append(html, "<div class=\"sign\"><div>Approved by</div><div>Date</div></div>\n");
    add_families(html, record);
    for (guint i = 0; i < record->steps->len; i++)
        add_curves(html, record->steps->pdata[i]);
    certificate_add_measurements(html, record);
    certificate_add_calibration(html, record);
    g_string_append(html, "</td></tr></tbody></table></article>\n");
}

static void add_list(GString *html, RunList *runs)
{
    g_autoptr(TextTable) table = text_table_new(
        "lllrlll", TABLE_CELLS("Started (UTC)", "Serial", "Board", "Attempt", "Verdict", "First failure", ""));
    const Record *record;

    for (guint i = 0; (record = run_list_summary_at(runs, i)) != NULL; i++)
        text_table_add(table, record->verdict != VERDICT_PASS,
                       TABLE_CELLS(record->started_utc, record->serial, record->board,
                                   number_text(record->attempt).text, verdict_name(record->verdict),
                                   record->first_failure, record->simulated ? "SIMULATED" : ""));
    g_string_append(html, "<article><header><h1>Runs in this report</h1></header>\n");
    text_table_write_html(table, "dense", html);
    g_string_append(html, "</article>\n");
}

void format_html(RunList *runs, Output *output)
{
    GString *html = output_text(output);
    const Record *record = run_list_length(runs) == 1 ? run_list_summary_at(runs, 0) : NULL;
    g_autofree char *title = record != NULL ? g_strdup_printf("%s: %s", record->serial, title_of(record)) : NULL;

    html_begin_page(html, title != NULL ? title : "Test records");
    if (title == NULL)
        add_list(html, runs);
    for (guint i = 0; output_flush(output) && (record = run_list_at(runs, i)) != NULL; i++)
        add_run(html, record, run_list_is_superseded(runs, i));
    html_end_page(html);
}
