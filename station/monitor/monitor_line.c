#include "station/monitor/monitor_line.h"

#include <math.h>

#define GIVE_UP_AFTER_S 10.0

MonitorLine monitor_line_new(MonitorSession *session, Port *port)
{
    return (MonitorLine){session, port, .frames = g_byte_array_new(), .last_frame_s = clock_now(session->clock)};
}

void monitor_line_clear(MonitorLine *line)
{
    g_byte_array_unref(line->frames);
}

/* Reads until the line falls silent, or for one period of the frames if it does not. */
static bool receive(MonitorLine *line, GError **error)
{
    FrameFinder *finder = &line->finder;
    Clock *clock = line->session->clock;
    double end_s = clock_now(clock) + STATUS_FRAME_PERIOD_S;
    size_t count;

    do {
        if (!port_read(line->port, finder->bytes + finder->count, sizeof finder->bytes - finder->count, &count,
                       clock_now(clock) + FRAME_FINDER_SILENCE_S, error)) {
            g_prefix_error(error, "%s: ", line->port->name);
            return false;
        }
        finder->count += count;
        if (count > 0)
            line->last_byte_s = clock_now(clock);
    } while (count > 0 && finder->count < sizeof finder->bytes && clock_now(clock) < end_s);
    frame_finder_take(finder, count == 0, line->frames);
    return true;
}

static char *describe_silence(const MonitorLine *line, double silence_s)
{
    unsigned long bytes = line->finder.skipped - line->skipped_by_last_frame;

    if (bytes == 0)
        return g_strdup_printf("%s: nothing has arrived for %d s; check the cable, that the board is awake, and that "
                               "it runs an application: the test-mode firmware sends no frames by itself",
                               line->port->name, (int)silence_s);
    return g_strdup_printf("%s: %lu bytes in %d s, but no status frame; check the earth wire, the levels and the rate",
                           line->port->name, bytes, (int)silence_s);
}

/* A board may sleep and wake again, so the monitor waits on, unless it was meant to end and has nothing to end by. */
static bool bear_silence(MonitorLine *line, GError **error)
{
    const MonitorSession *session = line->session;
    const MonitorRequest *request = session->request;
    double silence_s = clock_now(session->clock) - line->last_frame_s;
    g_autofree char *description = describe_silence(line, silence_s);
    bool awaited = session->unconfirmed != 0 || request->count > 0;

    if ((awaited && silence_s >= GIVE_UP_AFTER_S) || (request->duration_s > 0 && session->count == 0 &&
                                                      silence_s >= fmax(request->duration_s, MONITOR_LINE_QUIET_S)))
        return bms_fail(error, BMS_ERROR_TIMEOUT, "%s", description);
    if (silence_s >= MONITOR_LINE_QUIET_S && !line->said_silent) {
        monitor_notice(session, "%s", description);
        line->said_silent = true;
    }
    return true;
}

bool monitor_line_next_frame(MonitorLine *line, StatusFrame *frame, bool *found, GError **error)
{
    MonitorSession *session = line->session;

    *found = false;
    while (line->frames->len == 0) {
        if (monitor_is_over(session, clock_now(session->clock)))
            return true;
        if (!receive(line, error) ||
            (line->frames->len == 0 && (!bear_silence(line, error) || !monitor_wait_until(session, 0, error))))
            return false;
    }
    if (line->said_silent)
        monitor_notice(session, "%s: frames are arriving", line->port->name);
    line->said_silent = false;
    line->last_frame_s = line->last_byte_s;
    line->skipped_by_last_frame = line->finder.skipped;
    *frame = status_frame_decode(line->frames->data, session->request->bases);
    g_byte_array_remove_range(line->frames, 0, STATUS_FRAME_BYTES);
    *found = true;
    return true;
}
