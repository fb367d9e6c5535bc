#include "station/monitor/monitor_session.h"

#include <math.h>

#define CHECK_PERIOD_S 5.0

void monitor_notice(const MonitorSession *session, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    session->listener->notice(session->listener->context, text);
}

bool monitor_publish(MonitorSession *session, MonitorReading *reading, double time_s, double interval_s, GError **error)
{
    if (session->count++ == 0)
        session->first_s = session->due_s = time_s;
    /* Readings keep to their grid, but missed ones are not made up for. */
    session->due_s = fmax(session->due_s + interval_s, time_s + interval_s / 2);
    reading->time_s = time_s - session->first_s;
    monitor_reading_compare(reading, session->board);
    return (session->log == NULL || monitor_log_add(session->log, reading, error)) &&
           session->listener->reading(session->listener->context, session->board, reading, error);
}

bool monitor_is_over(const MonitorSession *session, double time_s)
{
    const MonitorRequest *request = session->request;

    /* The microsecond keeps a reading that is due at the very end, whatever the rounding. */
    return session->count > 0 && (session->count == request->count ||
                                  (request->duration_s > 0 && time_s > session->first_s + request->duration_s + 1e-6));
}

bool monitor_wait_until(MonitorSession *session, double time_s, GError **error)
{
    do {
        if (clock_now(session->clock) >= session->checked_s + CHECK_PERIOD_S) {
            if (session->fixture != NULL && !fixture_check_instruments(session->fixture, error))
                return false;
            session->checked_s = clock_now(session->clock);
        }
        if (!clock_sleep_until(session->clock, fmin(time_s, clock_now(session->clock) + CHECK_PERIOD_S), error))
            return false;
    } while (clock_now(session->clock) < time_s);
    return true;
}
