#include "reports/store/references.h"

#include "reports/store/store_private.h"

void reference_free(Reference *reference)
{
    g_free(reference->baseline);
    g_free(reference->serial);
    g_free(reference->skip);
    g_free(reference->bands);
    g_free(reference->checked_utc);
    g_free(reference->finding);
    g_free(reference);
}

/* The state follows from the runs themselves, so no crash can part the two. A run that never ended is not in band. */
static void read_latest_check(Database *database, const ReferencePlace *place, Reference *reference)
{
    Query *query = database_query(
        database,
        "SELECT started_utc, verdict = 'PARTIAL', diagnosis FROM runs WHERE serial = ?1 AND board = ?2 AND simulated = "
        "?3"
        " AND (run_id = ?4 OR EXISTS (SELECT 1 FROM facts WHERE run = runs.id AND key = '" RECORD_FACT_REFERENCE
        "' AND value = ?4))"
        " ORDER BY attempt DESC LIMIT 1",
        SQL_VALUES(SQL_TEXT(reference->serial), SQL_TEXT(place->board), SQL_INTEGER(place->simulated),
                   SQL_TEXT(reference->baseline)));
    bool found = database_next(database, query);

    reference->checked_utc = g_strdup(found ? query_text(query, 0) : "");
    reference->in_band = found && query_integer(query, 1) != 0;
    reference->finding = found ? g_strdup(query_text(query, 2)) : NULL;
}

bool references_find(Store *store, const ReferencePlace *place, Reference **reference, GError **error)
{
    Database *database = store_database(store);
    g_autoptr(Reference) found = NULL;
    Query *query;

    database_begin(database, TRANSACTION_READ);
    query = database_query(database,
                           "SELECT baseline, serial, interval_s, skip, bands FROM reference_boards"
                           " WHERE board = ? AND bench = ? AND station = ? AND simulated = ? AND removed_utc IS NULL",
                           SQL_VALUES(SQL_TEXT(place->board), SQL_TEXT(place->bench), SQL_TEXT(place->station),
                                      SQL_INTEGER(place->simulated)));
    if (database_next(database, query)) {
        found = g_new(Reference, 1);
        *found = (Reference){.baseline = g_strdup(query_text(query, 0)),
                             .serial = g_strdup(query_text(query, 1)),
                             .interval_s = query_real(query, 2, 0),
                             .skip = g_strdup(query_text(query, 3)),
                             .bands = g_strdup(query_text(query, 4))};
        read_latest_check(database, place, found);
    }
    if (!database_end(database, error))
        return false;
    *reference = g_steal_pointer(&found);
    return true;
}

bool references_include(Store *store, const ReferencePlace *place, const char *serial, bool *included, GError **error)
{
    Database *database = store_database(store);

    *included =
        database_run(
            database,
            "SELECT 1 FROM reference_boards WHERE serial = ? AND board = ? AND simulated = ? AND removed_utc IS NULL",
            SQL_VALUES(SQL_TEXT(serial), SQL_TEXT(place->board), SQL_INTEGER(place->simulated))) != 0;
    return database_end(database, error);
}

bool references_add(Store *store, const ReferencePlace *place, const Reference *reference, GError **error)
{
    Database *database = store_database(store);

    database_begin(database, TRANSACTION_DURABLE);
    database_run(
        database,
        "INSERT INTO reference_boards (baseline, serial, board, bench, station, simulated, interval_s, skip, bands)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        SQL_VALUES(SQL_TEXT(reference->baseline), SQL_TEXT(reference->serial), SQL_TEXT(place->board),
                   SQL_TEXT(place->bench), SQL_TEXT(place->station), SQL_INTEGER(place->simulated),
                   SQL_REAL(reference->interval_s), SQL_TEXT(reference->skip), SQL_TEXT(reference->bands)));
    return database_end(database, error);
}

bool references_remove(Store *store, const Reference *reference, GError **error)
{
    Database *database = store_database(store);

    database_begin(database, TRANSACTION_DURABLE);
    database_run(database,
                 "UPDATE reference_boards SET removed_utc = strftime('%Y-%m-%dT%H:%M:%fZ') WHERE baseline = ?",
                 SQL_VALUES(SQL_TEXT(reference->baseline)));
    return database_end(database, error);
}
