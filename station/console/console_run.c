/* From a scanned serial to its verdict. */
#include "station/console/console_private.h"

#include "common/serial.h"
#include "station/engine/reference_board.h"

typedef struct {
    Job job;
    char *scanned;
    char *serial;
    uint32_t seed;
    bool in_shift;
    unsigned attempt;
    bool capped;
    bool reached_bench;
    Record *record;
} RunJob;

/* What the worker has to tell of a run under way. */
typedef struct {
    Console *console;
    const PlannedStep *step;
    Record *results; /* holds just the step that has ended */
    unsigned attempt;
    bool live;
    char *question;
    double time_s;
} News;

static void post_news(const RunJob *run, GSourceOnceFunc deliver, News news)
{
    news.console = run->job.console;
    news.time_s = console_now_s();
    console_post(deliver, g_memdup2(&news, sizeof news));
}

static void deliver_attempt(gpointer data)
{
    g_autofree News *news = data;

    news->console->board.attempt = news->attempt;
    console_notify(news->console, CHANGED_STATE);
}

static void deliver_step_began(gpointer data)
{
    g_autofree News *news = data;

    progress_begin_step(news->console->progress, news->step, news->time_s);
    console_notify(news->console, CHANGED_STATE);
}

static void deliver_step_ended(gpointer data)
{
    g_autofree News *news = data;
    g_autoptr(Record) results = news->results;
    RecordStep *step = g_ptr_array_steal_index(results->steps, 0);

    progress_end_step(news->console->progress, news->step, step->verdict, news->time_s);
    g_ptr_array_add(news->console->board.record->steps, step);
    console_notify(news->console, CHANGED_RESULTS);
}

static void deliver_live(gpointer data)
{
    g_autofree News *news = data;

    news->console->live = news->live;
    if (!news->live)
        g_clear_pointer(&news->console->still_live, g_free);
    console_notify(news->console, CHANGED_STATE);
}

static void deliver_question(gpointer data)
{
    g_autofree News *news = data;

    g_free(news->console->question);
    news->console->question = news->question;
    news->console->asked_s = console_now_s();
    console_notify(news->console, CHANGED_STATE);
}

static Record *copy_step(const RecordStep *step)
{
    Record *holder = record_new(NULL, NULL, NULL, NULL, false);
    RecordStep *copy = record_add_step(holder, step->name, step->start_s);

    copy->verdict = step->verdict;
    copy->duration_s = step->duration_s;
    for (guint i = 0; i < step->rows->len; i++) {
        RecordRow row = g_array_index(step->rows, RecordRow, i);

        row.measurement = g_strdup(row.measurement);
        row.limit_source = g_strdup(row.limit_source);
        row.note = g_strdup(row.note);
        g_array_append_val(copy->rows, row);
    }
    for (guint i = 0; i < step->curves->len; i++) {
        RecordCurve curve = g_array_index(step->curves, RecordCurve, i);

        curve.name = g_strdup(curve.name);
        curve.values = g_array_copy(curve.values);
        g_array_append_val(copy->curves, curve);
    }
    return holder;
}

static void on_step_began(void *context, const PlannedStep *step)
{
    post_news(context, deliver_step_began, (News){.step = step});
}

static void on_step_ended(void *context, const PlannedStep *step, const RecordStep *result)
{
    RunJob *run = context;

    run->reached_bench = true;
    if (step != NULL)
        post_news(run, deliver_step_ended, (News){.step = step, .results = copy_step(result)});
}

static void on_live(void *context, bool live)
{
    post_news(context, deliver_live, (News){.live = live});
}

static void on_ask(void *context, const char *question)
{
    const RunJob *run = context;

    atomic_store(&run->job.console->private->answer, ANSWER_NONE);
    post_news(run, deliver_question, (News){.question = g_strdup(question)});
}

static Answer on_answer(void *context)
{
    const RunJob *run = context;

    return atomic_load(&run->job.console->private->answer);
}

bool console_takes_answer(const Console *console)
{
    return console->question != NULL && !console->stopping &&
           console_now_s() > console->asked_s + CONSOLE_READING_TIME_S;
}

void console_answer(Console *console, bool yes)
{
    if (!console_takes_answer(console))
        return;
    g_clear_pointer(&console->question, g_free);
    atomic_store(&console->private->answer, yes ? ANSWER_YES : ANSWER_NO);
    console_notify(console, CHANGED_STATE);
}

/* A reference board is no product: it is never a retest, and no part of the shift. */
static bool count_attempts(RunJob *run, Store *store, GError **error)
{
    const Console *console = run->job.console;
    const ReferencePlace place = reference_board_place(console->setup, console->simulated);
    g_autoptr(GPtrArray) history = store_history(store, run->serial, error);
    bool is_reference = false;

    if (history == NULL || !references_include(store, &place, run->serial, &is_reference, error))
        return false;
    run->in_shift &= !is_reference;
    run->attempt = is_reference ? 1 : shift_attempts_in(history, place.board, place.simulated) + 1;
    run->capped = run->in_shift && run->attempt > console->max_attempts;
    return true;
}

static void test_board(Job *job)
{
    RunJob *run = (RunJob *)job;
    Station *station = job->console->private->station;
    const RunListener listener = {.step_began = on_step_began,
                                  .step_ended = on_step_ended,
                                  .live = on_live,
                                  .ask = on_ask,
                                  .answer = on_answer,
                                  .context = run};

    if (!count_attempts(run, station_store(station), &job->error) || run->capped)
        return;
    post_news(run, deliver_attempt, (News){.attempt = run->attempt});
    run->record = station_run(station, run->scanned, run->seed, &listener, &job->error);
    if (run->record != NULL) {
        /* Without this fact the run may not have touched a bench that was in use: only on_live() ends a warning. */
        job->still_live = g_strdup(record_fact(run->record, RUN_FACT_STILL_LIVE));
        job->knows_outputs = job->still_live != NULL;
    } else if (run->reached_bench) {
        console_confirm_safe(job);
    }
}

static void choose_usual_steps(const Console *console)
{
    plan_choose(console->setup->plan, (const char *const *)console->options->only,
                (const char *const *)console->options->skip, NULL);
}

static Changes finish_test(Job *job)
{
    RunJob *run = (RunJob *)job;
    Console *console = job->console;
    BoardUnderTest *board = &console->board;

    record_free(board->record);
    board->record = run->record;
    board->attempt = run->attempt;
    if (run->record != NULL) {
        board->outcome = OUTCOME_STORED;
        console->private->seed++;
        if (run->in_shift)
            shift_add(&console->shift, run->record, run->attempt);
    } else {
        board->outcome = run->capped ? OUTCOME_TOO_MANY_ATTEMPTS : OUTCOME_NO_VERDICT;
        if (job->error != NULL && bms_error_is(job->error, BMS_ERROR_REFUSED))
            board->outcome = OUTCOME_NOT_ALLOWED;
        board->problem = job->error != NULL ? g_strdup(job->error->message) : NULL;
        progress_restart(console->progress);
    }
    choose_usual_steps(console);
    console->options->reassign = false;
    g_clear_pointer(&console->question, g_free);
    g_clear_error(&job->error);
    g_free(run->scanned);
    g_free(run->serial);
    return CHANGED_RESULTS;
}

void console_dismiss(Console *console)
{
    if (console->activity == ACTIVITY_TESTING)
        return;
    g_free(console->board.serial);
    g_free(console->board.problem);
    g_clear_pointer(&console->board.record, record_free);
    console->board = (BoardUnderTest){0};
    g_clear_pointer(&console->ignored_scan, g_free);
    if (console->progress != NULL)
        progress_restart(console->progress);
    console_notify(console, CHANGED_RESULTS);
}

static void refuse(Console *console, Outcome outcome, const GError *reason)
{
    console->board.outcome = outcome;
    console->board.problem = g_strdup(reason->message);
    console_notify(console, CHANGED_RESULTS);
}

/* The last verdict goes first, even if the serial is refused: it must not be taken for this board's. */
static bool admit(Console *console, const char *scanned)
{
    g_autoptr(GError) error = NULL;

    console_dismiss(console);
    console->board.serial = setup_read_serial(console->setup, scanned, &error);
    if (console->board.serial != NULL)
        return true;
    console->board.serial = serial_label_shown(scanned);
    refuse(console, OUTCOME_BAD_SERIAL, error);
    return false;
}

static void start(Console *console, const char *scanned, bool in_shift)
{
    RunJob *run = g_new(RunJob, 1);

    *run = (RunJob){.job = {.work = test_board, .finish = finish_test},
                    .scanned = g_strdup(scanned),
                    .serial = g_strdup(console->board.serial),
                    .seed = console->private->seed,
                    .in_shift = in_shift};
    console->board.record = record_new(run->serial, NULL, NULL, NULL, console->simulated);
    progress_restart(console->progress);
    console_submit(console, ACTIVITY_TESTING, &run->job);
}

void console_scan(Console *console, const char *serial, bool began_while_busy)
{
    if (began_while_busy || console->activity != ACTIVITY_NONE) {
        g_free(console->ignored_scan);
        console->ignored_scan = serial_label_shown(serial);
        console_notify(console, CHANGED_STATE);
    } else if (admit(console, serial)) {
        start(console, serial, true);
    }
}

void console_run_steps(Console *console, const char *serial, const char *const *steps)
{
    g_autoptr(GError) error = NULL;

    if (console->activity != ACTIVITY_NONE || !admit(console, serial))
        return;
    if (plan_choose(console->setup->plan, steps, NULL, &error) &&
        plan_check_possible(console->setup->plan, console->setup->bench->name, &error)) {
        start(console, serial, false);
        return;
    }
    choose_usual_steps(console);
    refuse(console, OUTCOME_NO_VERDICT, error);
}

void console_reassign(Console *console, const char *serial)
{
    if (console->activity != ACTIVITY_NONE || !admit(console, serial))
        return;
    console->options->reassign = true;
    start(console, serial, false);
}
