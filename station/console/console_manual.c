/* Runs the task of manual.h, and passes wishes and readings between the two threads. */
#include "station/console/console_private.h"

typedef struct {
    Job job;
    double usual_pace;
} ManualJob;

typedef struct {
    Console *console;
    ManualReading *reading;
} ReadingNews;

static void deliver_reading(gpointer data)
{
    g_autofree ReadingNews *news = data;

    g_clear_pointer(&news->console->reading, manual_reading_free);
    news->console->reading = news->reading;
    console_notify(news->console, CHANGED_READING);
}

static void on_reading(void *console, ManualReading *reading)
{
    ReadingNews news = {console, reading};

    console_post(deliver_reading, g_memdup2(&news, sizeof news));
}

static void operate(Job *job)
{
    struct ConsolePrivate *private = job->console->private;
    ManualControl control = {private->wishes, on_reading, job->console};

    /* A failure to switch off takes the place of any other error, so after a stop the bench is safe. */
    if (station_operate(private->station, private->seed, manual_control, &control, &job->error) ||
        bms_error_is(job->error, BMS_ERROR_ABORTED)) {
        g_clear_error(&job->error);
        job->knows_outputs = true;
    } else {
        console_confirm_safe(job);
    }
}

static Changes finish_manual(Job *job)
{
    Console *console = job->console;

    console->options->pace = ((ManualJob *)job)->usual_pace;
    g_clear_pointer(&console->private->wishes, g_async_queue_unref);
    g_clear_pointer(&console->reading, manual_reading_free);
    return CHANGED_READING;
}

void console_begin_manual(Console *console)
{
    if (console->activity != ACTIVITY_NONE)
        return;

    ManualJob *manual = g_new(ManualJob, 1);
    *manual = (ManualJob){{.work = operate, .finish = finish_manual}, console->options->pace};
    /* A person works in real time, also on a virtual board. */
    console->options->pace = 1;
    console->private->wishes = g_async_queue_new_full(g_free);
    console->live = true;
    console_submit(console, ACTIVITY_MANUAL, &manual->job);
}

void console_wish(Console *console, ManualWish wish)
{
    if (console->activity == ACTIVITY_MANUAL)
        g_async_queue_push(console->private->wishes, g_memdup2(&wish, sizeof wish));
}
