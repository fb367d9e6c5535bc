#include "reports/exports/formats.h"

#include "reports/text/row_text.h"

typedef enum {
    OUTCOME_PASSED,
    OUTCOME_FAILURE,
    OUTCOME_ERROR,
    OUTCOME_SKIPPED,
    OUTCOME_COUNT,
} Outcome;

typedef struct {
    GString *xml;
    unsigned outcomes[OUTCOME_COUNT];
    double duration_s;
} Group;

static Outcome outcome_of(Verdict verdict)
{
    switch (verdict) {
    case VERDICT_PASS:
    case VERDICT_INFO:
        return OUTCOME_PASSED;
    case VERDICT_FAIL:
        return OUTCOME_FAILURE;
    case VERDICT_SKIPPED:
    case VERDICT_PARTIAL:
        return OUTCOME_SKIPPED;
    default:
        return OUTCOME_ERROR;
    }
}

/* XML 1.0 has no way to write most control characters, and g_markup_escape_text() lets them through as references. */
static void add_escaped(GString *xml, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text != NULL ? text : "", -1);
    g_autoptr(GString) legal = g_string_new(NULL);
    g_autofree char *escaped = NULL;

    for (const char *at = valid; *at != '\0'; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        bool illegal = (character < ' ' && character != '\t' && character != '\n' && character != '\r') ||
                       character == 0xFFFE || character == 0xFFFF;

        g_string_append_unichar(legal, illegal ? 0xFFFD : character);
    }
    escaped = g_markup_escape_text(legal->str, -1);
    g_string_append(xml, escaped);
}

static void add_attribute(GString *xml, const char *name, const char *value)
{
    g_string_append_printf(xml, " %s=\"", name);
    add_escaped(xml, value);
    g_string_append_c(xml, '"');
}

static void describe_row(GString *text, const RecordRow *row)
{
    const RowText numbers = row_text(row);

    g_string_append_printf(text, "%s %s", verdict_name(row->verdict), row->measurement);
    if (numbers.value.text[0] != '\0')
        g_string_append_printf(text, " = %s %s, U %s", numbers.value.text, numbers.unit, numbers.uncertainty.text);
    if (numbers.low.text[0] != '\0')
        g_string_append_printf(text, ", low %s", numbers.low.text);
    if (numbers.high.text[0] != '\0')
        g_string_append_printf(text, ", high %s", numbers.high.text);
    if (row->note != NULL && row->note[0] != '\0')
        g_string_append_printf(text, ": %s", row->note);
}

static void add_case(Group *suite, const Record *record, const char *name, Verdict verdict, double duration_s,
                     const char *message, const char *output)
{
    static const char *const ELEMENTS[] = {
        [OUTCOME_FAILURE] = "failure", [OUTCOME_ERROR] = "error", [OUTCOME_SKIPPED] = "skipped"};
    g_autofree char *class_name =
        g_strconcat(record->simulated ? "simulated." : "", record->board, ".", record->serial, NULL);
    Outcome outcome = outcome_of(verdict);

    suite->outcomes[outcome]++;
    g_string_append(suite->xml, "    <testcase");
    add_attribute(suite->xml, "classname", class_name);
    add_attribute(suite->xml, "name", name);
    add_attribute(suite->xml, "time", number_text_fixed(duration_s, 3).text);
    g_string_append(suite->xml, ">\n");
    if (outcome != OUTCOME_PASSED) {
        g_string_append_printf(suite->xml, "      <%s", ELEMENTS[outcome]);
        add_attribute(suite->xml, "message", message);
        if (outcome != OUTCOME_SKIPPED)
            add_attribute(suite->xml, "type", verdict_name(verdict));
        g_string_append(suite->xml, "/>\n");
    }
    g_string_append(suite->xml, "      <system-out>");
    add_escaped(suite->xml, output);
    g_string_append(suite->xml, "</system-out>\n    </testcase>\n");
}

static void add_step(Group *suite, const Record *record, const RecordStep *step)
{
    g_autoptr(GString) message = g_string_new(NULL);
    g_autoptr(GString) output = g_string_new(NULL);

    for (guint i = 0; i < step->rows->len; i++) {
        const RecordRow *row = &g_array_index(step->rows, RecordRow, i);

        if (message->len == 0 && outcome_of(row->verdict) == outcome_of(step->verdict))
            describe_row(message, row);
        describe_row(output, row);
        g_string_append_c(output, '\n');
    }
    add_case(suite, record, step->name, step->verdict, step->duration_s,
             message->len > 0 ? message->str : verdict_name(step->verdict), output->str);
}

/* A run can be stopped between two steps, and must not look green for that. */
static void add_verdict_if_unseen(Group *suite, const Record *record)
{
    Outcome outcome = outcome_of(record->verdict);

    if (outcome != OUTCOME_PASSED && suite->outcomes[outcome] == 0)
        add_case(suite, record, "run", record->verdict, 0, verdict_name(record->verdict), record->diagnosis);
}

static void add_totals(GString *xml, const Group *group, bool is_suite)
{
    const unsigned *outcomes = group->outcomes;
    unsigned tests = 0;

    for (Outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        tests += outcomes[outcome];
    g_string_append_printf(xml, " tests=\"%u\" failures=\"%u\" errors=\"%u\"", tests, outcomes[OUTCOME_FAILURE],
                           outcomes[OUTCOME_ERROR]);
    /* Jenkins' schema allows this on a suite, but not on the whole. */
    if (is_suite)
        g_string_append_printf(xml, " skipped=\"%u\"", outcomes[OUTCOME_SKIPPED]);
    g_string_append_printf(xml, " time=\"%s\">\n", number_text_fixed(group->duration_s, 3).text);
}

static void add_properties(GString *xml, const Record *record)
{
    const NumberText attempt = number_text(record->attempt);
    const char *const properties[][2] = {
        {"run_id", record->run_id},
        {"serial", record->serial},
        {"board", record->board},
        {"bench", record->bench},
        {"operator", record->operator_name},
        {"lot", record_fact(record, RECORD_FACT_LOT)},
        {"verdict", verdict_name(record->verdict)},
        {"attempt", attempt.text},
        {"first_failure", record->first_failure},
        {"diagnosis", record->diagnosis},
        {"simulated", record->simulated ? "1" : "0"},
    };

    g_string_append(xml, "    <properties>\n");
    for (size_t i = 0; i < G_N_ELEMENTS(properties); i++) {
        g_string_append(xml, "      <property");
        add_attribute(xml, "name", properties[i][0]);
        add_attribute(xml, "value", properties[i][1]);
        g_string_append(xml, "/>\n");
    }
    g_string_append(xml, "    </properties>\n");
}

static void add_suite(Group *all, const Record *record)
{
    g_autofree char *name =
        g_strconcat(record->board, " ", record->serial, record->simulated ? " (simulated)" : "", NULL);
    g_autoptr(GString) cases = g_string_new(NULL);
    Group suite = {.xml = cases, .duration_s = record->duration_s};

    for (guint i = 0; i < record->steps->len; i++)
        add_step(&suite, record, record->steps->pdata[i]);
    add_verdict_if_unseen(&suite, record);

    g_string_append(all->xml, "  <testsuite");
    add_attribute(all->xml, "name", name);
    add_attribute(all->xml, "timestamp", record->started_utc);
    add_totals(all->xml, &suite, true);
    add_properties(all->xml, record);
    g_string_append(all->xml, cases->str);
    g_string_append(all->xml, "  </testsuite>\n");

    for (Outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        all->outcomes[outcome] += suite.outcomes[outcome];
    all->duration_s += suite.duration_s;
}

/* The totals come first, so every suite is made twice: that costs less than holding them all. */
void format_junit(RunList *runs, Output *output)
{
    g_autoptr(GString) discarded = g_string_new(NULL);
    Group all = {.xml = discarded};
    const Record *record;

    for (guint i = 0; (record = run_list_at(runs, i)) != NULL; i++) {
        add_suite(&all, record);
        g_string_truncate(discarded, 0);
    }
    all.xml = output_text(output);
    g_string_append(all.xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"bms-station\"");
    add_totals(all.xml, &all, false);
    for (guint i = 0; output_flush(output) && (record = run_list_at(runs, i)) != NULL; i++)
        add_suite(&all, record);
    g_string_append(all.xml, "</testsuites>\n");
}
