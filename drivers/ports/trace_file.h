/* The text of a trace, which docs/connections.md describes. */
#pragma once

#include "drivers/ports/port.h"

#define TRACE_FIRST_LINE "bms-station trace 1\n"

/* Of a trace that is loaded. A whole run leaves a few megabytes, in some ten thousand events. */
#define TRACE_MAX_MIB 64
#define TRACE_MAX_EVENTS 1000000

typedef enum {
    TRACE_BEGIN,
    TRACE_PORT,  /* a port that was open when the trace began; the data is its name */
    TRACE_OPEN,  /* likewise, but opened at this moment */
    TRACE_WRITE, /* the data is what was sent */
    TRACE_READ,  /* the data is what came; none is a silence */
    TRACE_CLEAR,
    TRACE_WAIT,
    TRACE_TIME, /* the clock was found to have moved, at its `number`th reading since the event before */
    TRACE_STOP,
    TRACE_RESUME, /* the stop was withdrawn */
    TRACE_END,
    TRACE_TASK, /* the events that follow are those of task `number` */
} TraceKind;

typedef struct {
    TraceKind kind;
    double time_s; /* when it was over */
    const char *role;
    PortLink link; /* of a port that was opened; also decides how bytes are shown */
    const uint8_t *data;
    size_t count;
    unsigned number;
    const char *failure; /* the error's message; NULL on success */
    BmsError code;
    unsigned line; /* of a loaded event */
} TraceEvent;

/* These append whole lines. */
void trace_file_format_event(GString *text, const TraceEvent *event);
void trace_file_format_note(GString *text, const char *key, const char *value);
/* An event without its time and line end, cut short if long: for messages. The caller frees. */
char *trace_file_describe(const TraceEvent *event);

typedef struct {
    GArray *events;        /* of TraceEvent, the first being TRACE_BEGIN */
    GHashTable *notes;     /* a GString for each key */
    GStringChunk *strings; /* holds what the events point to */
} TraceFile;

/* Ignores a last line that has no end. Fails with BMS_ERROR_USAGE, naming file, line and cause. */
TraceFile *trace_file_load(const char *path, GError **error);
void trace_file_free(TraceFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TraceFile, trace_file_free)
