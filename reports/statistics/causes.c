#include "reports/statistics/causes.h"

#include <string.h>

#include "reports/text/row_text.h"

#define MAX_RUNS_READ 300U
#define MAX_FINDINGS 12U

static void free_cause(gpointer data)
{
    Cause *cause = data;

    g_array_unref(cause->incidents);
    g_hash_table_unref(cause->latest);
    g_free(cause);
}

Causes *causes_new(void)
{
    Causes *causes = g_new(Causes, 1);

    *causes = (Causes){g_ptr_array_new_with_free_func(free_cause), 0,
                       g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL), g_string_chunk_new(4096)};
    return causes;
}

void causes_free(Causes *causes)
{
    g_hash_table_unref(causes->by_title);
    g_ptr_array_unref(causes->ranked);
    g_string_chunk_free(causes->texts);
    g_free(causes);
}

static const char *keep(Causes *causes, const char *text)
{
    return g_string_chunk_insert_const(causes->texts, text != NULL ? text : "");
}

static Cause *find_cause(Causes *causes, const char *board, const char *title, const char *detail)
{
    char *key = g_strconcat(board, "\n", title, NULL);
    Cause *cause = g_hash_table_lookup(causes->by_title, key);

    if (cause == NULL) {
        cause = g_new(Cause, 1);
        *cause = (Cause){.board = keep(causes, board),
                         .title = keep(causes, title),
                         .incidents = g_array_new(FALSE, FALSE, sizeof(Incident)),
                         .latest = g_hash_table_new(NULL, NULL)};
        g_ptr_array_add(causes->ranked, cause);
    }
    g_hash_table_insert(causes->by_title, key, cause);
    cause->detail = keep(causes, detail);
    return cause;
}

static Incident *add_incident(Causes *causes, Cause *cause, const ArchivedRun *run, const Slice *slice, gint64 wall_s)
{
    const Record *record = run->summary;
    const Incident incident = {.key = run->key,
                               .wall_s = wall_s,
                               .slice = slice,
                               .serial = keep(causes, record->serial),
                               .run_id = keep(causes, record->run_id),
                               .report = keep(causes, record->report),
                               .first_failure = keep(causes, record->first_failure),
                               .final_verdict = run->final_verdict};

    g_array_append_val(cause->incidents, incident);
    return &g_array_index(cause->incidents, Incident, cause->incidents->len - 1);
}

/* Ends the text at the mark, and returns what followed; NULL without the mark. */
static char *cut(char *text, const char *mark)
{
    char *at = strstr(text, mark);

    if (at == NULL)
        return NULL;
    *at = '\0';
    return at + strlen(mark);
}

void causes_add_failure(Causes *causes, const ArchivedRun *run, const Slice *slice, gint64 wall_s)
{
    const Record *record = run->summary;
    bool diagnosed = record->diagnosis != NULL && record->diagnosis[0] != '\0';
    const char *first = record->first_failure != NULL ? record->first_failure : "unknown";
    g_autofree char *title = g_strdup(diagnosed ? record->diagnosis : first);
    const char *detail = diagnosed ? cut(title, ": ") : "the first failure; no likely cause is known";

    /* A diagnosis without parts may end in what is one board's own, such as the serial that it holds. */
    if (detail == NULL)
        cut(title, ", ");

    Cause *cause = find_cause(causes, record->board, title, detail);
    gpointer serial = (gpointer)add_incident(causes, cause, run, slice, wall_s)->serial;
    guint earlier = GPOINTER_TO_UINT(g_hash_table_lookup(cause->latest, serial));
    if (earlier > 0)
        g_array_index(cause->incidents, Incident, earlier - 1).repeated = true;
    g_hash_table_insert(cause->latest, serial, GUINT_TO_POINTER(cause->incidents->len));
    cause->count += earlier == 0;
    causes->count += earlier == 0;
}

static const char *keep_findings(Causes *causes, const GPtrArray *rows)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (guint i = 0; i < MIN(rows->len, MAX_FINDINGS); i++) {
        const RecordRow *row = rows->pdata[i];
        const RowText numbers = row_text(row);
        g_autofree char *limits = row_limits_text(row);

        g_string_append_printf(text, "%s%s", i > 0 ? "\n" : "", row->measurement);
        if (numbers.value.text[0] != '\0')
            g_string_append_printf(text, " = %s ± %s %s, limits %s", numbers.value.text, numbers.uncertainty.text,
                                   numbers.unit, limits);
        if (row->note != NULL && row->note[0] != '\0')
            g_string_append_printf(text, ": %s", row->note);
    }
    if (rows->len > MAX_FINDINGS)
        g_string_append_printf(text, "\nand %u more", rows->len - MAX_FINDINGS);
    return keep(causes, text->str);
}

/* A message begins with the thing at fault: "meter (34465A on ...): no reply to READ?; check its cable". */
bool causes_add_bench_error(Causes *causes, Archive *archive, const ArchivedRun *run, const Slice *slice, gint64 wall_s,
                            GError **error)
{
    g_autoptr(Record) record = archive_load(archive, run->key, error);
    g_autoptr(GPtrArray) rows = record != NULL ? record_problem_rows(record) : NULL;
    const RecordRow *fault = NULL;

    if (rows == NULL)
        return false;
    for (guint i = 0; i < rows->len && fault == NULL; i++) {
        const RecordRow *row = rows->pdata[i];

        fault = row->verdict == VERDICT_ERROR && row->note != NULL ? row : NULL;
    }

    g_autofree char *message = g_strdup(fault != NULL ? fault->note : "");
    const char *detail = cut(message, ": ");
    const char *step = record->first_failure != NULL ? record->first_failure : "unknown";
    if (detail != NULL)
        cut(message, " (");

    Cause *cause = find_cause(causes, "", detail != NULL ? message : step, detail != NULL ? detail : message);
    add_incident(causes, cause, run, slice, wall_s)->findings = keep_findings(causes, rows);
    cause->count++;
    causes->count++;
    return true;
}

static int compare_causes(gconstpointer first, gconstpointer second)
{
    const Cause *a = *(Cause *const *)first;
    const Cause *b = *(Cause *const *)second;

    return a->count != b->count ? (a->count < b->count) - (a->count > b->count) : strcmp(a->title, b->title);
}

void causes_rank(Causes *causes)
{
    g_ptr_array_sort(causes->ranked, compare_causes);
}

bool causes_read_findings(Causes *causes, Archive *archive, GError **error)
{
    unsigned read = 0;
    bool more = true;

    /* In turns, so that a rare cause gets its share. */
    for (guint back = 1; more; back++) {
        more = false;
        for (guint i = 0; i < causes->ranked->len && read < MAX_RUNS_READ; i++) {
            GArray *incidents = ((Cause *)causes->ranked->pdata[i])->incidents;
            Incident *incident =
                back <= incidents->len ? &g_array_index(incidents, Incident, incidents->len - back) : NULL;

            more |= incident != NULL;
            if (incident == NULL || incident->repeated)
                continue;

            g_autoptr(Record) record = archive_load(archive, incident->key, error);
            if (record == NULL)
                return false;

            g_autoptr(GPtrArray) rows = record_problem_rows(record);
            incident->findings = keep_findings(causes, rows);
            read++;
        }
    }
    return true;
}
