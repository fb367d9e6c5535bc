#include "reports/store/run_name.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define MAX_SERIAL_IN_NAME 48

static char *make_uuid(guint64 unix_ms, const guint32 *noise)
{
    return g_strdup_printf("%08x-%04x-7%03x-%04x-%04x%08x", (unsigned)(unix_ms >> 16), (unsigned)(unix_ms & 0xFFFF),
                           noise[0] & 0xFFF, 0x8000 | (noise[1] >> 18), noise[1] & 0xFFFF, noise[2]);
}

/* Only the id's random end makes the name unique; the time and the serial are there for people. */
static char *make_report_path(const Record *record, GDateTime *started)
{
    g_autofree char *time = g_date_time_format(started, "%Y%m%dT%H%M%SZ");
    g_autofree char *serial = g_strndup(record->serial, MAX_SERIAL_IN_NAME);

    g_strcanon(serial, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-", '_');
    return g_strdup_printf("runs/%s_%s_%s.csv", time, serial, strrchr(record->run_id, '-') + 1);
}

bool run_name_assign(Record *record, GError **error)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *seconds = g_date_time_format(now, "%Y-%m-%dT%H:%M:%S");
    int milliseconds = g_date_time_get_microsecond(now) / 1000;
    guint32 noise[3];

    /* GLib's generator would repeat itself in a forked process. */
    if (getentropy(noise, sizeof noise) != 0)
        return bms_fail(error, BMS_ERROR_STORE, "no random numbers for the run's id: %s", g_strerror(errno));
    g_free(record->run_id);
    g_free(record->started_utc);
    g_free(record->report);
    record->run_id = make_uuid((guint64)(g_date_time_to_unix(now) * 1000 + milliseconds), noise);
    record->started_utc = g_strdup_printf("%s.%03dZ", seconds, milliseconds);
    record->report = make_report_path(record, now);
    return true;
}
