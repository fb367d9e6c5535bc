#include "common/clock.h"

#include <math.h>
#include <poll.h>

#include "common/tasks.h"

typedef struct {
    Clock base;
    gint64 start_us;
} RealClock;

typedef struct {
    Clock base;
    double now_s;
    double speed;  /* 0: waits take no real time */
    double owed_s; /* real time still to be waited */
} SimulatedClock;

static void free_plain(Clock *clock)
{
    scheduler_free(clock->scheduler);
    g_free(clock);
}

static void wait_until(Clock *clock, double time_s)
{
    if (task_number(clock) == 0)
        clock->ops->idle(clock, time_s, NULL, 0);
    else if (time_s > clock_now(clock))
        task_wait(clock, time_s, -1, 0);
}

static double real_now(Clock *clock)
{
    return (double)(g_get_monotonic_time() - ((RealClock *)clock)->start_us) * 1e-6;
}

static void real_idle(Clock *clock, double time_s, struct pollfd *watched, unsigned count)
{
    double wait_s = fmin(time_s - real_now(clock), CLOCK_SLICE_S);

    if (wait_s > 0)
        ppoll(watched, count, &(struct timespec){.tv_nsec = (long)ceil(wait_s * 1e6) * 1000}, NULL);
}

Clock *clock_new_real(ClockControl *control)
{
    static const ClockOps ops = {real_now, wait_until, free_plain, real_idle, NULL};
    RealClock *clock = g_new(RealClock, 1);

    *clock = (RealClock){{.ops = &ops, .control = control}, g_get_monotonic_time()};
    clock->base.scheduler = scheduler_new(&clock->base);
    return &clock->base;
}

static double simulated_now(Clock *clock)
{
    return ((SimulatedClock *)clock)->now_s;
}

static void simulated_idle(Clock *clock, double time_s, struct pollfd *watched G_GNUC_UNUSED,
                           unsigned count G_GNUC_UNUSED)
{
    SimulatedClock *simulated = (SimulatedClock *)clock;

    if (simulated->speed > 0 && time_s > simulated->now_s) {
        time_s = fmin(time_s, simulated->now_s + CLOCK_SLICE_S * simulated->speed);
        simulated->owed_s += (time_s - simulated->now_s) / simulated->speed;
    }
    /* Most waits are far shorter than the system can sleep. */
    if (simulated->owed_s > 0.005) {
        g_usleep((gulong)(simulated->owed_s * 1e6));
        simulated->owed_s = 0;
    }
    simulated->now_s = MAX(simulated->now_s, time_s);
}

Clock *clock_new_simulated(ClockControl *control)
{
    return clock_new_paced(control, 0);
}

Clock *clock_new_paced(ClockControl *control, double speed)
{
    static const ClockOps ops = {simulated_now, wait_until, free_plain, simulated_idle, NULL};
    SimulatedClock *clock = g_new(SimulatedClock, 1);

    *clock = (SimulatedClock){{.ops = &ops, .control = control}, .speed = speed};
    clock->base.scheduler = scheduler_new(&clock->base);
    return &clock->base;
}

void clock_free(Clock *clock)
{
    clock->ops->free(clock);
}

double clock_now(Clock *clock)
{
    return clock->ops->now(clock);
}

bool clock_check(Clock *clock, GError **error)
{
    ClockControl *control = clock->control;

    if (control != NULL)
        atomic_fetch_add_explicit(&control->progress, 1, memory_order_relaxed);
    if (!clock->stop_held && ((control != NULL && atomic_load(&control->stop)) || task_is_cancelled(clock)))
        return bms_fail(error, BMS_ERROR_ABORTED, "the run was stopped");
    return true;
}

bool clock_sleep(Clock *clock, double duration_s, GError **error)
{
    return clock_sleep_until(clock, clock_now(clock) + duration_s, error);
}

bool clock_sleep_until(Clock *clock, double time_s, GError **error)
{
    while (clock_check(clock, error)) {
        if (clock_now(clock) >= time_s)
            return true;
        clock->ops->wait_until(clock, time_s);
    }
    return false;
}

bool clock_hold_stop(Clock *clock, bool held)
{
    bool was_held = clock->stop_held;

    clock->stop_held = held;
    return was_held;
}
