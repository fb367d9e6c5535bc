#include "reports/store/wall_clock.h"

#define DAY_S ((gint64)86400)
#define YEAR_S (365 * DAY_S)
#define LIFE_YEARS 30

bool wall_clock_check(GDateTime *now, bool simulated, GError **error)
{
    gint64 age_s = g_date_time_to_unix(now) - BMS_BUILD_DAY * DAY_S;
    g_autofree char *today = g_date_time_format(now, "%F");

    return (age_s >= (simulated ? -YEAR_S : -DAY_S) && age_s <= LIFE_YEARS * YEAR_S) ||
           bms_fail(error, BMS_ERROR_BENCH,
                    "this computer's clock says %s, which is %s this program was built; set the clock", today,
                    age_s < 0 ? "before" : "decades after");
}

void wall_clock_check_run(Database *database, const char *folder, const char *now_utc, bool simulated)
{
    g_autoptr(GDateTime) now = g_date_time_new_from_iso8601(now_utc, NULL);
    g_autofree char *quoted = g_shell_quote(folder);
    GError *failure = NULL;
    Query *query;

    if (!wall_clock_check(now, simulated, &failure))
        database_abort(database, failure);
    query = database_query(database,
                           "SELECT started_utc FROM runs WHERE started_utc > strftime('%Y-%m-%dT%H:%M:%f', ?, '+1 day')"
                           " AND +id > coalesce((SELECT ended FROM cursors WHERE name = 'clock'), 0)"
                           " ORDER BY started_utc DESC LIMIT 1",
                           SQL_VALUES(SQL_TEXT(now_utc)));
    if (database_next(database, query))
        database_abort(database,
                       g_error_new(BMS_ERROR, BMS_ERROR_BENCH,
                                   "this computer's clock says %.10s, but %s has a run of %.10s; set the clock, "
                                   "or if it is right, run bms-station store accept-clock --out %s",
                                   now_utc, database_path(database), query_text(query, 0), quoted));
}

void wall_clock_accept(Database *database)
{
    database_run(database, "REPLACE INTO cursors (name, ended) SELECT 'clock', coalesce(max(id), 0) FROM runs", NULL);
}
