#include "station/console/progress.h"

#include "station/engine/connection.h"
#include "station/engine/run.h"

/* For a step that the rehearsal did not reach. */
#define GUESS_S 2.0

static Record *rehearse(const Options *options)
{
    const Options nominal = {
        .board = options->board, .bench = options->bench, .limits = options->limits, .is_virtual = true};
    g_autoptr(Setup) setup = setup_load(&nominal, NULL);
    g_autoptr(Connection) connection = setup != NULL ? connection_new(setup, &nominal, 0, NULL, NULL) : NULL;
    Record *record = record_new("rehearsal", "", "", "", true);

    if (connection == NULL)
        return record;
    for (PlannedStep *step = setup->plan->steps; step < setup->plan->steps + setup->plan->count; step++) {
        /* A user's own step would put a real question, or start a real program. */
        if (step->left_out == NULL && (step->impossible != NULL || step_is(step->type, STEP_OF_USER)))
            step->left_out = g_strdup("not rehearsed");
    }
    run_execute(&(RunInputs){.setup = setup,
                             .fixture = connection->fixture,
                             .clock = connection->clock,
                             .today = setup_today(),
                             .keep_going = true},
                record);
    return record;
}

Progress *progress_new(const Setup *setup, const Options *options)
{
    g_autoptr(Record) rehearsal = rehearse(options);
    Progress *progress = g_new(Progress, 1);
    double speed = options->is_virtual && options->pace > 0 ? options->pace : 1;

    *progress = (Progress){setup->plan, g_new0(StepProgress, setup->plan->count)};
    for (unsigned i = 0; i < setup->plan->count; i++)
        progress->steps[i].expected_s = GUESS_S / speed;
    for (guint i = 0; i < rehearsal->steps->len; i++) {
        const RecordStep *step = g_ptr_array_index(rehearsal->steps, i);
        const PlannedStep *planned = plan_find(setup->plan, step->name);

        if (planned != NULL && step->verdict != VERDICT_SKIPPED)
            progress->steps[planned - setup->plan->steps].expected_s = step->duration_s / speed;
    }
    progress_restart(progress);
    return progress;
}

void progress_free(Progress *progress)
{
    g_free(progress->steps);
    g_free(progress);
}

void progress_restart(Progress *progress)
{
    for (unsigned i = 0; i < progress->plan->count; i++) {
        progress->steps[i] = (StepProgress){.chosen = progress->plan->steps[i].left_out == NULL,
                                            .expected_s = progress->steps[i].expected_s};
    }
}

void progress_begin_step(Progress *progress, const PlannedStep *step, double now_s)
{
    StepProgress *state = &progress->steps[step - progress->plan->steps];

    state->begun = true;
    state->began_s = now_s;
}

static bool is_under_way(const StepProgress *step)
{
    return step->begun && step->verdict == VERDICT_RUNNING;
}

/* Steps that are under way together have each an equal part of the time. */
void progress_end_step(Progress *progress, const PlannedStep *step, Verdict verdict, double now_s)
{
    StepProgress *state = &progress->steps[step - progress->plan->steps];
    unsigned together = 1;

    state->verdict = verdict;
    if (!state->begun)
        return;
    for (unsigned i = 0; i < progress->plan->count; i++)
        together += is_under_way(&progress->steps[i]);

    double own_s = (now_s - state->began_s) / together;
    if (verdict == VERDICT_PASS)
        state->expected_s = own_s;
    for (unsigned i = 0; i < progress->plan->count; i++)
        progress->steps[i].began_s += is_under_way(&progress->steps[i]) ? own_s : 0;
}

const PlannedStep *progress_current_step(const Progress *progress)
{
    for (unsigned i = 0; i < progress->plan->count; i++) {
        if (is_under_way(&progress->steps[i]))
            return &progress->plan->steps[i];
    }
    return NULL;
}

double progress_left_s(const Progress *progress, double now_s)
{
    double left_s = 0;
    double under_way_s = 0;
    double began_s = now_s;

    for (unsigned i = 0; i < progress->plan->count; i++) {
        const StepProgress *step = &progress->steps[i];

        if (is_under_way(step)) {
            under_way_s += step->expected_s;
            began_s = fmin(began_s, step->began_s);
        } else if (step->chosen && step->verdict == VERDICT_RUNNING) {
            left_s += step->expected_s;
        }
    }
    return left_s + fmax(0, under_way_s - (now_s - began_s));
}

double progress_fraction(const Progress *progress, double now_s)
{
    double total_s = 0;

    for (unsigned i = 0; i < progress->plan->count; i++)
        total_s += progress->steps[i].chosen ? progress->steps[i].expected_s : 0;
    return total_s > 0 ? 1 - progress_left_s(progress, now_s) / total_s : 0;
}
