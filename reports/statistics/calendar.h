/* The line's days and shifts, in the local time of this computer.
 *
 * A time whose name ends in `wall_s` is what the clock on the wall shows, as seconds since its 1970-01-01 00:00. So
 * every day is DAY_S long, even one on which the clocks change. */
#pragma once

#include "common/error.h"
#include "common/quantity.h"

#define HOUR_S 3600
#define DAY_S 86400
#define CALENDAR_MAX_SHIFTS 8
#define CALENDAR_USUAL_SHIFTS "06:00,14:00,22:00"

typedef struct {
    char name[64]; /* "Night 22:00–06:00" */
    int start_s;   /* since midnight */
} CalendarShift;

/* A day begins with its first shift, and has the date of that moment. */
typedef struct {
    unsigned count;
    CalendarShift shifts[CALENDAR_MAX_SHIFTS];
} Calendar;

/* From the shifts' starts, as "06:00,18:00" or "Day=06:00,Night=18:00". Fails with BMS_ERROR_USAGE. */
bool calendar_parse(const char *shifts, Calendar *calendar, GError **error);

/* Of a run's Record.started_utc; 0 if that is no time. */
gint64 calendar_wall_s(const char *utc);
/* Days count from 1970-01-01. */
gint64 calendar_day(const Calendar *calendar, gint64 wall_s);
unsigned calendar_shift(const Calendar *calendar, gint64 wall_s);

/* "2027-03-04", "today" or "yesterday". */
bool calendar_parse_day(const Calendar *calendar, const char *text, gint64 *day);
/* In the form of Record.started_utc. The caller frees. */
char *calendar_day_start_utc(const Calendar *calendar, gint64 day);
/* "UTC+09:00", at that run's start. */
NumberText calendar_zone_text(const char *utc);

typedef enum {
    TIME_ISO_DATE, /* 2027-03-04 */
    TIME_DAY,      /* 4 Mar */
    TIME_WEEKDAY,  /* Thu 4 Mar */
    TIME_DATE,     /* 4 Mar 2027 */
    TIME_MINUTE,   /* 14:05 */
    TIME_SECOND,   /* 14:05:30 */
    TIME_MOMENT,   /* 4 Mar 14:05 */
} TimeForm;

/* In English, whatever the locale. */
NumberText calendar_text(gint64 wall_s, TimeForm form);
