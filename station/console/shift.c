#include "station/console/shift.h"

#include <math.h>
#include <string.h>

static bool judged_board(const Record *record)
{
    return record->verdict == VERDICT_PASS || record->verdict == VERDICT_FAIL;
}

static void add_recent(Shift *shift, const Record *record)
{
    memmove(shift->recent + 1, shift->recent, (SHIFT_RECENT - 1) * sizeof shift->recent[0]);
    g_strlcpy(shift->recent[0].serial, record->serial, sizeof shift->recent[0].serial);
    shift->recent[0].verdict = record->verdict;
    shift->recent_count = MIN(shift->recent_count + 1, SHIFT_RECENT);
}

static const char *first_failed_step(const Record *record)
{
    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = g_ptr_array_index(record->steps, i);

        if (step->verdict == VERDICT_FAIL)
            return step->name;
    }
    return "";
}

static void add_failure(Shift *shift, const char *step, unsigned attempt)
{
    if (shift->streak == 0 || strcmp(step, shift->streak_step) != 0)
        shift->streak = 1;
    else if (attempt == 1)
        shift->streak++;
    g_strlcpy(shift->streak_step, step, sizeof shift->streak_step);
}

void shift_add(Shift *shift, const Record *record, unsigned attempt)
{
    add_recent(shift, record);
    if (!judged_board(record))
        return;
    shift->tested++;
    shift->first_attempts += attempt == 1;
    if (record->verdict == VERDICT_FAIL) {
        add_failure(shift, first_failed_step(record), attempt);
        return;
    }
    shift->first_passes += attempt == 1;
    shift->passes++;
    shift->passing_s += record->duration_s;
    shift->streak = 0;
}

double shift_first_pass_yield(const Shift *shift)
{
    return shift->first_attempts > 0 ? (double)shift->first_passes / shift->first_attempts : NAN;
}

double shift_cycle_s(const Shift *shift)
{
    return shift->passes > 0 ? shift->passing_s / shift->passes : NAN;
}

const char *shift_suspect_step(const Shift *shift)
{
    return shift->streak >= SHIFT_SUSPICIOUS_STREAK ? shift->streak_step : NULL;
}

unsigned shift_attempts_in(const GPtrArray *history, const char *board, bool simulated)
{
    unsigned count = 0;

    for (guint i = 0; i < history->len; i++) {
        const Record *record = g_ptr_array_index(history, i);

        count += judged_board(record) && record->simulated == simulated && strcmp(record->board, board) == 0;
    }
    return count;
}
