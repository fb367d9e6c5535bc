/* Work side by side, on one thread. Each task is ordinary blocking code on a stack of its own. Whenever it waits, on
 * the clock or in a port, the others go on; so they need no locks, and a trace can record their order and repeat it.
 *
 * Tasks begin and end within one call. Whatever follows that call can therefore rely on all that they have set, and
 * nothing is left running behind a step's back. Two tasks must not use one port. */
#pragma once

#include "common/clock.h"

typedef struct {
    bool (*run)(void *context, GError **error);
    void *context;
} Task;

/* Starts the tasks in their order, and returns when all have ended. A task may itself call this. Each begins with the
 * caller's hold on a stop.
 *
 * An error that ends a run, which is any but BMS_ERROR_BOARD, stops the other tasks as a stop would, and is the one
 * returned. The board's error lets them finish, so that it cannot hide a fault of the bench. */
bool tasks_run(Clock *clock, const Task *tasks, unsigned count, GError **error);

/* The rest is for clocks, and for ports that wait on the system. */

Scheduler *scheduler_new(Clock *owner);
void scheduler_free(Scheduler *scheduler);

/* Tells the running task from all others that exist; 0 outside tasks. The same work gets the same numbers. */
unsigned task_number(const Clock *clock);
/* Whether a task beside the running one has failed. */
bool task_is_cancelled(const Clock *clock);

/* Within a task: lets the others run until `time_s`, or until `fd`, unless that is -1, has one of poll()'s `events`.
 * May return earlier. */
void task_wait(Clock *clock, double time_s, int fd, short events);
