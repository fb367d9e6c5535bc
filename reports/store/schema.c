#include "reports/store/schema.h"

#include "reports/store/health.h"
#include "reports/store/report_files.h"

#define APPLICATION_ID 1112363858 /* "BMSR" */

/* Entry N leads from version N to N + 1. A released entry is never edited: add another.
 *
 * Every large table is keyed by the run first, so a new run only appends to each, whatever the store's size, and the
 * runs of one day lie together. An archive reads a store without migrating it, so its queries must suit every version.
 */
static const char *const MIGRATIONS[] = {
    "CREATE TABLE runs (\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  run_id TEXT NOT NULL UNIQUE,\n"
    "  started_utc TEXT NOT NULL,\n"
    "  serial TEXT NOT NULL,\n"
    "  board TEXT NOT NULL,\n"
    "  bench TEXT NOT NULL,\n"
    "  operator TEXT NOT NULL,\n"
    "  simulated INTEGER NOT NULL,\n"
    "  attempt INTEGER NOT NULL,\n"
    "  report TEXT NOT NULL,\n"
    "  verdict TEXT NOT NULL,\n"
    "  duration_s REAL,\n"
    "  first_failure TEXT,\n"
    "  diagnosis TEXT,\n"
    "  ended INTEGER UNIQUE -- 1, 2, 3... in the order of ending; NULL until then. An ended run never changes\n"
    ");\n"
    "CREATE UNIQUE INDEX runs_by_serial ON runs (serial, board, simulated, attempt);\n"
    "CREATE INDEX runs_by_time ON runs (started_utc);\n"
    "CREATE TABLE steps (\n"
    "  run INTEGER NOT NULL REFERENCES runs,\n"
    "  step INTEGER NOT NULL,\n"
    "  name TEXT NOT NULL,\n"
    "  verdict TEXT NOT NULL,\n"
    "  start_s REAL,\n"
    "  duration_s REAL,\n"
    "  PRIMARY KEY (run, step)\n"
    ") WITHOUT ROWID;\n"
    "CREATE TABLE specs ( -- a measurement with its limits, shared by all runs that used them\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  measurement TEXT NOT NULL,\n"
    "  unit TEXT,\n"
    "  low REAL,\n"
    "  high REAL,\n"
    "  guard REAL,\n"
    "  source TEXT\n"
    ");\n"
    "CREATE INDEX specs_by_content ON specs (measurement, unit, low, high, guard);\n"
    "CREATE TABLE results (\n"
    "  run INTEGER NOT NULL REFERENCES runs,\n"
    "  step INTEGER NOT NULL,\n"
    "  position INTEGER NOT NULL,\n"
    "  spec INTEGER NOT NULL REFERENCES specs,\n"
    "  value REAL,\n"
    "  uncertainty REAL,\n"
    "  verdict TEXT NOT NULL,\n"
    "  note TEXT,\n"
    "  PRIMARY KEY (run, step, position)\n"
    ") WITHOUT ROWID;\n"
    "CREATE TABLE curves (\n"
    "  run INTEGER NOT NULL REFERENCES runs,\n"
    "  step INTEGER NOT NULL,\n"
    "  position INTEGER NOT NULL,\n"
    "  name TEXT NOT NULL,\n"
    "  unit TEXT NOT NULL,\n"
    "  start_s REAL,\n"
    "  interval_s REAL,\n"
    "  mark_s REAL,\n"
    "  samples BLOB NOT NULL, -- IEEE 754 binary32, little-endian\n"
    "  PRIMARY KEY (run, step, position)\n"
    ");\n"
    "CREATE TABLE texts ( -- long facts, shared by all runs that have them\n"
    "  id INTEGER PRIMARY KEY,\n"
    "  sha256 TEXT NOT NULL UNIQUE,\n"
    "  value TEXT NOT NULL\n"
    ");\n"
    "CREATE TABLE facts (\n"
    "  run INTEGER NOT NULL REFERENCES runs,\n"
    "  position INTEGER NOT NULL,\n"
    "  key TEXT NOT NULL,\n"
    "  value TEXT, -- NULL where text is set\n"
    "  text INTEGER REFERENCES texts,\n"
    "  PRIMARY KEY (run, position)\n"
    ") WITHOUT ROWID;\n"
    "CREATE TABLE cursors ( -- how far each copy of the record has got\n"
    "  name TEXT PRIMARY KEY,\n"
    "  ended INTEGER NOT NULL,\n"
    "  bytes INTEGER\n"
    ") WITHOUT ROWID;\n"
    "PRAGMA application_id = " G_STRINGIFY(APPLICATION_ID) ";",

    "CREATE INDEX runs_of_board_by_time ON runs (serial, board, simulated, started_utc);\n"
    "CREATE TABLE reference_boards (\n"
    "  baseline TEXT PRIMARY KEY REFERENCES runs (run_id), -- the last of the runs that registered it\n"
    "  serial TEXT NOT NULL,\n"
    "  board TEXT NOT NULL,\n"
    "  bench TEXT NOT NULL,\n"
    "  station TEXT NOT NULL,\n"
    "  simulated INTEGER NOT NULL,\n"
    "  interval_s REAL NOT NULL,\n"
    "  skip TEXT NOT NULL, -- the steps that its runs leave out\n"
    "  bands TEXT NOT NULL, -- a limits table\n"
    "  removed_utc TEXT\n"
    ");\n"
    "CREATE UNIQUE INDEX reference_in_force ON reference_boards (board, bench, station, simulated)\n"
    "  WHERE removed_utc IS NULL;",

    "DROP INDEX runs_of_board_by_time;\n"
    "CREATE INDEX runs_by_serial_in_any_case ON runs (serial COLLATE NOCASE);\n"
    "CREATE INDEX runs_by_lot ON facts (value) WHERE key = 'lot';\n"
    "CREATE INDEX runs_by_short_serial ON facts (value) WHERE key = 'serial.short';",
};

#define VERSION ((gint64)G_N_ELEMENTS(MIGRATIONS))

static gint64 read_version(Database *database)
{
    const char *path = database_path(database);
    gint64 version = database_run(database, "PRAGMA user_version", NULL);
    gint64 application = database_run(database, "PRAGMA application_id", NULL);
    bool empty = version == 0 && database_run(database, "SELECT count(*) FROM sqlite_schema", NULL) == 0;

    if (!empty && (application != APPLICATION_ID || version < 1))
        database_abort(database, g_error_new(BMS_ERROR, BMS_ERROR_STORE,
                                             "%s: not a results store of bms-station; use another folder", path));
    else if (version > VERSION)
        database_abort(database, g_error_new(BMS_ERROR, BMS_ERROR_STORE,
                                             "%s: written by a newer bms-station (format %d; this one reads up to %d); "
                                             "upgrade the station, or use another folder",
                                             path, (int)version, (int)VERSION));
    return version;
}

static bool migrate(Database *database, GError **error)
{
    database_begin(database, TRANSACTION_WRITE);
    /* Another station may have got there first. */
    for (gint64 version = read_version(database); database_ok(database) && version < VERSION; version++) {
        g_autofree char *mark = g_strdup_printf("PRAGMA user_version = %d", (int)version + 1);

        database_script(database, MIGRATIONS[version]);
        database_script(database, mark);
    }
    return database_end(database, error);
}

bool schema_prepare(Database *database, GError **error)
{
    gint64 version;

    database_begin(database, TRANSACTION_READ);
    version = read_version(database);
    if (!database_end(database, error))
        return false;
    database_use_write_ahead_log(database);
    return version == VERSION ? database_end(database, error) : migrate(database, error);
}

bool schema_check_not_newer(Database *database, GError **error)
{
    bool newer = database_run(database, "PRAGMA user_version", NULL) > VERSION;

    if (newer)
        read_version(database);
    return database_end(database, newer ? error : NULL) || !newer;
}

bool schema_is_foreign(Database *database)
{
    return database_run(database, "PRAGMA application_id", NULL) != APPLICATION_ID && database_ok(database);
}

void schema_check(Database *database)
{
    read_version(database);
}

Database *schema_open_to_read(const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, SCHEMA_FILE_NAME, NULL);
    g_autoptr(Database) database = NULL;
    gint64 version = 0;

    if (!health_check_present(folder, error))
        return NULL;
    if (g_file_test(path, G_FILE_TEST_EXISTS)) {
        database = database_open_to_read(path);
        database_begin(database, TRANSACTION_READ);
        version = read_version(database);
        if (version == 0 && report_files_exist(folder))
            database_abort(database,
                           health_error(folder, "has no tables, though the folder has reports of earlier runs"));
        if (!database_end(database, error))
            return NULL;
    }
    if (version > 0)
        return g_steal_pointer(&database);
    bms_set_error(error, BMS_ERROR_USAGE,
                  "%s: no results are stored there; give --out the folder that the runs went to", folder);
    return NULL;
}
