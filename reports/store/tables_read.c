#include "reports/store/tables.h"

#include <math.h>
#include <string.h>

Record *tables_read_summary(Query *query, int first)
{
    Record *record = record_new(query_text(query, first), query_text(query, first + 1), query_text(query, first + 2),
                                query_text(query, first + 3), query_integer(query, first + 4) != 0);

    record->run_id = g_strdup(query_text(query, first + 5));
    record->started_utc = g_strdup(query_text(query, first + 6));
    record->attempt = (unsigned)query_integer(query, first + 7);
    record->report = g_strdup(query_text(query, first + 8));
    record->verdict = verdict_from_name(query_text(query, first + 9));
    record->duration_s = query_real(query, first + 10, 0);
    record->first_failure = g_strdup(query_text(query, first + 11));
    record->diagnosis = g_strdup(query_text(query, first + 12));
    return record;
}

static Record *load_without_facts(Database *database, gint64 run)
{
    Query *query = database_query(database, "SELECT " TABLES_SUMMARY_COLUMNS " FROM runs WHERE id = ?",
                                  SQL_VALUES(SQL_INTEGER(run)));

    if (database_next(database, query))
        return tables_read_summary(query, 0);
    database_abort(database, g_error_new(BMS_ERROR, BMS_ERROR_STORE, "%s: no such run", database_path(database)));
    return NULL;
}

static Unit read_unit(Database *database, const char *symbol)
{
    for (Unit unit = 0; unit <= UNIT_COUNT; unit++) {
        if (g_strcmp0(symbol, unit_symbol(unit)) == 0)
            return unit;
    }
    database_abort(database, g_error_new(BMS_ERROR, BMS_ERROR_STORE, "%s: unknown unit \"%s\"; upgrade the station",
                                         database_path(database), symbol));
    return UNIT_COUNT;
}

static void load_rows(Database *database, const Value *key, RecordStep *step)
{
    Query *query =
        database_query(database,
                       "SELECT measurement, verdict, note, value, uncertainty, unit, low, high, guard, source"
                       " FROM results JOIN specs ON specs.id = spec WHERE run = ? AND step = ? ORDER BY position",
                       key);

    while (database_next(database, query)) {
        RecordRow *row =
            record_add_row(step, query_text(query, 0), verdict_from_name(query_text(query, 1)), query_text(query, 2));

        row->value = query_real(query, 3, NAN);
        row->uncertainty = query_real(query, 4, NAN);
        row->has_unit = query_text(query, 5) != NULL;
        if (row->has_unit)
            row->unit = read_unit(database, query_text(query, 5));
        row->low = query_real(query, 6, -INFINITY);
        row->high = query_real(query, 7, INFINITY);
        row->guard = query_real(query, 8, NAN);
        row->limit_source = g_strdup(query_text(query, 9));
    }
}

static void load_curves(Database *database, const Value *key, RecordStep *step)
{
    Query *query = database_query(database,
                                  "SELECT name, unit, start_s, interval_s, mark_s, samples FROM curves"
                                  " WHERE run = ? AND step = ? ORDER BY position",
                                  key);

    while (database_next(database, query)) {
        RecordCurve *curve = record_add_curve(step, query_text(query, 0), read_unit(database, query_text(query, 1)));
        g_autoptr(GBytes) bytes = query_bytes(query, 5);
        const char *samples = g_bytes_get_data(bytes, NULL);

        curve->start_s = query_real(query, 2, NAN);
        curve->interval_s = query_real(query, 3, NAN);
        curve->mark_s = query_real(query, 4, NAN);
        g_array_set_size(curve->values, (guint)(g_bytes_get_size(bytes) / sizeof(float)));
        for (guint i = 0; i < curve->values->len; i++) {
            guint32 bits;

            memcpy(&bits, samples + i * sizeof bits, sizeof bits);
            bits = GUINT32_FROM_LE(bits);
            memcpy(&g_array_index(curve->values, float, i), &bits, sizeof bits);
        }
    }
}

void tables_load_steps(Database *database, gint64 run, Record *record)
{
    Query *query = database_query(
        database, "SELECT step, name, verdict, start_s, duration_s FROM steps WHERE run = ? ORDER BY step",
        SQL_VALUES(SQL_INTEGER(run)));

    while (database_next(database, query)) {
        const Value *key = SQL_VALUES(SQL_INTEGER(run), SQL_INTEGER(query_integer(query, 0)));
        RecordStep *step = record_add_step(record, query_text(query, 1), query_real(query, 3, 0));

        step->verdict = verdict_from_name(query_text(query, 2));
        step->duration_s = query_real(query, 4, 0);
        load_rows(database, key, step);
        load_curves(database, key, step);
    }
}

#define SELECT_FACTS(condition)                                                                                        \
    "SELECT key, coalesce(facts.value, texts.value) FROM facts LEFT JOIN texts ON texts.id = text WHERE run = "        \
    "?" condition " ORDER BY position"
#define SUMMARY_FACTS                                                                                                  \
    "'" RECORD_FACT_LIMITS_NAME "', '" RECORD_FACT_LIMITS_HASH "', '" RECORD_FACT_LIMITS_DIFFER                        \
    "', '" RECORD_FACT_BUILT_IN "', '" FACT_FIRMWARE_LEFT "', '" FACT_REASSIGNED "', '" FACT_UNSEEN                    \
    "', '" RECORD_FACT_LABEL "', '" RECORD_FACT_LOT "'"

static void load_facts(Database *database, const char *sql, gint64 run, Record *record)
{
    Query *query = database_query(database, sql, SQL_VALUES(SQL_INTEGER(run)));

    while (database_next(database, query))
        record_set_fact(record, query_text(query, 0), query_text(query, 1));
}

Record *tables_load_summary(Database *database, gint64 run)
{
    g_autoptr(Record) record = load_without_facts(database, run);

    if (record != NULL)
        load_facts(database, SELECT_FACTS(" AND key IN (" SUMMARY_FACTS ")"), run, record);
    return database_ok(database) ? g_steal_pointer(&record) : NULL;
}

Record *tables_load_run(Database *database, gint64 run)
{
    g_autoptr(Record) record = load_without_facts(database, run);

    if (record == NULL)
        return NULL;
    tables_load_steps(database, run, record);
    load_facts(database, SELECT_FACTS(""), run, record);
    return database_ok(database) ? g_steal_pointer(&record) : NULL;
}
