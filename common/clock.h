/* Time, in seconds from an arbitrary start. Every wait and deadline goes through a clock, so nothing above it knows
 * whether time is real, simulated or replayed; and since every wait is here, this is also where a run is stopped. */
#pragma once

#include <stdatomic.h>

#include "common/error.h"

/* No wait blocks for longer than this without calling clock_check(). */
#define CLOCK_SLICE_S 0.05

typedef struct Clock Clock;
typedef struct Scheduler Scheduler;
struct pollfd;

typedef struct {
    double (*now)(Clock *clock);
    /* Returns at `time_s`, or earlier; it is then called again. */
    void (*wait_until)(Clock *clock, double time_s);
    void (*free)(Clock *clock);
    /* A clock with a scheduler of its own (tasks.h) has one of these. The first is wait_until() for when no task can go
     * on, and also ends when a descriptor is ready. The second gives the number of the task that is to run next. */
    void (*idle)(Clock *clock, double time_s, struct pollfd *watched, unsigned count);
    unsigned (*next_task)(Clock *clock);
} ClockOps;

/* Reaches the person at a station, from the thread of its work. */
typedef struct {
    /* Which outputs may be live while the station keeps trying; then NULL, if all have gone off. May itself be NULL. */
    void (*tell)(void *context, const char *danger);
    void *context;
    bool attended; /* somebody sees it, and can stop the station */
} Alarm;

/* Shared by the clocks of one station, and by whoever may stop it. Starts zeroed. */
typedef struct {
    atomic_bool stop;     /* may be set from any thread, or from a signal handler */
    atomic_uint progress; /* counts calls of clock_check(): a sign of life for a watchdog */
    Alarm alarm;
} ClockControl;

/* A kind of clock has this as its first member. */
struct Clock {
    const ClockOps *ops;
    ClockControl *control; /* may be NULL: nothing stops the clock's waits */
    Scheduler *scheduler;
    bool stop_held;
    bool unrecorded; /* by a trace: a port that it wraps is at work */
};

/* The monotonic clock. */
Clock *clock_new_real(ClockControl *control);
/* A clock that starts at 0 and moves only by being waited on. */
Clock *clock_new_simulated(ClockControl *control);
/* A simulated clock whose waits also take real time, `speed` times shorter, so that a person can watch. */
Clock *clock_new_paced(ClockControl *control, double speed);
void clock_free(Clock *clock);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Clock, clock_free)

double clock_now(Clock *clock);

/* These fail only with BMS_ERROR_ABORTED, once a stop has been asked for or the task has been cancelled. */
bool clock_check(Clock *clock, GError **error);
bool clock_sleep(Clock *clock, double duration_s, GError **error);
bool clock_sleep_until(Clock *clock, double time_s, GError **error);

/* While held, a stop does not end waits: making the bench safe must run to its end. Returns the former state. */
bool clock_hold_stop(Clock *clock, bool held);
