#include "station/console/console_private.h"

#include "fixtures/virtual/circuit/circuit.h"

void console_notify(Console *console, Changes changes)
{
    if (console->changed != NULL)
        console->changed(console->context, changes | CHANGED_STATE);
}

void console_watch(Console *console, void (*changed)(void *context, Changes changes), void *context)
{
    console->changed = changed;
    console->context = context;
}

double console_now_s(void)
{
    return (double)g_get_monotonic_time() * 1e-6;
}

void console_post(GSourceOnceFunc deliver, void *data)
{
    /* Unlike an idle call, this is not held up by drawing. */
    g_timeout_add_once(0, deliver, data);
}

static void finish_job(gpointer data)
{
    g_autofree Job *job = data;
    Console *console = job->console;
    Changes changes = job->finish != NULL ? job->finish(job) : CHANGED_STATE;

    if (job->knows_outputs) {
        g_free(console->still_live);
        console->still_live = job->still_live;
    }
    console->error = job->error;
    console_forget_prompt(console);
    console->activity = ACTIVITY_NONE;
    console->stopping = false;
    console->live = false;
    console->insisting = false;
    console_notify(console, changes);
}

static void work_on_job(gpointer data, gpointer unused)
{
    Job *job = data;

    (void)unused;
    job->work(job);
    console_post(finish_job, job);
}

void console_submit(Console *console, Activity activity, Job *job)
{
    job->console = console;
    console->activity = activity;
    g_clear_error(&console->error);
    /* Here and not on the worker, where it could wipe out a Stop pressed just after the scan. */
    atomic_store(&console->private->control.stop, false);
    g_thread_pool_push(console->private->worker, job, NULL);
    console_notify(console, CHANGED_STATE);
}

typedef struct {
    Console *console;
    char *danger;
} DangerNews;

static void deliver_danger(gpointer data)
{
    g_autofree DangerNews *news = data;

    g_free(news->console->still_live);
    news->console->still_live = news->danger;
    news->console->insisting = news->danger != NULL;
    console_notify(news->console, CHANGED_STATE);
}

static void on_danger(void *console, const char *danger)
{
    DangerNews news = {console, g_strdup(danger)};

    console_post(deliver_danger, g_memdup2(&news, sizeof news));
}

Console *console_new(Options *options, unsigned max_attempts)
{
    Console *console = g_new0(Console, 1);

    console->options = options;
    console->max_attempts = max_attempts;
    console->private = g_new0(struct ConsolePrivate, 1);
    console->private->control.alarm = (Alarm){on_danger, console, true};
    options->screen = console_screen(console);
    console->private->worker = g_thread_pool_new(work_on_job, NULL, 1, TRUE, NULL);
    return console;
}

static void forget_station(Console *console)
{
    console->setup = NULL;
    console->simulated = false;
    console->shift = (Shift){0};
    g_clear_pointer(&console->progress, progress_free);
    g_clear_pointer(&console->defects, g_strfreev);
    g_clear_pointer(&console->findings, g_array_unref);
    g_clear_pointer(&console->history, g_ptr_array_unref);
    g_clear_pointer(&console->certificate, g_free);
    console_dismiss(console);
}

void console_free(Console *console)
{
    console_watch(console, NULL, NULL);
    g_thread_pool_free(console->private->worker, FALSE, TRUE);
    forget_station(console);
    g_clear_pointer(&console->private->station, station_free);
    g_clear_error(&console->error);
    console_forget_prompt(console);
    console->options->screen = (OperatorScreen){0};
    g_free(console->still_live);
    g_free(console->private);
    g_free(console);
}

typedef struct {
    Job job;
    Progress *progress;
} OpeningJob;

static void open_station(Job *job)
{
    struct ConsolePrivate *private = job->console->private;

    g_clear_pointer(&private->station, station_free);
    private->station = station_new(job->console->options, &private->control, &job->error);
    if (private->station != NULL)
        ((OpeningJob *)job)->progress = progress_new(station_setup(private->station), job->console->options);
}

static Changes finish_opening(Job *job)
{
    Console *console = job->console;

    if (console->private->station == NULL)
        return CHANGED_ALL;
    console->setup = station_setup(console->private->station);
    /* For the engineer who starts it, who also finds them in the check of the bench. */
    g_printerr("%s", console->setup->warnings->str);
    console->simulated = station_is_simulated(console->private->station);
    console->defects = console->options->is_virtual ? circuit_defect_names(console->setup->board) : NULL;
    console->progress = ((OpeningJob *)job)->progress;
    console->private->seed = console->options->seed;
    return CHANGED_ALL;
}

void console_open(Console *console)
{
    if (console->activity != ACTIVITY_NONE)
        return;

    OpeningJob *opening = g_new0(OpeningJob, 1);
    opening->job = (Job){.work = open_station, .finish = finish_opening};
    forget_station(console);
    console_submit(console, ACTIVITY_OPENING, &opening->job);
    console_notify(console, CHANGED_ALL);
}

void console_confirm_safe(Job *job)
{
    g_autoptr(GError) error = NULL;

    if (job->console->private->station != NULL)
        station_disconnect(job->console->private->station);
    job->knows_outputs = true;
    if (!station_make_safe(job->console->options, &error))
        job->still_live = g_strdup(error->message);
}

void console_give_up(Console *console)
{
    if (console->activity == ACTIVITY_NONE)
        return;
    atomic_store(&console->private->control.stop, true);
    console->stopping = true;
    console_notify(console, CHANGED_STATE);
}

void console_stop(Console *console)
{
    if (console->insisting)
        return;
    if (console->activity != ACTIVITY_NONE) {
        console_give_up(console);
    } else if (console->still_live != NULL) {
        Job *job = g_new0(Job, 1);

        job->work = console_confirm_safe;
        console_submit(console, ACTIVITY_MAKING_SAFE, job);
    }
}

void console_set_defect(Console *console, const char *defect)
{
    if (console->activity != ACTIVITY_NONE)
        return;
    g_free(console->options->defect);
    console->options->defect = g_strdup(defect);
    console_notify(console, CHANGED_STATE);
}
