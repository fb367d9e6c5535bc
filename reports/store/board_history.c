#include "reports/store/board_history.h"

#include <string.h>

typedef struct {
    gint64 key;
    gint64 attempt;
    Verdict verdict;
    bool reference;
    const char *host;
    const char *started_utc;
    const char *earliest_utc; /* not before the attempts that led to it */
} Entry;

/* A server does not know a run's folder. But a folder's runs arrive in order, and mostly from one computer. */
static const Entry *attempt_before(const GArray *entries, const Entry *entry)
{
    const Entry *of_other_host = NULL;

    for (guint i = entries->len; entry->attempt > 1 && i-- > 0;) {
        const Entry *other = &g_array_index(entries, Entry, i);

        if (other->attempt == entry->attempt - 1 && strcmp(other->host, entry->host) == 0)
            return other;
        if (other->attempt == entry->attempt - 1 && of_other_host == NULL)
            of_other_host = other;
    }
    return of_other_host;
}

static const char *keep(GStringChunk *texts, const char *text)
{
    return g_string_chunk_insert(texts, text != NULL ? text : "");
}

static GArray *load_entries(Database *database, const Record *run, GStringChunk *texts)
{
    GArray *entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    /* clang-format off */
    Query *query = database_query(database,
        "SELECT id, attempt, verdict, " RUN_IS_REFERENCE_SQL("r") ", " RUN_FACT_SQL("r", RECORD_FACT_HOST) ", started_utc"
        " FROM runs r WHERE serial = ? AND board = ? AND simulated = ? ORDER BY +id",
        SQL_VALUES(SQL_TEXT(run->serial), SQL_TEXT(run->board), SQL_INTEGER(run->simulated)));
    /* clang-format on */

    while (database_next(database, query)) {
        Entry entry = {.key = query_integer(query, 0),
                       .attempt = query_integer(query, 1),
                       .verdict = verdict_from_name(query_text(query, 2)),
                       .reference = query_integer(query, 3) != 0,
                       .host = keep(texts, query_text(query, 4)),
                       .started_utc = keep(texts, query_text(query, 5))};
        const Entry *before = attempt_before(entries, &entry);
        bool clock_went_back = before != NULL && strcmp(before->earliest_utc, entry.started_utc) > 0;

        entry.earliest_utc = clock_went_back ? before->earliest_utc : entry.started_utc;
        g_array_append_val(entries, entry);
    }
    return entries;
}

static gint compare_entries(gconstpointer first, gconstpointer second)
{
    const Entry *a = first;
    const Entry *b = second;
    int by_time = strcmp(a->earliest_utc, b->earliest_utc);

    return by_time != 0 ? by_time : (a->key > b->key) - (a->key < b->key);
}

void board_history_place(Database *database, const Record *run, GHashTable *standings)
{
    g_autoptr(GStringChunk) texts = g_string_chunk_new(256);
    g_autoptr(GArray) entries = load_entries(database, run, texts);
    Standing *first_judged = NULL;
    Verdict final_verdict = VERDICT_RUNNING;
    bool superseded = false;

    g_array_sort(entries, compare_entries);
    for (guint i = entries->len; i-- > 0;) {
        const Entry *entry = &g_array_index(entries, Entry, i);
        bool clock_went_back = entry->earliest_utc != entry->started_utc;
        Standing *standing = g_new(Standing, 1);

        *standing = (Standing){
            .key = entry->key, .waits_for = clock_went_back && i > 0 ? entry[-1].key : 0, .superseded = superseded};
        g_hash_table_replace(standings, &standing->key, standing);
        superseded |= !entry->reference;
        if (entry->verdict != VERDICT_PASS && entry->verdict != VERDICT_FAIL)
            continue;
        if (first_judged == NULL)
            final_verdict = entry->verdict;
        first_judged = standing;
    }
    if (first_judged != NULL)
        first_judged->first_judged = true;
    for (guint i = 0; i < entries->len; i++)
        ((Standing *)g_hash_table_lookup(standings, &g_array_index(entries, Entry, i).key))->final_verdict =
            final_verdict;
}
