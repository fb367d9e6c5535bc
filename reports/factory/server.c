#include "reports/factory/server.h"

#include "reports/factory/postgres.h"

/* Entry N leads from version N to N + 1. A released entry is never edited: add another.
 *
 * Shared rows are keyed by a digest of their content, so that stations need not ask each other's numbers. */
static const char *const MIGRATIONS[] = {
    "CREATE SCHEMA IF NOT EXISTS bms_station;"
    "CREATE TABLE format (version integer NOT NULL);"
    "INSERT INTO format VALUES (0);"
    "CREATE FUNCTION key_of(content text) RETURNS bigint LANGUAGE sql STABLE AS"
    "  $$SELECT ('x' || left(encode(sha256(convert_to(content, 'UTF8')), 'hex'), 16))::bit(64)::bigint$$;"
    "CREATE TABLE runs ("
    "  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, run_id text NOT NULL UNIQUE,"
    "  started_utc text COLLATE \"C\" NOT NULL, serial text NOT NULL, board text NOT NULL, bench text NOT NULL,"
    "  operator text NOT NULL, simulated smallint NOT NULL, attempt integer NOT NULL, report text NOT NULL,"
    "  verdict text NOT NULL, duration_s float8, first_failure text, diagnosis text, ended bigint NOT NULL,"
    "  received timestamptz NOT NULL DEFAULT now());"
    "CREATE INDEX ON runs (serial, board, simulated, started_utc, id);"
    "CREATE INDEX ON runs (started_utc, id);"
    "CREATE TABLE steps ("
    "  run bigint REFERENCES runs ON DELETE CASCADE, step integer, name text NOT NULL, verdict text NOT NULL,"
    "  start_s float8, duration_s float8, PRIMARY KEY (run, step));"
    "CREATE TABLE specs ("
    "  id bigint PRIMARY KEY, measurement text NOT NULL, unit text, low float8, high float8, guard float8,"
    "  source text);"
    "CREATE TABLE results ("
    "  run bigint REFERENCES runs ON DELETE CASCADE, step integer, position integer, spec bigint NOT NULL,"
    "  value float8, uncertainty float8, verdict text NOT NULL, note text, PRIMARY KEY (run, step, position));"
    "CREATE TABLE curves ("
    "  run bigint REFERENCES runs ON DELETE CASCADE, step integer, position integer, name text NOT NULL,"
    "  unit text NOT NULL, start_s float8, interval_s float8, mark_s float8, samples bytea NOT NULL,"
    "  PRIMARY KEY (run, step, position));"
    "CREATE TABLE texts (id bigint PRIMARY KEY, value text NOT NULL);"
    "CREATE TABLE facts ("
    "  run bigint REFERENCES runs ON DELETE CASCADE, position integer, key text NOT NULL, value text, text bigint,"
    "  PRIMARY KEY (run, position));",
};

/* Stations of earlier releases refuse a later version, and a factory upgrades its stations one by one. So what only
 * makes queries faster is no new version: the tables' owner adds it, and everyone else does without. */
static const struct {
    const char *name;
    const char *definition;
} INDEXES[] = {
    {"runs_by_lot", "facts (value) WHERE key = 'lot'"},
    {"runs_by_short_serial", "facts (value) WHERE key = 'serial.short'"},
};

#define VERSION ((gint64)G_N_ELEMENTS(MIGRATIONS))

static gint64 read_version(Database *server)
{
    gint64 version = 0;

    if (database_run(server, "SELECT count(*) FROM pg_tables WHERE schemaname = 'bms_station' AND tablename = 'format'",
                     NULL))
        version = database_run(server, "SELECT version FROM bms_station.format", NULL);
    if (version < 0 || version > VERSION)
        database_abort(server, g_error_new(BMS_ERROR, BMS_ERROR_STORE,
                                           "%s: written by a newer bms-station (format %d; this one reads up to %d); "
                                           "upgrade the station",
                                           database_path(server), (int)version, (int)VERSION));
    return version;
}

static bool can_add_index(Database *server, const char *name)
{
    return database_run(server,
                        "SELECT count(*) FROM pg_class WHERE oid = to_regclass('facts')"
                        " AND pg_has_role(relowner, 'USAGE') AND to_regclass(?) IS NULL",
                        SQL_VALUES(SQL_TEXT(name))) != 0;
}

static bool migrate(Database *server, GError **error)
{
    database_begin(server, TRANSACTION_WRITE);
    /* Another station may get there first. */
    database_script(server, "SELECT pg_advisory_xact_lock(hashtext('bms_station'))");
    for (gint64 version = read_version(server); database_ok(server) && version < VERSION; version++) {
        database_script(server, MIGRATIONS[version]);
        database_script(server, "UPDATE format SET version = version + 1");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(INDEXES); i++) {
        g_autofree char *sql = g_strdup_printf("CREATE INDEX %s ON %s", INDEXES[i].name, INDEXES[i].definition);

        if (can_add_index(server, INDEXES[i].name))
            database_script(server, sql);
    }
    if (database_end(server, error))
        return true;
    g_prefix_error(error, "the tables could not be made; run sync once as the database's owner: ");
    return false;
}

Database *server_open(const char *settings, ServerAccess access, GError **error)
{
    g_autoptr(Database) server = postgres_connect(settings, error);
    gint64 version;

    if (server == NULL)
        return NULL;
    /* Compiling a query takes longer than any of ours runs. */
    database_script(server, "SET search_path = bms_station; SET jit = off");
    version = read_version(server);
    if (version == 0 && access == SERVER_READ)
        database_abort(server, g_error_new(BMS_ERROR, BMS_ERROR_USAGE,
                                           "%s: no results are stored there; run bms-station sync first",
                                           database_path(server)));
    if (!database_end(server, error) || (access == SERVER_WRITE && !migrate(server, error)))
        return NULL;
    return g_steal_pointer(&server);
}

void server_check(Database *server)
{
    read_version(server);
}
