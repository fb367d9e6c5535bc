#include "station/coverage/sole_catch.h"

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
    Verdict verdict;

    if (!run_again(study, setup, &(Trial){0}, &verdict, error))
        return false;
    if (verdict == VERDICT_FAIL)
        *found = g_strdup("a good board fails");
    for (guint i = 0; i < study->defects->len && *found == NULL; i++) {
        const StudiedDefect *defect = &g_array_index(study->defects, StudiedDefect, i);
        const Trial *caught = harmful_catch(study, defect, step);

        if (caught != NULL && !run_again(study, setup, caught, &verdict, error))
            return false;
        if (caught != NULL && verdict != VERDICT_FAIL)
            *found = g_strconcat(defect->name, verdict == VERDICT_ERROR ? " reads as a bench error" : " escapes", NULL);
    }
    return true;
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
    return searched;
}
