#include "station/coverage/outcome.h"

#include "reports/statistics/f_distribution.h"
#include "station/coverage/culprit.h"

#define TAIL 0.025
#define HALVINGS 50

/* From best to worst. */
typedef enum {
    GRADE_DIAGNOSED,
    GRADE_DETECTED,
    GRADE_PASSED,
    GRADE_BENCH_ERROR,
} Grade;

static Grade grade_of(const StudiedDefect *defect, const Trial *trial)
{
    if (trial->verdict != VERDICT_FAIL)
        return trial_passed(trial) ? GRADE_PASSED : GRADE_BENCH_ERROR;
    return culprit_is_named(defect->name, &trial->cause) ? GRADE_DIAGNOSED : GRADE_DETECTED;
}

Outcome outcome_of(const Study *study, const StudiedDefect *defect)
{
    const Trial *end = defect->trials + study->request.boards_per_defect;
    Outcome outcome = {0};
    Grade worst = GRADE_DIAGNOSED;

    for (const Trial *trial = defect->trials; trial < end; trial++) {
        outcome.breaks_spec |= trial->breach.broken != NULL;
        outcome.harmful |= trial->harm.mode != NULL;
    }
    for (const Trial *trial = defect->trials; trial < end; trial++) {
        if (!trial->ran)
            continue;

        Grade grade = grade_of(defect, trial);
        bool counts = !(outcome.breaks_spec || outcome.harmful) || trial->breach.broken != NULL ||
                      trial->harm.mode != NULL || grade == GRADE_BENCH_ERROR;

        outcome.boards++;
        outcome.failed += trial->verdict == VERDICT_FAIL;
        outcome.defeats_protection |= trial->breach.defeats_protection;
        outcome.bench_error |= grade == GRADE_BENCH_ERROR;
        outcome.abuse |= trial->abuse != NULL;
        if (counts && (outcome.shown == NULL || grade > worst)) {
            outcome.shown = trial;
            worst = grade;
        }
    }
    outcome.detected = outcome.boards > 0 && worst <= GRADE_DETECTED;
    outcome.diagnosed = outcome.boards > 0 && worst == GRADE_DIAGNOSED;
    return outcome;
}

const char *outcome_reason(const Outcome *outcome)
{
    const Trial *shown = outcome->shown;

    if (outcome->detected)
        return NULL;
    return shown->harm.mode != NULL ? shown->harm.out_of_reach : shown->breach.unseen_because;
}

/* The share at which `count` or fewer have a chance of TAIL; that chance is a tail of the F distribution. */
static double upper_bound(unsigned count, unsigned total)
{
    double low = 0;
    double high = 1;

    for (int i = 0; i < HALVINGS && count < total; i++) {
        double share = (low + high) / 2;
        double f = (total - count) * share / ((count + 1) * (1 - share));

        *(f_distribution_tail(f, 2 * (count + 1), 2 * (total - count)) > TAIL ? &low : &high) = share;
    }
    return high;
}

Interval share_interval(unsigned count, unsigned total)
{
    return (Interval){1 - upper_bound(total - count, total), upper_bound(count, total)};
}
