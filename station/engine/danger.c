#include "station/engine/danger.h"

#include "fixtures/shutdown.h"

#define RETRY_PAUSE_S 0.1
#define MOST_VAIN_CONTACTS 2

static bool is_worth_retrying(const Shutdown *shutdown, Insistence insistence, double lasted_s)
{
    for (Role role = 0; role < ROLE_COUNT && insistence != INSIST_NOT; role++) {
        Insistence own = (SHUTDOWN_SOURCES >> role & 1) != 0 ? insistence : INSIST_BRIEFLY;
        bool reached = shutdown->vain_contacts[role] >= MOST_VAIN_CONTACTS;

        if ((shutdown->unconfirmed >> role & 1) != 0 &&
            (own == INSIST_UNTIL_CONFIRMED || (!reached && (own == INSIST_UNTIL_REACHED || lasted_s < DANGER_BRIEF_S))))
            return true;
    }
    return false;
}

static void tell(const Alarm *alarm, const char *danger)
{
    if (alarm->tell != NULL)
        alarm->tell(alarm->context, danger);
}

/* `problem` is that of the last attempt, and is cleared by one that succeeds. */
static void insist(Fixture *fixture, Clock *clock, const DangerWatch *watch, Shutdown *shutdown, Danger *danger,
                   GError **problem)
{
    double began_s = clock_now(clock);
    unsigned told = 0;

    while (is_worth_retrying(shutdown, watch->insistence(watch->context), danger->lasted_s)) {
        if (shutdown->unconfirmed != told)
            tell(&watch->alarm, (*problem)->message);
        told = shutdown->unconfirmed;
        if (!clock_sleep(clock, RETRY_PAUSE_S, NULL))
            return;
        g_clear_error(problem);
        shutdown_retry(fixture, shutdown, problem);
        danger->lasted_s = clock_now(clock) - began_s;
    }
    if (*problem == NULL)
        tell(&watch->alarm, NULL);
}

bool danger_make_safe(Fixture *fixture, Clock *clock, const DangerWatch *watch, Danger *danger, GError **error)
{
    Shutdown shutdown;
    GError *problem = NULL;

    *danger = (Danger){0};
    if (shutdown_begin(fixture, &shutdown, &problem))
        return true;

    bool was_stopped = clock->control != NULL && atomic_exchange(&clock->control->stop, false);
    insist(fixture, clock, watch, &shutdown, danger, &problem);
    if (was_stopped)
        atomic_store(&clock->control->stop, true);
    danger->remains = (shutdown.unconfirmed & SHUTDOWN_SOURCES) != 0;
    if (problem == NULL)
        return true;
    g_propagate_error(error, problem);
    return false;
}
