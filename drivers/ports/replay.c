#include "drivers/ports/replay.h"

#include <math.h>
#include <string.h>

#include "common/tasks.h"
#include "drivers/ports/trace_file.h"

struct Replay {
    Clock base;
    ClockControl control;
    char *path;
    TraceFile *file;
    guint next;
    size_t taken; /* of the next event's bytes */
    double now_s;
    unsigned readings; /* of the clock, since the last event */
    unsigned task;     /* whose events come next */
    char *divergence;
};

typedef struct {
    Port base;
    Replay *replay;
    char *role;
} ReplayedPort;

/* NULL at the end of the trace, and after a divergence. */
static const TraceEvent *peek(const Replay *replay)
{
    GArray *events = replay->file->events;

    return replay->divergence == NULL && replay->next < events->len ? &g_array_index(events, TraceEvent, replay->next)
                                                                    : NULL;
}

static bool next_is(const Replay *replay, TraceKind kind)
{
    const TraceEvent *event = peek(replay);

    return event != NULL && event->kind == kind;
}

/* Passes the next event, and those that were recorded with it. */
static void advance(Replay *replay)
{
    do {
        const TraceEvent *event = &g_array_index(replay->file->events, TraceEvent, replay->next++);

        replay->now_s = event->time_s;
        if (event->kind == TRACE_STOP || event->kind == TRACE_RESUME)
            atomic_store(&replay->control.stop, event->kind == TRACE_STOP);
    } while (next_is(replay, TRACE_STOP) || next_is(replay, TRACE_RESUME) || next_is(replay, TRACE_PORT));
    replay->readings = 0;
    replay->taken = 0;
}

/* Reading the clock less often than the recorded run did is no departure. */
static const TraceEvent *peek_action(Replay *replay)
{
    while (next_is(replay, TRACE_TIME) || next_is(replay, TRACE_TASK)) {
        if (next_is(replay, TRACE_TASK))
            replay->task = peek(replay)->number;
        advance(replay);
    }
    return peek(replay);
}

static unsigned next_task(Clock *clock)
{
    peek_action((Replay *)clock);
    return ((Replay *)clock)->task;
}

/* Fails if the running task's turn cannot come. */
static bool await_turn(Replay *replay)
{
    unsigned task = task_number(&replay->base);

    if (task != 0 && next_task(&replay->base) != task && peek(replay) != NULL)
        task_wait(&replay->base, 0, -1, 0);
    return next_task(&replay->base) == task;
}

static void diverge(Replay *replay, const TraceEvent *action)
{
    const TraceEvent *event = peek(replay);
    g_autofree char *done = trace_file_describe(action);
    g_autofree char *recorded = event != NULL ? trace_file_describe(event) : NULL;

    if (replay->divergence != NULL)
        return;
    if (event == NULL)
        replay->divergence = g_strdup_printf("%s: the trace ends before the run does, at: %s", replay->path, done);
    else
        replay->divergence = g_strdup_printf("%s, line %u: the station departs from the trace, with [%s] for [%s]",
                                             replay->path, event->line, done, recorded);
}

static bool is_same(const TraceEvent *event, const TraceEvent *action)
{
    if (event == NULL || event->kind != action->kind ||
        (action->role != NULL && !g_str_equal(event->role, action->role)))
        return false;
    return action->kind != TRACE_WRITE || (event->count == action->count &&
                                           (event->count == 0 || memcmp(event->data, action->data, event->count) == 0));
}

/* The next event, if it is this action and succeeded. The caller advances. */
static const TraceEvent *expect(Replay *replay, const TraceEvent *action, GError **error)
{
    const TraceEvent *event = await_turn(replay) ? peek(replay) : NULL;

    if (!is_same(event, action)) {
        diverge(replay, action);
        bms_set_error(error, BMS_ERROR_BENCH, "%s", replay->divergence);
        return NULL;
    }
    if (event->failure == NULL)
        return event;
    bms_set_error(error, (gint)event->code, "%s", event->failure);
    advance(replay);
    return NULL;
}

static bool repeat(Replay *replay, const TraceEvent *action, GError **error)
{
    if (expect(replay, action, error) == NULL)
        return false;
    advance(replay);
    return true;
}

static double replayed_now(Clock *clock)
{
    Replay *replay = (Replay *)clock;

    if (next_is(replay, TRACE_TIME) && ++replay->readings == peek(replay)->number)
        advance(replay);
    return replay->now_s;
}

static void replayed_wait_until(Clock *clock, double time_s)
{
    Replay *replay = (Replay *)clock;

    if (!repeat(replay, &(TraceEvent){.kind = TRACE_WAIT}, NULL))
        replay->now_s = fmax(replay->now_s, time_s);
}

static void replayed_clock_free(Clock *clock)
{
    replay_free((Replay *)clock);
}

Replay *replay_load(const char *path, GError **error)
{
    static const ClockOps ops = {replayed_now, replayed_wait_until, replayed_clock_free, NULL, next_task};
    TraceFile *file = trace_file_load(path, error);
    Replay *replay;

    if (file == NULL)
        return NULL;
    replay = g_new0(Replay, 1);
    replay->base = (Clock){.ops = &ops, .control = &replay->control, .scheduler = scheduler_new(&replay->base)};
    replay->path = g_strdup(path);
    replay->file = file;
    advance(replay);
    return replay;
}

void replay_free(Replay *replay)
{
    scheduler_free(replay->base.scheduler);
    trace_file_free(replay->file);
    g_free(replay->path);
    g_free(replay->divergence);
    g_free(replay);
}

const char *replay_note(const Replay *replay, const char *key)
{
    const GString *note = g_hash_table_lookup(replay->file->notes, key);

    return note != NULL ? note->str : NULL;
}

Clock *replay_clock(Replay *replay)
{
    return &replay->base;
}

static bool replayed_write(Port *port, const uint8_t *bytes, size_t count, double deadline_s G_GNUC_UNUSED,
                           GError **error)
{
    ReplayedPort *replayed = (ReplayedPort *)port;
    TraceEvent action = {
        .kind = TRACE_WRITE, .role = replayed->role, .link = port->link, .data = bytes, .count = count};

    return repeat(replayed->replay, &action, error);
}

static bool replayed_read(Port *port, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s G_GNUC_UNUSED,
                          GError **error)
{
    ReplayedPort *replayed = (ReplayedPort *)port;
    Replay *replay = replayed->replay;
    const TraceEvent *event = expect(replay, &(TraceEvent){.kind = TRACE_READ, .role = replayed->role}, error);

    if (event == NULL)
        return false;
    *count = MIN(capacity, event->count - replay->taken);
    memcpy(bytes, event->data + replay->taken, *count);
    replay->taken += *count;
    if (replay->taken == event->count)
        advance(replay);
    return true;
}

static bool replayed_clear(Port *port, GError **error)
{
    ReplayedPort *replayed = (ReplayedPort *)port;

    return repeat(replayed->replay, &(TraceEvent){.kind = TRACE_CLEAR, .role = replayed->role}, error);
}

static void replayed_port_free(Port *port)
{
    g_free(((ReplayedPort *)port)->role);
    g_free(port);
}

/* The role's port among those that were open from the start, unless the task opens another at this point. */
static const TraceEvent *find_open_port(const Replay *replay, const TraceEvent *opening)
{
    const TraceEvent *events = (const TraceEvent *)replay->file->events->data;
    guint count = replay->file->events->len;
    guint ahead = replay->next;

    for (unsigned task = replay->task; ahead < count; ahead++) {
        if (events[ahead].kind == TRACE_TASK)
            task = events[ahead].number;
        else if (events[ahead].kind != TRACE_TIME && task == task_number(&replay->base))
            break;
    }
    if (ahead < count && is_same(&events[ahead], opening))
        return NULL;
    for (guint i = 0; i < replay->next; i++) {
        if (events[i].kind == TRACE_PORT && g_str_equal(events[i].role, opening->role))
            return &events[i];
    }
    return NULL;
}

Port *replay_open(Replay *replay, const char *role, GError **error)
{
    static const PortOps ops = {replayed_write, replayed_read, replayed_clear, replayed_port_free};
    const TraceEvent opening = {.kind = TRACE_OPEN, .role = role};
    const TraceEvent *event = find_open_port(replay, &opening);
    ReplayedPort *replayed;

    if (event == NULL) {
        event = expect(replay, &opening, error);
        if (event == NULL)
            return NULL;
        advance(replay);
    }
    replayed = g_new(ReplayedPort, 1);
    *replayed = (ReplayedPort){.replay = replay, .role = g_strdup(role)};
    port_init(&replayed->base, &ops, &replay->base, event->link, (const char *)event->data);
    return &replayed->base;
}

void replay_finish(Replay *replay)
{
    if (peek_action(replay) != NULL && !next_is(replay, TRACE_END))
        diverge(replay, &(TraceEvent){.kind = TRACE_END});
}

const char *replay_divergence(const Replay *replay)
{
    return replay->divergence;
}
