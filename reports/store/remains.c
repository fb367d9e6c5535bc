#include "reports/store/remains.h"

#include <glib/gstdio.h>
#include <string.h>

#include "reports/store/report_files.h"
#include "reports/store/schema.h"
#include "reports/store/tables.h"

/* Keys are tried one by one, since a damaged page ends any query that passes over it. Where even the highest key is
 * lost, the search goes this far beyond the last that was found. */
#define KEYS_BEYOND 10000

typedef struct {
    Record *summary;
    gint64 keys[REMAINS_STORES]; /* 0 where that store has not the run */
    double place;                /* in the order of ending; 0 if not known */
    bool only_csv;
} Run;

static void free_run(gpointer run)
{
    g_clear_pointer(&((Run *)run)->summary, record_free);
    g_free(run);
}

void remains_free(Remains *remains)
{
    for (size_t i = 0; i < REMAINS_STORES; i++)
        g_clear_pointer(&remains->stores[i], database_free);
    g_ptr_array_unref(remains->runs);
    g_ptr_array_unref(remains->unreadable);
    g_ptr_array_unref(remains->doubtful);
    g_free(remains->folder);
    g_free(remains);
}

/* Takes `summary`. The first source to tell of a run is believed, unless it never saw the run end. */
static Run *note_run(Remains *remains, GHashTable *by_id, Record *summary, double place)
{
    Run *run = g_hash_table_lookup(by_id, summary->run_id);

    if (run == NULL) {
        run = g_new0(Run, 1);
        g_ptr_array_add(remains->runs, run);
        g_hash_table_insert(by_id, g_strdup(summary->run_id), run);
    } else if (run->summary->verdict != VERDICT_RUNNING || summary->verdict == VERDICT_RUNNING) {
        record_free(summary);
        return run;
    }
    g_clear_pointer(&run->summary, record_free);
    *run = (Run){.summary = summary, .place = place};
    return run;
}

static void search_store(Remains *remains, GHashTable *by_id, size_t index)
{
    Database *store = remains->stores[index];
    gint64 last = database_run(store, "SELECT max(id) FROM runs", NULL);
    gint64 beyond = database_end(store, NULL) ? 0 : KEYS_BEYOND;

    for (gint64 key = 1; key <= last + beyond; key++) {
        Query *query = database_query(store, "SELECT ended, " TABLES_SUMMARY_COLUMNS " FROM runs WHERE id = ?",
                                      SQL_VALUES(SQL_INTEGER(key)));
        g_autoptr(Record) summary = database_next(store, query) ? tables_read_summary(query, 1) : NULL;
        gint64 ended = summary != NULL ? query_integer(query, 0) : 0;

        if (!database_end(store, NULL) || summary == NULL || summary->run_id == NULL || summary->started_utc == NULL ||
            summary->report == NULL)
            continue;

        Run *run = note_run(remains, by_id, g_steal_pointer(&summary), (double)ended);
        if (ended != 0 || run->summary->verdict == VERDICT_RUNNING)
            run->keys[index] = key;
        last = MAX(last, key);
    }
}

static void add_missing_facts(Record *record, const Record *other)
{
    for (guint i = 0; i < other->facts->len; i++) {
        const RecordFact *fact = &g_array_index(other->facts, RecordFact, i);

        if (record_fact(record, fact->key) == NULL)
            record_set_fact(record, fact->key, fact->value);
    }
}

/* A run's row number is its place in the order of ending. False if there is no such file. */
static bool search_summary(Remains *remains, GHashTable *by_id, const char *name)
{
    g_autofree char *path = g_build_filename(remains->folder, name, NULL);
    g_autoptr(GPtrArray) rows = report_files_read_summary(path);

    g_ptr_array_set_free_func(rows, NULL);
    for (guint i = 0; i < rows->len; i++) {
        const Run *known = g_hash_table_lookup(by_id, ((Record *)rows->pdata[i])->run_id);

        if (known != NULL)
            add_missing_facts(known->summary, rows->pdata[i]);
        note_run(remains, by_id, rows->pdata[i], i + 1);
    }
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

static void search_summaries(Remains *remains, GHashTable *by_id)
{
    bool found = true;

    search_summary(remains, by_id, "summary.csv");
    for (unsigned number = 1; found; number++) {
        g_autofree char *name = g_strdup_printf("summary.csv.edited-%u", number);

        found = search_summary(remains, by_id, name);
    }
}

static void search_reports(Remains *remains, GHashTable *by_id)
{
    g_autoptr(GPtrArray) reports = report_files_list(remains->folder);
    g_autoptr(GHashTable) known = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (guint i = 0; i < remains->runs->len; i++) {
        const Record *summary = ((Run *)remains->runs->pdata[i])->summary;

        if (summary->verdict != VERDICT_RUNNING)
            g_hash_table_add(known, g_strdup(summary->report));
    }
    for (guint i = 0; i < reports->len; i++) {
        if (g_hash_table_contains(known, reports->pdata[i]))
            continue;

        Record *summary = report_files_read_run(remains->folder, reports->pdata[i]);
        if (summary == NULL) {
            g_ptr_array_add(remains->unreadable, g_strdup(reports->pdata[i]));
            continue;
        }
        g_ptr_array_set_size(summary->steps, 0);

        Run *run = note_run(remains, by_id, summary, 0);
        run->only_csv |= run->summary->board[0] == '\0';
    }
}

static bool name_boards(const Remains *remains, const char *board, GError **error)
{
    const char *usual = NULL;
    bool several = false;

    for (guint i = 0; i < remains->runs->len; i++) {
        const Run *run = remains->runs->pdata[i];

        several |= !run->only_csv && usual != NULL && strcmp(usual, run->summary->board) != 0;
        usual = run->only_csv ? usual : run->summary->board;
    }
    if (board == NULL && !several)
        board = usual;
    for (guint i = 0; i < remains->runs->len; i++) {
        const Run *run = remains->runs->pdata[i];

        if (!run->only_csv)
            continue;
        if (board == NULL)
            return bms_fail(error, BMS_ERROR_USAGE,
                            "only its CSV is left of the run %s, and that does not name the board; give --board",
                            run->summary->report);
        g_free(run->summary->board);
        run->summary->board = g_strdup(board);
    }
    return true;
}

/* A run's id begins with its time in milliseconds. */
static gint compare_starts(gconstpointer a, gconstpointer b)
{
    return strcmp((*(Run *const *)a)->summary->run_id, (*(Run *const *)b)->summary->run_id);
}

static gint compare_places(gconstpointer first, gconstpointer second)
{
    const Run *a = *(Run *const *)first;
    const Run *b = *(Run *const *)second;

    return (a->place > b->place) - (a->place < b->place);
}

static char *board_key(const Record *run)
{
    return g_strdup_printf("%d\n%s\n%s", run->simulated, run->board, run->serial);
}

typedef struct {
    GHashTable *attempts;
    unsigned latest;      /* the attempt of the run before, in the order so far */
    bool failed_by_clock; /* a FAIL whose attempt was not known */
    bool doubtful;
} Board;

static void free_board(gpointer board)
{
    g_hash_table_unref(((Board *)board)->attempts);
    g_free(board);
}

static Board *board_of(GHashTable *boards, const Record *run)
{
    g_autofree char *key = board_key(run);
    Board *board = g_hash_table_lookup(boards, key);

    if (board == NULL) {
        board = g_new(Board, 1);
        *board = (Board){.attempts = g_hash_table_new(NULL, NULL)};
        g_hash_table_insert(boards, g_steal_pointer(&key), board);
    }
    return board;
}

/* A run's own CSV does not give its attempt. It takes the next that is free, so that even with an earlier time it never
 * comes before a run that is known to be the board's first. */
static void number_attempts(Remains *remains)
{
    g_autoptr(GHashTable) boards = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_board);

    for (guint i = 0; i < remains->runs->len; i++) {
        const Record *run = ((Run *)remains->runs->pdata[i])->summary;

        g_hash_table_add(board_of(boards, run)->attempts, GUINT_TO_POINTER(run->attempt));
    }
    for (guint i = 0; i < remains->runs->len; i++) {
        Record *run = ((Run *)remains->runs->pdata[i])->summary;
        Board *board = board_of(boards, run);

        if (run->attempt == 0) {
            run->attempt = board->latest + 1;
            while (!g_hash_table_add(board->attempts, GUINT_TO_POINTER(run->attempt)))
                run->attempt++;
            if (run->verdict == VERDICT_PASS && board->failed_by_clock && !board->doubtful) {
                board->doubtful = true;
                g_ptr_array_add(remains->doubtful, g_strdup(run->serial));
            }
            board->failed_by_clock |= run->verdict == VERDICT_FAIL;
        }
        board->latest = run->attempt;
    }
}

/* A summary that was sorted in a spreadsheet has lost the order of ending, but not that of a board's attempts. */
static void put_attempts_in_order(GPtrArray *runs)
{
    g_autoptr(GHashTable) last_slot = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autofree guint *slot_before = g_new0(guint, runs->len + 1); /* slots count from 1 */

    for (guint slot = 1; slot <= runs->len; slot++) {
        Run *run = runs->pdata[slot - 1];
        char *board = board_key(run->summary);
        guint at = slot;

        slot_before[slot] = GPOINTER_TO_UINT(g_hash_table_lookup(last_slot, board));
        g_hash_table_insert(last_slot, board, GUINT_TO_POINTER(slot));
        for (; slot_before[at] != 0 &&
               ((Run *)runs->pdata[slot_before[at] - 1])->summary->attempt > run->summary->attempt;
             at = slot_before[at])
            runs->pdata[at - 1] = runs->pdata[slot_before[at] - 1];
        runs->pdata[at - 1] = run;
    }
}

/* The clock places only the runs that nothing else does. GLib's sort keeps equals in their order. */
static void put_in_order(Remains *remains)
{
    GPtrArray *runs = remains->runs;
    double place = 0;

    g_ptr_array_sort(runs, compare_starts);
    for (guint i = 0; i < runs->len; i++) {
        Run *run = runs->pdata[i];

        place = run->place = run->place != 0 ? run->place : place;
    }
    g_ptr_array_sort(runs, compare_places);
    number_attempts(remains);
    put_attempts_in_order(runs);
}

/* NULL if the file has no bytes. With a writable schema, SQLite reads what there is of a file that was cut short. */
static Database *open_store(const char *path)
{
    GStatBuf status;
    Database *store =
        path != NULL && g_stat(path, &status) == 0 && status.st_size > 0 ? database_open_to_read(path) : NULL;

    if (store != NULL) {
        database_end(store, NULL);
        database_script(store, "PRAGMA writable_schema = ON");
    }
    return store;
}

Remains *remains_find(const char *folder, const char *backup, const char *board, GError **error)
{
    g_autofree char *path = g_build_filename(folder, SCHEMA_FILE_NAME, NULL);
    g_autoptr(GHashTable) by_id = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(Remains) remains = g_new(Remains, 1);

    *remains = (Remains){g_strdup(folder),
                         {open_store(path), open_store(backup)},
                         g_ptr_array_new_with_free_func(free_run),
                         g_ptr_array_new_with_free_func(g_free),
                         g_ptr_array_new_with_free_func(g_free)};
    for (size_t i = 0; i < REMAINS_STORES; i++) {
        if (remains->stores[i] != NULL)
            search_store(remains, by_id, i);
    }
    if (backup != NULL &&
        (remains->stores[1] == NULL || database_run(remains->stores[1], "SELECT id FROM runs LIMIT 1", NULL) == 0)) {
        bms_set_error(error, BMS_ERROR_USAGE, "%s: no run can be read from it; give --from a backup of the store",
                      backup);
        return NULL;
    }
    search_summaries(remains, by_id);
    search_reports(remains, by_id);
    if (!name_boards(remains, board, error))
        return NULL;
    put_in_order(remains);
    return g_steal_pointer(&remains);
}

/* One by one, so that a lost limits table does not take the calibration with it. False if any is lost. */
static bool load_facts(Database *store, gint64 key, Record *record)
{
    gint64 count =
        database_run(store, "SELECT max(position) + 1 FROM facts WHERE run = ?", SQL_VALUES(SQL_INTEGER(key)));
    bool whole = database_end(store, NULL);

    for (gint64 position = 0; position < count; position++) {
        Query *query = database_query(store,
                                      "SELECT key, coalesce(facts.value, texts.value), sha256 FROM facts"
                                      " LEFT JOIN texts ON texts.id = text WHERE run = ? AND position = ?",
                                      SQL_VALUES(SQL_INTEGER(key), SQL_INTEGER(position)));
        const char *value = database_next(store, query) && query_text(query, 0) != NULL ? query_text(query, 1) : NULL;
        g_autofree char *digest = value != NULL && query_text(query, 2) != NULL
                                      ? g_compute_checksum_for_string(G_CHECKSUM_SHA256, value, -1)
                                      : NULL;
        bool sound = value != NULL && g_strcmp0(digest, query_text(query, 2)) == 0;

        if (sound)
            record_set_fact(record, query_text(query, 0), value);
        whole &= database_end(store, NULL) && sound;
    }
    return whole;
}

/* A page that is damaged in part can lose rows without any error. */
static bool load_steps(const char *folder, Database *store, gint64 key, Record *record)
{
    gint64 rows = database_run(store, "SELECT count(*) FROM results WHERE run = ?", SQL_VALUES(SQL_INTEGER(key)));

    tables_load_steps(store, key, record);
    for (guint i = 0; i < record->steps->len; i++)
        rows -= ((RecordStep *)record->steps->pdata[i])->rows->len;
    if (database_end(store, NULL) && rows == 0 && report_files_compare(folder, record) != REPORT_TELLS_MORE)
        return true;
    g_ptr_array_set_size(record->steps, 0);
    return false;
}

static void take_steps_from_report(const char *folder, Record *record)
{
    g_autoptr(Record) report = report_files_read_run(folder, record->report);

    if (report == NULL || strcmp(report->run_id, record->run_id) != 0) {
        record_set_fact(record, REMAINS_FACT, "without its measurements");
        return;
    }
    record_set_fact(record, REMAINS_FACT, "from its CSV");
    g_ptr_array_extend_and_steal(record->steps, g_ptr_array_ref(report->steps));
    if (record->verdict != VERDICT_PASS || report->first_failure == NULL)
        return;
    /* One of the two files was edited, and a PASS is not taken on trust. */
    record->verdict = report->verdict;
    g_free(record->first_failure);
    record->first_failure = g_strdup(report->first_failure);
}

Record *remains_load(const Remains *remains, guint index)
{
    const Run *run = remains->runs->pdata[index];
    const Record *summary = run->summary;
    Record *record =
        record_new(summary->serial, summary->board, summary->bench, summary->operator_name, summary->simulated);
    bool has_steps = false;
    bool has_facts = false;

    record->run_id = g_strdup(summary->run_id);
    record->started_utc = g_strdup(summary->started_utc);
    record->attempt = summary->attempt;
    record->report = g_strdup(summary->report);
    record->verdict = summary->verdict;
    record->duration_s = summary->duration_s;
    record->first_failure = g_strdup(summary->first_failure);
    record->diagnosis = g_strdup(summary->diagnosis);
    for (size_t i = 0; i < REMAINS_STORES; i++) {
        has_steps =
            has_steps || (run->keys[i] != 0 && load_steps(remains->folder, remains->stores[i], run->keys[i], record));
        has_facts = has_facts || (run->keys[i] != 0 && load_facts(remains->stores[i], run->keys[i], record));
    }
    add_missing_facts(record, summary);
    if (!has_steps)
        take_steps_from_report(remains->folder, record);
    else if (!has_facts)
        record_set_fact(record, REMAINS_FACT, "without some of its facts");
    return record;
}
