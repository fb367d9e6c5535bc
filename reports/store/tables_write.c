#include "reports/store/tables.h"

#include <math.h>
#include <string.h>

/* Facts this long, such as a limits table, are mostly the same from run to run. */
#define SHARED_TEXT_MIN_BYTES 512

gint64 tables_add_run(Database *database, Record *record, unsigned least_attempt)
{
    record->attempt =
        1 + (unsigned)database_run(
                database, "SELECT max(attempt) FROM runs WHERE serial = ? AND board = ? AND simulated = ?",
                SQL_VALUES(SQL_TEXT(record->serial), SQL_TEXT(record->board), SQL_INTEGER(record->simulated)));
    record->attempt = MAX(record->attempt, least_attempt);
    return database_insert(database,
                           "INSERT INTO runs (run_id, started_utc, serial, board, bench, operator, simulated, attempt,"
                           " report, verdict) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 'RUNNING')",
                           SQL_VALUES(SQL_TEXT(record->run_id), SQL_TEXT(record->started_utc), SQL_TEXT(record->serial),
                                      SQL_TEXT(record->board), SQL_TEXT(record->bench), SQL_TEXT(record->operator_name),
                                      SQL_INTEGER(record->simulated), SQL_INTEGER(record->attempt),
                                      SQL_TEXT(record->report)));
}

static gint64 find_or_add_spec(Database *database, const RecordRow *row)
{
    const Value *spec =
        SQL_VALUES(SQL_TEXT(row->measurement), SQL_TEXT(row->has_unit ? unit_symbol(row->unit) : NULL),
                   SQL_REAL(isfinite(row->low) ? row->low : NAN), SQL_REAL(isfinite(row->high) ? row->high : NAN),
                   SQL_REAL(row->guard), SQL_TEXT(row->limit_source));
    gint64 id = database_run(database,
                             "SELECT id FROM specs WHERE measurement = ? AND unit IS ? AND low IS ? AND high IS ?"
                             " AND guard IS ? AND source IS ?",
                             spec);

    if (id != 0)
        return id;
    return database_insert(
        database, "INSERT INTO specs (measurement, unit, low, high, guard, source) VALUES (?, ?, ?, ?, ?, ?)", spec);
}

static void save_curve(Database *database, gint64 run, gint64 step, guint position, const RecordCurve *curve)
{
    gsize size = curve->values->len * sizeof(float);
    g_autofree guint32 *samples = g_memdup2(curve->values->data, size);

    for (guint i = 0; i < curve->values->len; i++)
        samples[i] = GUINT32_TO_LE(samples[i]);
    database_run(database,
                 "INSERT INTO curves (run, step, position, name, unit, start_s, interval_s, mark_s, samples)"
                 " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                 SQL_VALUES(SQL_INTEGER(run), SQL_INTEGER(step), SQL_INTEGER(position), SQL_TEXT(curve->name),
                            SQL_TEXT(unit_symbol(curve->unit)), SQL_REAL(curve->start_s), SQL_REAL(curve->interval_s),
                            SQL_REAL(curve->mark_s), SQL_BLOB(samples, (gint64)size)));
}

static void save_step(Database *database, gint64 run, gint64 index, const RecordStep *step)
{
    database_run(
        database, "INSERT INTO steps (run, step, name, verdict, start_s, duration_s) VALUES (?, ?, ?, ?, ?, ?)",
        SQL_VALUES(SQL_INTEGER(run), SQL_INTEGER(index), SQL_TEXT(step->name), SQL_TEXT(verdict_name(step->verdict)),
                   SQL_REAL(step->start_s), SQL_REAL(step->duration_s)));
    for (guint i = 0; i < step->rows->len; i++) {
        const RecordRow *row = &g_array_index(step->rows, RecordRow, i);
        gint64 spec = find_or_add_spec(database, row);

        database_run(database,
                     "INSERT INTO results (run, step, position, spec, value, uncertainty, verdict, note)"
                     " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                     SQL_VALUES(SQL_INTEGER(run), SQL_INTEGER(index), SQL_INTEGER(i), SQL_INTEGER(spec),
                                SQL_REAL(row->value), SQL_REAL(row->uncertainty), SQL_TEXT(verdict_name(row->verdict)),
                                SQL_TEXT(row->note)));
    }
    for (guint i = 0; i < step->curves->len; i++)
        save_curve(database, run, index, i, &g_array_index(step->curves, RecordCurve, i));
}

static gint64 find_or_add_text(Database *database, const char *text)
{
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
    gint64 id = database_run(database, "SELECT id FROM texts WHERE sha256 = ?", SQL_VALUES(SQL_TEXT(digest)));

    if (id != 0)
        return id;
    return database_insert(database, "INSERT INTO texts (sha256, value) VALUES (?, ?)",
                           SQL_VALUES(SQL_TEXT(digest), SQL_TEXT(text)));
}

static void save_fact(Database *database, gint64 run, guint position, const RecordFact *fact)
{
    gint64 text = 0;

    if (database_run(database,
                     "SELECT coalesce(facts.value, texts.value) = ? FROM facts LEFT JOIN texts ON texts.id = text"
                     " WHERE run = ? AND position = ?",
                     SQL_VALUES(SQL_TEXT(fact->value), SQL_INTEGER(run), SQL_INTEGER(position))))
        return;
    if (strlen(fact->value) >= SHARED_TEXT_MIN_BYTES)
        text = find_or_add_text(database, fact->value);
    database_run(database, "REPLACE INTO facts (run, position, key, value, text) VALUES (?, ?, ?, ?, nullif(?, 0))",
                 SQL_VALUES(SQL_INTEGER(run), SQL_INTEGER(position), SQL_TEXT(fact->key),
                            SQL_TEXT(text == 0 ? fact->value : NULL), SQL_INTEGER(text)));
}

void tables_save_progress(Database *database, gint64 run, const Record *record)
{
    gint64 saved = database_run(database, "SELECT count(*) FROM steps WHERE run = ?", SQL_VALUES(SQL_INTEGER(run)));

    if (!database_run(database, "SELECT ended IS NULL FROM runs WHERE id = ?", SQL_VALUES(SQL_INTEGER(run))))
        database_abort(database, g_error_new(BMS_ERROR, BMS_ERROR_STORE,
                                             "run %s: another station closed it as interrupted; leave results.lock in "
                                             "place, and test the board again",
                                             record->run_id));
    for (gint64 i = saved; i < record->steps->len; i++)
        save_step(database, run, i, record->steps->pdata[i]);
    for (guint i = 0; i < record->facts->len; i++)
        save_fact(database, run, i, &g_array_index(record->facts, RecordFact, i));
}

void tables_end_run(Database *database, gint64 run, const Record *record)
{
    database_run(database,
                 "UPDATE runs SET verdict = ?, duration_s = ?, first_failure = ?, diagnosis = ?,"
                 " ended = 1 + coalesce((SELECT max(ended) FROM runs), 0) WHERE id = ?",
                 SQL_VALUES(SQL_TEXT(verdict_name(record->verdict)), SQL_REAL(record->duration_s),
                            SQL_TEXT(record->first_failure), SQL_TEXT(record->diagnosis), SQL_INTEGER(run)));
}
