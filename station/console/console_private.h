/* What console*.c share. */
#pragma once

#include "station/console/console.h"

/* Before an answer is taken. */
#define CONSOLE_READING_TIME_S 0.5

struct ConsolePrivate {
    ClockControl control;
    GThreadPool *worker;
    Station *station; /* the worker's, while there is an activity */
    uint32_t seed;    /* of the next virtual board */
    _Atomic Answer answer;
    char *_Atomic reply; /* to a prompt */
    GAsyncQueue *wishes;
};

/* One activity. A kind of job has this as its first member. */
typedef struct Job Job;
struct Job {
    void (*work)(Job *job);      /* on the worker */
    Changes (*finish)(Job *job); /* then in the main context; frees what the job holds */
    Console *console;
    GError *error;
    bool knows_outputs; /* it ended by switching them off, or by trying to */
    char *still_live;
};

/* Takes the job, which came from g_new0(). */
void console_submit(Console *console, Activity activity, Job *job);
void console_notify(Console *console, Changes changes);

/* From the worker: has `deliver` called in the main context, in the order of posting, and before the job's finish. */
void console_post(GSourceOnceFunc deliver, void *data);
/* On the worker: switches everything off through fresh connections, and notes in the job whether that worked. */
void console_confirm_safe(Job *job);

OperatorScreen console_screen(Console *console);
void console_forget_prompt(Console *console);
