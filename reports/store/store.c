#include "reports/store/store.h"

#include <errno.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#include "common/serial.h"
#include "reports/store/health.h"
#include "reports/store/publish.h"
#include "reports/store/run_lock.h"
#include "reports/store/run_name.h"
#include "reports/store/schema.h"
#include "reports/store/store_private.h"
#include "reports/store/tables.h"
#include "reports/store/wall_clock.h"

/* A run only appends, so a larger cache would just fill with pages that are never read again. */
#define CACHE_KIB 256
#define PATROL_INTERVAL_US (10 * G_TIME_SPAN_SECOND)

typedef struct {
    gint64 run;
    Descriptor lock;
} OpenRun;

struct Store {
    char *folder;
    Database *database;
    GHashTable *open_runs; /* run id -> OpenRun */
    gint64 next_patrol_us;
};

static void free_open_run(gpointer data)
{
    OpenRun *open_run = data;

    descriptor_close(open_run->lock);
    g_free(open_run);
}

static void end_run(Store *store, gint64 run, const Record *record)
{
    tables_save_progress(store->database, run, record);
    tables_end_run(store->database, run, record);
    publish_stage(store->database, store->folder, record);
}

static const char *first_failure(const Record *record)
{
    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = record->steps->pdata[i];

        for (guint j = 0; j < step->rows->len; j++) {
            const RecordRow *row = &g_array_index(step->rows, RecordRow, j);

            if (row->verdict == VERDICT_FAIL || row->verdict == VERDICT_ERROR)
                return row->measurement;
        }
        if (step->verdict == VERDICT_FAIL || step->verdict == VERDICT_ERROR)
            return step->name;
    }
    return NULL;
}

/* Its owner died; or could not store the verdict, and left the reason. */
static void close_orphan(Store *store, gint64 run)
{
    g_autoptr(Record) record = tables_load_run(store->database, run);
    RecordStep *last;

    if (record == NULL)
        return;
    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = record->steps->pdata[i];

        record->duration_s = MAX(record->duration_s, step->start_s + step->duration_s);
    }
    record->verdict = record->diagnosis != NULL ? VERDICT_ERROR : VERDICT_INTERRUPTED;
    if (record->diagnosis == NULL)
        record->diagnosis = g_strdup("INTERRUPTED: the station stopped before the run ended; test the board again");
    last = record_add_step(record, "run", record->duration_s);
    last->verdict = VERDICT_ERROR;
    record_add_row(last, "run", VERDICT_ERROR, record->diagnosis);
    record->first_failure = g_strdup(first_failure(record));
    end_run(store, run, record);
}

static bool close_orphans(Store *store, GError **error)
{
    gint64 run = 0;

    /* The order of ending must outlive a power cut, since sync may already have followed it. */
    database_begin(store->database, TRANSACTION_DURABLE);
    schema_check(store->database);
    while ((run = database_run(store->database, "SELECT id FROM runs WHERE ended IS NULL AND id > ? ORDER BY id",
                               SQL_VALUES(SQL_INTEGER(run)))) != 0) {
        if (!run_lock_is_held(store->folder, run))
            close_orphan(store, run);
    }
    return database_end(store->database, error);
}

static bool publish(Store *store, gint64 own_run, GError **error)
{
    database_begin(store->database, TRANSACTION_WRITE);
    publish_ended_runs(store->database, store->folder, own_run);
    return database_end(store->database, error);
}

static bool check_health(Store *store, GError **error)
{
    bool patrols = g_get_monotonic_time() >= store->next_patrol_us;

    if (!health_check_present(store->folder, error))
        return false;
    database_begin(store->database, TRANSACTION_WRITE);
    schema_check(store->database);
    health_check_not_emptied(store->database, store->folder);
    if (store->next_patrol_us == 0)
        health_check_no_later_reports(store->database, store->folder);
    if (patrols) {
        /* What is checked is the disk, and not this process's memory of it. */
        database_script(store->database, "PRAGMA shrink_memory");
        health_patrol(store->database, store->folder);
    }
    if (!database_end(store->database, error))
        return false;
    if (patrols)
        store->next_patrol_us = g_get_monotonic_time() + PATROL_INTERVAL_US;
    return true;
}

static bool put_in_order(Store *store, GError **error)
{
    return check_health(store, error) && close_orphans(store, error) && publish(store, 0, error);
}

static bool prepare_folder(const char *folder, GError **error)
{
    struct statfs disk;

    if (g_mkdir_with_parents(folder, 0777) != 0 || statfs(folder, &disk) != 0)
        return file_fail(error, folder, errno);
    /* SQLite's write-ahead log is indexed in shared memory, which two computers would each see differently. */
    if (disk.f_type == NFS_SUPER_MAGIC || disk.f_type == CIFS_SUPER_MAGIC || disk.f_type == SMB2_SUPER_MAGIC)
        return bms_fail(error, BMS_ERROR_STORE,
                        "%s: results are not safe on a network share; use a folder on this computer's disk", folder);
    return true;
}

Store *store_open(const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, SCHEMA_FILE_NAME, NULL);
    g_autoptr(Store) store = NULL;

    if (!prepare_folder(folder, error) || !health_check_present(folder, error))
        return NULL;
    store = g_new0(Store, 1);
    store->folder = g_strdup(folder);
    store->database = database_open(path);
    store->open_runs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_open_run);
    if (!schema_prepare(store->database, error))
        return NULL;
    database_script(store->database, "PRAGMA cache_size = -" G_STRINGIFY(CACHE_KIB));
    return put_in_order(store, error) ? g_steal_pointer(&store) : NULL;
}

void store_free(Store *store)
{
    database_free(store->database);
    g_hash_table_unref(store->open_runs);
    g_free(store->folder);
    g_free(store);
}

const char *store_folder(const Store *store)
{
    return store->folder;
}

Database *store_database(Store *store)
{
    return store->database;
}

bool store_accept_clock(const char *folder, GError **error)
{
    g_autoptr(Database) existing = schema_open_to_read(folder, error);
    g_autoptr(Store) store = existing != NULL ? store_open(folder, error) : NULL;

    if (store == NULL)
        return false;
    database_begin(store->database, TRANSACTION_DURABLE);
    wall_clock_accept(store->database);
    return database_end(store->database, error);
}

static void note_serial(Database *database, Record *record)
{
    const ShortSerial in_board = serial_short_form(record->serial);
    Query *query = database_query(database,
                                  "SELECT serial FROM runs WHERE serial = ?1 COLLATE NOCASE AND serial <> ?1"
                                  " AND +simulated = ?2 LIMIT 1",
                                  SQL_VALUES(SQL_TEXT(record->serial), SQL_INTEGER(record->simulated)));

    while (database_next(database, query))
        record_set_fact(record, RECORD_FACT_SIMILAR_SERIAL, query_text(query, 0));
    if (!g_str_equal(in_board.text, record->serial))
        record_set_fact(record, RECORD_FACT_SHORT_SERIAL, in_board.text);
}

bool store_begin_run(Store *store, Record *record, GError **error)
{
    OpenRun open_run = {.lock = -1};
    GError *failure = NULL;

    if (!put_in_order(store, error) || !run_name_assign(record, error))
        return false;
    record_set_fact(record, RECORD_FACT_HOST, g_get_host_name());
    database_begin(store->database, TRANSACTION_WRITE);
    publish_check_room(store->database, store->folder);
    wall_clock_check_run(store->database, store->folder, record->started_utc, record->simulated);
    note_serial(store->database, record);
    open_run.run = tables_add_run(store->database, record, 1);
    tables_save_progress(store->database, open_run.run, record);
    /* Before the commit, so that no station ever sees the run without its lock. */
    if (database_ok(store->database))
        open_run.lock = run_lock_take(store->folder, open_run.run, &failure);
    database_abort(store->database, failure);
    if (!database_end(store->database, error)) {
        if (open_run.lock >= 0)
            descriptor_close(open_run.lock);
        return false;
    }
    g_hash_table_insert(store->open_runs, g_strdup(record->run_id), g_memdup2(&open_run, sizeof open_run));
    return true;
}

/* 0 on failure. */
static gint64 find_open_run(const Store *store, const Record *record, GError **error)
{
    const OpenRun *open_run = record->run_id != NULL ? g_hash_table_lookup(store->open_runs, record->run_id) : NULL;

    if (open_run != NULL)
        return open_run->run;
    bms_set_error(error, BMS_ERROR_STORE, "%s: the run of %s has not begun, or has already ended", store->folder,
                  record->serial);
    return 0;
}

bool store_save_progress(Store *store, const Record *record, GError **error)
{
    gint64 run = find_open_run(store, record, error);

    if (run == 0)
        return false;
    database_begin(store->database, TRANSACTION_WRITE);
    tables_save_progress(store->database, run, record);
    return database_end(store->database, error);
}

static bool commit_verdict(Store *store, gint64 run, const Record *record, GError **error)
{
    if (record->verdict == VERDICT_RUNNING || (record->verdict == VERDICT_PASS && first_failure(record) != NULL))
        return bms_fail(error, BMS_ERROR_STORE, "run %s: the verdict %s does not follow from its steps", record->run_id,
                        verdict_name(record->verdict));
    database_begin(store->database, TRANSACTION_DURABLE);
    end_run(store, run, record);
    return database_end(store->database, error);
}

/* This write also takes the place, in the log, of a commit that was written whole but could not be flushed. */
static void leave_reason(Store *store, gint64 run, const Record *record, const GError *failure)
{
    database_begin(store->database, TRANSACTION_DURABLE);
    tables_save_progress(store->database, run, record);
    database_run(store->database, "UPDATE runs SET diagnosis = 'the verdict could not be stored: ' || ? WHERE id = ?",
                 SQL_VALUES(SQL_TEXT(failure->message), SQL_INTEGER(run)));
    database_end(store->database, NULL);
}

bool store_finish_run(Store *store, const Record *record, GError **error)
{
    gint64 run = find_open_run(store, record, error);
    GError *failure = NULL;

    if (run == 0)
        return false;
    if (!commit_verdict(store, run, record, &failure))
        leave_reason(store, run, record, failure);
    g_hash_table_remove(store->open_runs, record->run_id);
    if (failure != NULL) {
        g_propagate_error(error, failure);
        return false;
    }
    /* The verdict stands. Should this fail, no further run begins until it has succeeded. */
    publish(store, run, NULL);
    return true;
}

GPtrArray *store_history(Store *store, const char *serial, GError **error)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    Query *query;

    database_begin(store->database, TRANSACTION_READ);
    query = database_query(store->database,
                           "SELECT id FROM runs WHERE " TABLES_SERIAL_IS("?1") " AND +ended IS NOT NULL ORDER BY +id",
                           SQL_VALUES(SQL_TEXT(serial)));
    while (database_next(store->database, query)) {
        Record *record = tables_load_run(store->database, query_integer(query, 0));

        if (record != NULL)
            g_ptr_array_add(records, record);
    }
    return database_end(store->database, error) ? g_steal_pointer(&records) : NULL;
}
