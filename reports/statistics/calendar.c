#include "reports/statistics/calendar.h"

#include <math.h>
#include <string.h>
#include <time.h>

#define MAX_NAME_BYTES 40

static gint64 floor_days(gint64 seconds)
{
    return (gint64)floor((double)seconds / DAY_S);
}

static int since_day_began_s(const Calendar *calendar, gint64 wall_s)
{
    return (int)(wall_s - calendar->shifts[0].start_s - calendar_day(calendar, wall_s) * DAY_S);
}

static bool parse_shift(char *text, CalendarShift *shift)
{
    char *mark = strrchr(text, '=');
    g_auto(GStrv) time = g_strsplit(g_strstrip(mark != NULL ? mark + 1 : text), ":", 2);
    guint64 hour = 0;
    guint64 minute = 0;

    if (mark != NULL)
        *mark = '\0';
    if (time[0] == NULL || !g_ascii_string_to_unsigned(time[0], 10, 0, 23, &hour, NULL) ||
        (time[1] != NULL && (strlen(time[1]) != 2 || !g_ascii_string_to_unsigned(time[1], 10, 0, 59, &minute, NULL))))
        return false;
    shift->start_s = (int)(hour * HOUR_S + minute * 60);
    return g_strlcpy(shift->name, mark != NULL ? g_strstrip(text) : "", sizeof shift->name) <= MAX_NAME_BYTES;
}

bool calendar_parse(const char *shifts, Calendar *calendar, GError **error)
{
    g_auto(GStrv) each = g_strsplit(shifts, ",", -1);
    bool read;

    *calendar = (Calendar){.count = g_strv_length(each)};
    read = calendar->count >= 1 && calendar->count <= CALENDAR_MAX_SHIFTS;
    for (unsigned i = 0; read && i < calendar->count; i++)
        read = parse_shift(each[i], &calendar->shifts[i]) &&
               (i == 0 || since_day_began_s(calendar, calendar->shifts[i].start_s) >
                              since_day_began_s(calendar, calendar->shifts[i - 1].start_s));
    if (!read)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "--shifts takes the starts of up to %d shifts in their order, such as " CALENDAR_USUAL_SHIFTS
                        " or Day=07:30,Night=19:30, not \"%s\"",
                        CALENDAR_MAX_SHIFTS, shifts);
    for (unsigned i = 0; i < calendar->count; i++) {
        CalendarShift *shift = &calendar->shifts[i];
        size_t length = strlen(shift->name);

        g_snprintf(shift->name + length, sizeof shift->name - length, "%s%s–%s", length > 0 ? " " : "",
                   calendar_text(shift->start_s, TIME_MINUTE).text,
                   calendar_text(calendar->shifts[(i + 1) % calendar->count].start_s, TIME_MINUTE).text);
    }
    return true;
}

static GDateTime *local_time(const char *utc)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(utc, NULL);

    return time != NULL ? g_date_time_to_local(time) : NULL;
}

static gint64 wall_s_of(GDateTime *local)
{
    return local != NULL ? g_date_time_to_unix(local) + g_date_time_get_utc_offset(local) / G_USEC_PER_SEC : 0;
}

gint64 calendar_wall_s(const char *utc)
{
    g_autoptr(GDateTime) local = local_time(utc);

    return wall_s_of(local);
}

gint64 calendar_day(const Calendar *calendar, gint64 wall_s)
{
    return floor_days(wall_s - calendar->shifts[0].start_s);
}

unsigned calendar_shift(const Calendar *calendar, gint64 wall_s)
{
    unsigned shift = calendar->count - 1;

    while (since_day_began_s(calendar, calendar->shifts[shift].start_s) > since_day_began_s(calendar, wall_s))
        shift--;
    return shift;
}

bool calendar_parse_day(const Calendar *calendar, const char *text, gint64 *day)
{
    g_autofree char *midnight = g_strconcat(text, "T00:00:00Z", NULL);
    g_autoptr(GDateTime) given = g_date_time_new_from_iso8601(midnight, NULL);
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    bool yesterday = g_str_equal(text, "yesterday");

    *day = given != NULL ? floor_days(g_date_time_to_unix(given)) : calendar_day(calendar, wall_s_of(now)) - yesterday;
    return given != NULL ? *day >= 0 && g_date_time_get_year(given) < 9999 : yesterday || g_str_equal(text, "today");
}

static struct tm fields_of(gint64 wall_s)
{
    struct tm fields = {0};

    gmtime_r(&(time_t){wall_s}, &fields);
    return fields;
}

char *calendar_day_start_utc(const Calendar *calendar, gint64 day)
{
    struct tm start = fields_of(day * DAY_S + calendar->shifts[0].start_s);
    g_autoptr(GDateTime) local =
        g_date_time_new_local(start.tm_year + 1900, start.tm_mon + 1, start.tm_mday, start.tm_hour, start.tm_min, 0);
    gint64 utc_s = g_date_time_to_unix(local);

    return g_strdup_printf("%sT%s.000Z", calendar_text(utc_s, TIME_ISO_DATE).text,
                           calendar_text(utc_s, TIME_SECOND).text);
}

NumberText calendar_zone_text(const char *utc)
{
    g_autoptr(GDateTime) local = local_time(utc);
    gint64 offset_s = local != NULL ? g_date_time_get_utc_offset(local) / G_USEC_PER_SEC : 0;
    NumberText zone = {"UTC"};

    if (offset_s != 0)
        g_snprintf(zone.text, sizeof zone.text, "UTC%c%s", offset_s < 0 ? '-' : '+',
                   calendar_text(ABS(offset_s), TIME_MINUTE).text);
    return zone;
}

NumberText calendar_text(gint64 wall_s, TimeForm form)
{
    static const char *const MONTHS[] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                         "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    static const char *const WEEKDAYS[] = {"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
    const struct tm at = fields_of(wall_s);
    const char *month = MONTHS[at.tm_mon];
    NumberText time;

    switch (form) {
    case TIME_ISO_DATE:
        g_snprintf(time.text, sizeof time.text, "%04d-%02d-%02d", at.tm_year + 1900, at.tm_mon + 1, at.tm_mday);
        break;
    case TIME_DAY:
        g_snprintf(time.text, sizeof time.text, "%d %s", at.tm_mday, month);
        break;
    case TIME_WEEKDAY:
        g_snprintf(time.text, sizeof time.text, "%s %d %s", WEEKDAYS[at.tm_wday], at.tm_mday, month);
        break;
    case TIME_DATE:
        g_snprintf(time.text, sizeof time.text, "%d %s %d", at.tm_mday, month, at.tm_year + 1900);
        break;
    case TIME_MINUTE:
        g_snprintf(time.text, sizeof time.text, "%02d:%02d", at.tm_hour, at.tm_min);
        break;
    case TIME_SECOND:
        g_snprintf(time.text, sizeof time.text, "%02d:%02d:%02d", at.tm_hour, at.tm_min, at.tm_sec);
        break;
    default:
        g_snprintf(time.text, sizeof time.text, "%d %s %02d:%02d", at.tm_mday, month, at.tm_hour, at.tm_min);
    }
    return time;
}
