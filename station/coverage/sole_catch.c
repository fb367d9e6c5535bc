#include "station/coverage/sole_catch.h"

#include "station/steps/catalogue.h"

static bool run_again(const Study *study, const Setup *setup, const Trial *like, Verdict *verdict, GError **error)
{
    Trial trial = {.seed = like->seed,
                   .defect = like->defect,
                   .setting = g_strdup(like->setting),
                   .fixture_settings = study->request.options->settings};
    bool ran = trial_run(&trial, setup, study->specification, error);

    *verdict = trial.verdict;
    trial_clear(&trial);
    return ran;
}

static const Trial *harmful_catch(const Study *study, const StudiedDefect *defect, const char *step)
{
    for (const Trial *trial = defect->trials; trial < defect->trials + study->request.boards_per_defect; trial++) {
        if (trial->harm.mode != NULL && trial->verdict == VERDICT_FAIL && g_strcmp0(trial->step, step) == 0)
            return trial;
    }
    return NULL;
}

static bool search(const Study *study, const Setup *setup, const char *step, char **found, GError **error)
{
    const Trial *caught = NULL;
    Verdict verdict;

    for (guint i = 0; i < study->defects->len; i++) {
        const StudiedDefect *defect = &g_array_index(study->defects, StudiedDefect, i);
        const Trial *trial = harmful_catch(study, defect, step);

        if (trial == NULL)
            continue;
        caught = trial;
        if (!run_again(study, setup, trial, &verdict, error))
            return false;
        if (verdict != VERDICT_FAIL) {
            *found = g_strconcat(defect->name, verdict == VERDICT_ERROR ? " reads as a bench error" : " escapes", NULL);
            return true;
        }
    }
    if (caught == NULL)
        return true;
    /* They may all have failed only for want of the step. */
    if (!run_again(study, setup, &(Trial){.seed = caught->seed}, &verdict, error))
        return false;
    *found = verdict == VERDICT_FAIL ? g_strdup("a good board fails") : NULL;
    return true;
}

static bool is_needed(const Plan *plan, const PlannedStep *step)
{
    for (unsigned i = 0; i < plan->count; i++) {
        if (plan->steps[i].left_out == NULL && plan_step_needs(&plan->steps[i], step))
            return true;
    }
    return step->type == &STEP_CONTACTS;
}

bool sole_catch_find(const Study *study, Setup *setup, unsigned step, char **found, GError **error)
{
    PlannedStep *planned = &setup->plan->steps[step];

    *found = NULL;
    if (planned->left_out != NULL)
        return true;
    planned->left_out = g_strdup("left out to see what it is for");

    bool searched = search(study, setup, planned->name, found, error);
    g_clear_pointer(&planned->left_out, g_free);
    if (*found == NULL && is_needed(setup->plan, planned))
        *found = g_strdup("later steps cannot run");
    return searched;
}
