#include "drivers/ports/trace.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdio.h>
#include <string.h>

#include "common/tasks.h"
#include "drivers/ports/trace_file.h"

/* Between events, the clock stands still until it is this far behind. Most readings then need no line. */
#define CLOCK_STEP_S 1e-4

struct Trace {
    Clock base;
    Clock *inner;
    GPtrArray *ports;

    char *path; /* NULL: not recording */
    FILE *file;
    int file_errno;
    GString *text;         /* lines not yet written */
    GArray *events;        /* events not yet turned into lines */
    GStringChunk *strings; /* holds what those point to */
    double now_s;
    unsigned readings; /* of the clock, since the last event */
    ClockControl seen; /* the inner control, as of the last event */
    bool stopped;      /* as recorded */
    unsigned task;     /* whose event was the last */
};

typedef struct {
    Port base;
    Trace *trace;
    Port *inner;
    char *role;
    bool inner_held;
} TracedPort;

/* What a wrapped port does with the clock is its own affair. */
static bool recording(const Trace *trace)
{
    return trace->path != NULL && !trace->base.unrecorded;
}

static void choose_control(Trace *trace)
{
    trace->base.control = recording(trace) && trace->inner->control != NULL ? &trace->seen : trace->inner->control;
}

static void write_text(Trace *trace)
{
    if (trace->file == NULL)
        return;
    if (fwrite(trace->text->str, 1, trace->text->len, trace->file) != trace->text->len && trace->file_errno == 0)
        trace->file_errno = errno;
    g_string_truncate(trace->text, 0);
}

static void store(Trace *trace, TraceEvent event)
{
    event.time_s = trace->now_s;
    trace->readings = 0;
    if (trace->file != NULL) {
        trace_file_format_event(trace->text, &event);
        write_text(trace);
        return;
    }
    if (event.role != NULL)
        event.role = g_string_chunk_insert_const(trace->strings, event.role);
    if (event.data != NULL)
        event.data =
            (uint8_t *)g_string_chunk_insert_len(trace->strings, (const char *)event.data, (gssize)event.count);
    if (event.failure != NULL)
        event.failure = g_string_chunk_insert(trace->strings, event.failure);
    g_array_append_val(trace->events, event);
}

/* Passes on the sign of life, and a stop that was asked of this clock's own control. */
static bool stop_wanted(Trace *trace)
{
    ClockControl *control = trace->inner->control;

    if (control == NULL)
        return false;
    atomic_fetch_add_explicit(&control->progress, 1, memory_order_relaxed);
    if (atomic_load(&trace->seen.stop) != trace->stopped)
        atomic_store(&control->stop, !trace->stopped);
    return atomic_load(&control->stop);
}

static void record(Trace *trace, TraceEvent event, const GError *failure)
{
    if (!recording(trace))
        return;
    if (failure != NULL) {
        event.failure = failure->message;
        event.code = failure->domain == BMS_ERROR ? (BmsError)failure->code : BMS_ERROR_BENCH;
    }
    trace->now_s = clock_now(trace->inner);
    if (task_number(trace->inner) != trace->task) {
        trace->task = task_number(trace->inner);
        store(trace, (TraceEvent){.kind = TRACE_TASK, .number = trace->task});
    }
    store(trace, event);
    if (stop_wanted(trace) != trace->stopped) {
        trace->stopped = !trace->stopped;
        atomic_store(&trace->seen.stop, trace->stopped);
        store(trace, (TraceEvent){.kind = trace->stopped ? TRACE_STOP : TRACE_RESUME});
    }
}

static double traced_now(Clock *clock)
{
    Trace *trace = (Trace *)clock;

    if (!recording(trace))
        return clock_now(trace->inner);
    trace->readings++;
    if (stop_wanted(trace) != trace->stopped || clock_now(trace->inner) - trace->now_s > CLOCK_STEP_S)
        record(trace, (TraceEvent){.kind = TRACE_TIME, .number = trace->readings}, NULL);
    return trace->now_s;
}

static void traced_wait_until(Clock *clock, double time_s)
{
    Trace *trace = (Trace *)clock;
    bool was_held;

    if (!recording(trace)) {
        trace->inner->ops->wait_until(trace->inner, time_s);
        return;
    }
    was_held = clock_hold_stop(trace->inner, clock->stop_held);
    clock_sleep_until(trace->inner, time_s, NULL);
    clock_hold_stop(trace->inner, was_held);
    record(trace, (TraceEvent){.kind = TRACE_WAIT}, NULL);
}

static void traced_clock_free(Clock *clock)
{
    trace_free((Trace *)clock);
}

Trace *trace_new(Clock *inner)
{
    static const ClockOps ops = {traced_now, traced_wait_until, traced_clock_free, NULL, NULL};
    Trace *trace = g_new0(Trace, 1);

    trace->base = (Clock){.ops = &ops, .control = inner->control, .scheduler = inner->scheduler};
    trace->inner = inner;
    trace->ports = g_ptr_array_new();
    trace->text = g_string_new(NULL);
    trace->events = g_array_new(FALSE, FALSE, sizeof(TraceEvent));
    trace->strings = g_string_chunk_new(65536);
    return trace;
}

void trace_free(Trace *trace)
{
    if (trace->path != NULL)
        trace_end(trace, trace->file != NULL, NULL);
    g_ptr_array_unref(trace->ports);
    g_string_free(trace->text, TRUE);
    g_array_unref(trace->events);
    g_string_chunk_free(trace->strings);
    g_free(trace);
}

Clock *trace_clock(Trace *trace)
{
    return &trace->base;
}

static TracedPort *enter(Port *port)
{
    TracedPort *traced = (TracedPort *)port;

    traced->inner_held = clock_hold_stop(traced->inner->clock, port->clock->stop_held);
    traced->trace->base.unrecorded = true;
    choose_control(traced->trace);
    return traced;
}

/* Takes the failure, which is NULL after success. */
static bool leave(TracedPort *traced, TraceEvent event, GError *failure, GError **error)
{
    clock_hold_stop(traced->inner->clock, traced->inner_held);
    traced->trace->base.unrecorded = false;
    choose_control(traced->trace);
    event.role = traced->role;
    event.link = traced->base.link;
    record(traced->trace, event, failure);
    if (failure == NULL)
        return true;
    g_propagate_error(error, failure);
    return false;
}

static bool traced_write(Port *port, const uint8_t *bytes, size_t count, double deadline_s, GError **error)
{
    TracedPort *traced = enter(port);
    GError *failure = NULL;

    port_write(traced->inner, bytes, count, deadline_s, &failure);
    return leave(traced, (TraceEvent){.kind = TRACE_WRITE, .data = bytes, .count = count}, failure, error);
}

static bool traced_read(Port *port, uint8_t *bytes, size_t capacity, size_t *count, double deadline_s, GError **error)
{
    TracedPort *traced = enter(port);
    GError *failure = NULL;

    port_read(traced->inner, bytes, capacity, count, deadline_s, &failure);
    return leave(traced, (TraceEvent){.kind = TRACE_READ, .data = bytes, .count = *count}, failure, error);
}

static bool traced_clear(Port *port, GError **error)
{
    TracedPort *traced = enter(port);
    GError *failure = NULL;

    port_clear(traced->inner, &failure);
    return leave(traced, (TraceEvent){.kind = TRACE_CLEAR}, failure, error);
}

static void traced_port_free(Port *port)
{
    TracedPort *traced = (TracedPort *)port;

    g_ptr_array_remove(traced->trace->ports, traced);
    port_free(traced->inner);
    g_free(traced->role);
    g_free(traced);
}

static TraceEvent port_event(const TracedPort *traced, TraceKind kind)
{
    return (TraceEvent){.kind = kind,
                        .role = traced->role,
                        .link = traced->base.link,
                        .data = (const uint8_t *)traced->base.name,
                        .count = strlen(traced->base.name)};
}

Port *trace_wrap(Trace *trace, const char *role, Port *port)
{
    static const PortOps ops = {traced_write, traced_read, traced_clear, traced_port_free};
    TracedPort *traced = g_new(TracedPort, 1);

    *traced = (TracedPort){.trace = trace, .inner = port, .role = g_strdup(role)};
    port_init(&traced->base, &ops, &trace->base, port->link, port->name);
    g_ptr_array_add(trace->ports, traced);
    record(trace, port_event(traced, TRACE_OPEN), NULL);
    return &traced->base;
}

void trace_open_failed(Trace *trace, const char *role, const GError *error)
{
    record(trace, (TraceEvent){.kind = TRACE_OPEN, .role = role}, error);
}

static bool refuse_file(const char *path, int cause, GError **error)
{
    return bms_fail(error, BMS_ERROR_STORE, "cannot write the trace %s: %s", path, g_strerror(cause));
}

static bool create_file(Trace *trace, const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);

    if (g_mkdir_with_parents(folder, 0777) == 0)
        trace->file = fopen(path, "we");
    trace->file_errno = trace->file == NULL ? errno : 0;
    return trace->file != NULL;
}

bool trace_begin(Trace *trace, const char *path, bool streaming, GError **error)
{
    g_assert(trace->path == NULL);
    if (streaming && !create_file(trace, path))
        return refuse_file(path, trace->file_errno, error);
    if (streaming)
        setvbuf(trace->file, NULL, _IONBF, 0);
    trace->path = g_strdup(path);
    trace->stopped = false;
    atomic_store(&trace->seen.stop, false);
    choose_control(trace);
    g_string_assign(trace->text, TRACE_FIRST_LINE);
    record(trace, (TraceEvent){.kind = TRACE_BEGIN}, NULL);
    for (guint i = 0; i < trace->ports->len; i++)
        store(trace, port_event(g_ptr_array_index(trace->ports, i), TRACE_PORT));
    return true;
}

void trace_note(Trace *trace, const char *key, const char *value)
{
    if (trace->path == NULL || value == NULL)
        return;
    trace_file_format_note(trace->text, key, value);
    write_text(trace);
}

bool trace_end(Trace *trace, bool keep, GError **error)
{
    g_autofree char *path = trace->path;

    if (path == NULL)
        return true;
    record(trace, (TraceEvent){.kind = TRACE_END}, NULL);
    trace->path = NULL;
    choose_control(trace);
    if (trace->file == NULL && keep && create_file(trace, path)) {
        for (guint i = 0; i < trace->events->len; i++) {
            trace_file_format_event(trace->text, &g_array_index(trace->events, TraceEvent, i));
            write_text(trace);
        }
    }
    if (trace->file != NULL && !keep)
        g_unlink(path);
    if (trace->file != NULL && fclose(g_steal_pointer(&trace->file)) != 0 && trace->file_errno == 0)
        trace->file_errno = errno;
    g_array_set_size(trace->events, 0);
    g_string_chunk_clear(trace->strings);
    return !keep || trace->file_errno == 0 || refuse_file(path, trace->file_errno, error);
}
