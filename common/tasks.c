#include "common/tasks.h"

#include <math.h>
#include <poll.h>

#include "common/fibre.h"

typedef struct Worker Worker;

/* One call of tasks_run(). */
typedef struct {
    Worker *caller; /* NULL outside tasks */
    Clock *clock;
    Clock clock_state; /* as the caller had them */
    Clock owner_state;
    unsigned unfinished;
    bool cancelled;
    GError *failure;
} Group;

/* A stack, and the task that is on it. */
struct Worker {
    Scheduler *scheduler;
    unsigned number;
    Fibre *fibre;
    Group *group; /* NULL while it is free */
    Task task;
    double wake_s; /* INFINITY while it waits for tasks of its own, and once it has ended */
    struct pollfd watched;
};

struct Scheduler {
    Clock *owner;
    GPtrArray *workers;
    Worker *running;
    GArray *watched; /* of struct pollfd */
};

Scheduler *scheduler_new(Clock *owner)
{
    Scheduler *scheduler = g_new(Scheduler, 1);

    *scheduler = (Scheduler){.owner = owner,
                             .workers = g_ptr_array_new_with_free_func(g_free),
                             .watched = g_array_new(FALSE, FALSE, sizeof(struct pollfd))};
    return scheduler;
}

static Worker *worker_at(const Scheduler *scheduler, unsigned index)
{
    return g_ptr_array_index(scheduler->workers, index);
}

void scheduler_free(Scheduler *scheduler)
{
    for (unsigned i = 0; i < scheduler->workers->len; i++)
        fibre_free(worker_at(scheduler, i)->fibre);
    g_ptr_array_unref(scheduler->workers);
    g_array_unref(scheduler->watched);
    g_free(scheduler);
}

unsigned task_number(const Clock *clock)
{
    return clock->scheduler->running != NULL ? clock->scheduler->running->number : 0;
}

static bool is_cancelled(const Worker *worker)
{
    while (worker != NULL && !worker->group->cancelled)
        worker = worker->group->caller;
    return worker != NULL;
}

bool task_is_cancelled(const Clock *clock)
{
    return is_cancelled(clock->scheduler->running);
}

/* What a clock's members say of a hold and of a trace is each task's own. */
static void give_way(Worker *worker)
{
    Clock owner = *worker->scheduler->owner;
    Clock used = *worker->group->clock;

    fibre_yield(worker->fibre);
    *worker->scheduler->owner = owner;
    *worker->group->clock = used;
}

void task_wait(Clock *clock, double time_s, int fd, short events)
{
    Worker *worker = clock->scheduler->running;

    worker->wake_s = fmin(time_s, G_MAXDOUBLE);
    worker->watched = (struct pollfd){.fd = fd, .events = events};
    give_way(worker);
}

/* A wait of no length. It shows a trace whose turn it is. */
static void announce(Clock *clock)
{
    clock->ops->wait_until(clock, -INFINITY);
}

static void note_failure(Scheduler *scheduler, Group *group, GError *failure)
{
    bool ends_run = !bms_error_is(failure, BMS_ERROR_BOARD);

    if (group->cancelled || (group->failure != NULL && !ends_run)) {
        g_error_free(failure);
        return;
    }
    g_clear_error(&group->failure);
    group->failure = failure;
    group->cancelled = ends_run;
    for (unsigned i = 0; i < scheduler->workers->len; i++) {
        Worker *other = worker_at(scheduler, i);

        if (other->wake_s < INFINITY && is_cancelled(other))
            other->wake_s = -INFINITY;
    }
}

static void work(void *context)
{
    Worker *worker = context;

    for (;;) {
        Group *group = worker->group;
        GError *failure = NULL;

        g_assert(group != NULL);
        *worker->scheduler->owner = group->owner_state;
        *group->clock = group->clock_state;
        announce(group->clock);
        if (!worker->task.run(worker->task.context, &failure))
            note_failure(worker->scheduler, group, failure);
        worker->wake_s = INFINITY;
        worker->group = NULL;
        if (--group->unfinished == 0 && group->caller != NULL)
            group->caller->wake_s = -INFINITY;
        fibre_yield(worker->fibre);
    }
}

static Worker *free_worker(Scheduler *scheduler)
{
    for (unsigned i = 0; i < scheduler->workers->len; i++) {
        if (worker_at(scheduler, i)->group == NULL)
            return worker_at(scheduler, i);
    }

    Worker *worker = g_new(Worker, 1);
    *worker = (Worker){scheduler, scheduler->workers->len + 1, fibre_new(work, worker), .wake_s = INFINITY};
    g_ptr_array_add(scheduler->workers, worker);
    return worker;
}

static void resume(Scheduler *scheduler, Worker *worker)
{
    scheduler->running = worker;
    fibre_resume(worker->fibre);
    scheduler->running = NULL;
}

/* Where the recorded order cannot be kept, any task will do: the replay notices. */
static void follow_trace(Scheduler *scheduler)
{
    unsigned index = scheduler->owner->ops->next_task(scheduler->owner) - 1;

    if (index >= scheduler->workers->len || worker_at(scheduler, index)->wake_s == INFINITY) {
        for (index = 0; worker_at(scheduler, index)->wake_s == INFINITY;)
            index++;
    }
    resume(scheduler, worker_at(scheduler, index));
}

/* Lets time pass until a task can go on, and runs all that can. If time has stopped short of that, a descriptor is
 * ready or a stop may have been asked for, and every task looks for itself. */
static void follow_time(Scheduler *scheduler)
{
    Clock *owner = scheduler->owner;
    GArray *watched = scheduler->watched;
    double first_s = INFINITY;

    g_array_set_size(watched, 0);
    for (unsigned i = 0; i < scheduler->workers->len; i++) {
        const Worker *worker = worker_at(scheduler, i);

        first_s = MIN(first_s, worker->wake_s);
        if (worker->wake_s < INFINITY && worker->watched.fd >= 0)
            g_array_append_val(watched, worker->watched);
    }
    owner->ops->idle(owner, first_s, (struct pollfd *)(void *)watched->data, watched->len);

    double now_s = clock_now(owner);
    for (unsigned i = 0; i < scheduler->workers->len; i++) {
        Worker *worker = worker_at(scheduler, i);

        if (worker->wake_s < INFINITY && (worker->wake_s <= now_s || now_s < first_s || worker->watched.fd >= 0))
            resume(scheduler, worker);
    }
}

bool tasks_run(Clock *clock, const Task *tasks, unsigned count, GError **error)
{
    Scheduler *scheduler = clock->scheduler;
    Group group = {scheduler->running, clock, *clock, *scheduler->owner, .unfinished = count};

    if (count < 2)
        return count == 0 || tasks->run(tasks->context, error);
    for (unsigned i = 0; i < count; i++) {
        Worker *worker = free_worker(scheduler);

        worker->group = &group;
        worker->task = tasks[i];
        worker->wake_s = -INFINITY;
        worker->watched.fd = -1;
    }
    while (group.unfinished > 0) {
        if (group.caller != NULL) {
            group.caller->wake_s = INFINITY;
            give_way(group.caller);
        } else {
            (scheduler->owner->ops->next_task != NULL ? follow_trace : follow_time)(scheduler);
        }
    }
    *scheduler->owner = group.owner_state;
    *clock = group.clock_state;
    announce(clock);
    if (group.failure == NULL)
        return true;
    g_propagate_error(error, group.failure);
    return false;
}
