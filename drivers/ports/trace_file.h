/* The text of a trace: all that a run learned from outside, which is enough to replay it.
 *
 *     bms-station trace 1
 *     note "bench"
 *     |[meter]
 *     0.000000 - begin
 *     0.000000 meter port serial "/dev/ttyUSB0"
 *     0.000212 meter > "READ?\n"
 *     0.432011 i2c > 800303800103
 *     0.932400 i2c < nothing
 *     0.932712 i2c clear ! bench "cannot connect again"
 *     0.932720 - end
 *
 * An event's line has the time in seconds at which it ended, the role, and the word of its TraceKind: begin, port,
 * open, >, <, clear, wait, time N, stop, resume, end or task N, where task 0 is the run itself. `! KIND "MESSAGE"`
 * follows if it failed. Bytes are hexadecimal, or text in quotes with \n \r \t \\ \" \xHH. There is no `end` if the
 * process died. A note holds the lines after it that start with `|`. Empty lines and lines that start with `#` are
 * ignored. VICP, VXI-11 and GPIB are recorded as the instrument's messages, without their framing. */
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
