#include "station/coverage/study.h"

#include "fixtures/virtual/circuit/circuit.h"
#include "station/coverage/sole_catch.h"

/* Marginal boards lie evenly within this many U of a limit, on either side. */
#define MARGIN_IN_U 3.0
#define MARGINAL_TRIES 50
/* Seeds for one --seed, and where each population starts among them. */
#define SEEDS_IN_STUDY 3000000u
#define FIRST_MARGINAL_SEED 1000001u
#define PROGRESS_US 200000

typedef struct Work Work;

struct Work {
    bool (*do_job)(const Work *work, unsigned job, Setup *setup, GError **error);
    Study *study;
    GPtrArray *families; /* of arrays of Drift: the same part of each cell, moved the same way */
    guint total;
    gint next; /* this and `done` are atomic */
    gint done;
    GAsyncQueue *ended; /* gets each Worker as it ends */
};

typedef struct {
    Work *work;
    Setup *setup;
    GThread *thread;
    GError *error;
} Worker;

static Setup *load_setup(const Options *options, GError **error)
{
    g_autoptr(Setup) setup = setup_load(options, error);

    for (unsigned i = 0; setup != NULL && i < setup->plan->count; i++) {
        PlannedStep *step = &setup->plan->steps[i];
        bool reaches_outside = step_is(step->type, STEP_OF_USER) || g_str_has_prefix(step->name, "flash");

        if (reaches_outside && step->left_out == NULL)
            step->left_out = g_strdup("it needs an operator or another program");
    }
    return setup != NULL && plan_check_possible(setup->plan, setup->bench->name, error) ? g_steal_pointer(&setup)
                                                                                        : NULL;
}

/* Takes the name. */
static void add_defect(Study *study, char *name, const Drift *drift)
{
    if (study->request.pattern != NULL && !limits_name_matches(study->request.pattern, name)) {
        g_free(name);
        return;
    }

    StudiedDefect defect = {name, drift != NULL, drift != NULL ? *drift : (Drift){0},
                            g_new0(Trial, study->request.boards_per_defect)};
    g_array_append_val(study->defects, defect);
}

static GPtrArray *group_drifts(const GArray *drifts)
{
    GPtrArray *families = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    g_autoptr(GHashTable) by_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (guint i = 0; i < drifts->len; i++) {
        char *key = g_strdelimit(drift_name(&g_array_index(drifts, Drift, i)), "0123456789", '#');
        GArray *family = g_hash_table_lookup(by_name, key);

        if (family == NULL) {
            family = g_array_new(false, false, sizeof(Drift));
            g_ptr_array_add(families, family);
        }
        g_hash_table_insert(by_name, key, family);
        g_array_append_val(family, g_array_index(drifts, Drift, i));
    }
    return families;
}

static uint32_t seed_of(const Study *study, uint32_t number)
{
    return study->request.options->seed * SEEDS_IN_STUDY + number;
}

static char *draw_marginal_setting(const Work *work, uint32_t seed)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    char *setting = NULL;

    for (int i = 0; i < MARGINAL_TRIES && setting == NULL; i++) {
        const GArray *family = g_ptr_array_index(work->families, g_rand_int(random) % work->families->len);
        const Drift *drift = &g_array_index(family, Drift, g_rand_int(random) % family->len);

        setting = drift_setting(work->study->specification, drift, seed,
                                g_rand_double_range(random, -MARGIN_IN_U, MARGIN_IN_U), YARDSTICK_UNCERTAINTY);
    }
    return setting;
}

/* A defect's boards follow from its name, so that they are the same whichever others are studied. */
static Trial *prepare_defective(const Study *study, StudiedDefect *defect, unsigned board)
{
    Trial *trial = &defect->trials[board];

    trial->seed = seed_of(study, 2 * FIRST_MARGINAL_SEED + g_str_hash(defect->name) % 900000 + board);
    if (!defect->is_drift) {
        trial->defect = defect->name;
        return trial;
    }
    trial->setting =
        drift_setting(study->specification, &defect->drift, trial->seed, DRIFT_JUST_OUTSIDE, YARDSTICK_TOLERANCE);
    return trial->setting != NULL ? trial : NULL;
}

/* NULL if there is no such board. */
static Trial *prepare(const Work *work, unsigned job)
{
    const Study *study = work->study;
    const StudyRequest *request = &study->request;

    if (job < request->good_boards) {
        study->good[job].seed = seed_of(study, job + 1);
        return &study->good[job];
    }
    job -= request->good_boards;
    if (job < request->marginal_boards) {
        Trial *trial = &study->marginal[job];

        trial->seed = seed_of(study, FIRST_MARGINAL_SEED + job);
        trial->setting = draw_marginal_setting(work, trial->seed);
        return trial->setting != NULL ? trial : NULL;
    }
    job -= request->marginal_boards;
    return prepare_defective(study, &g_array_index(study->defects, StudiedDefect, job / request->boards_per_defect),
                             job % request->boards_per_defect);
}

static bool try_board(const Work *work, unsigned job, Setup *setup, GError **error)
{
    Trial *trial = prepare(work, job);

    if (trial == NULL)
        return true;
    trial->fixture_settings = work->study->request.options->settings;
    return trial_run(trial, setup, work->study->specification, error);
}

static bool try_without_step(const Work *work, unsigned job, Setup *setup, GError **error)
{
    return sole_catch_find(work->study, setup, job, &work->study->sole_catches[job], error);
}

static void *work_on(void *context)
{
    Worker *worker = context;
    Work *work = worker->work;

    for (guint job; (job = (guint)g_atomic_int_add(&work->next, 1)) < work->total; g_atomic_int_inc(&work->done)) {
        if (!work->do_job(work, job, worker->setup, &worker->error))
            break;
    }
    g_async_queue_push(work->ended, worker);
    return NULL;
}

static bool run_workers(Work *work, GError **error)
{
    const StudyRequest *request = &work->study->request;
    g_autofree Worker *workers = g_new0(Worker, request->threads);
    g_autoptr(GError) problem = NULL;
    unsigned running = 0;

    for (; running < request->threads; running++) {
        workers[running] = (Worker){.work = work, .setup = load_setup(request->options, &problem)};
        if (workers[running].setup == NULL)
            break;
        workers[running].thread = g_thread_new("coverage", work_on, &workers[running]);
    }
    while (running > 0) {
        Worker *worker = g_async_queue_timeout_pop(work->ended, PROGRESS_US);

        if (request->progress != NULL)
            request->progress((unsigned)g_atomic_int_get(&work->done), work->total);
        if (worker == NULL)
            continue;
        g_thread_join(worker->thread);
        setup_free(worker->setup);
        if (problem == NULL)
            problem = g_steal_pointer(&worker->error);
        g_clear_error(&worker->error);
        running--;
    }
    if (problem == NULL)
        return true;
    g_propagate_error(error, g_steal_pointer(&problem));
    return false;
}

static bool run_trials(Study *study, GError **error)
{
    const StudyRequest *request = &study->request;
    g_auto(GStrv) names = circuit_defect_names(study->setup->board);
    g_autoptr(GArray) drifts = drift_list(study->setup->board);
    g_autoptr(GPtrArray) families = group_drifts(drifts);
    g_autoptr(GAsyncQueue) ended = g_async_queue_new();

    for (GStrv name = names; *name != NULL; name++)
        add_defect(study, g_strdup(*name), NULL);
    for (guint i = 0; i < drifts->len; i++)
        add_defect(study, drift_name(&g_array_index(drifts, Drift, i)), &g_array_index(drifts, Drift, i));
    if (study->defects->len == 0)
        return bms_fail(error, BMS_ERROR_USAGE,
                        "--defects %s: the virtual %s has no such defect; see bms-station list defects",
                        request->pattern, study->setup->board->name);

    guint total = request->good_boards + request->marginal_boards + study->defects->len * request->boards_per_defect;
    unsigned steps = study->setup->plan->count;
    study->sole_catches = g_new0(char *, steps);
    return run_workers(
               &(Work){.do_job = try_board, .study = study, .families = families, .total = total, .ended = ended},
               error) &&
           run_workers(&(Work){.do_job = try_without_step, .study = study, .total = steps, .ended = ended}, error);
}

/* A board's own values are the study's to choose. */
static bool check_settings(char **settings, GError **error)
{
    for (; settings != NULL && *settings != NULL; settings++) {
        if (!imperfections_owns(*settings))
            return bms_fail(error, BMS_ERROR_USAGE, "--set %s: coverage sets only the values that begin with fixture.",
                            *settings);
    }
    return true;
}

Study *study_run(const StudyRequest *request, GError **error)
{
    if (!check_settings(request->options->settings, error))
        return NULL;

    g_autoptr(Study) study = g_new(Study, 1);

    *study = (Study){.request = *request,
                     .setup = load_setup(request->options, error),
                     .defects = g_array_new(false, false, sizeof(StudiedDefect)),
                     .good = g_new0(Trial, request->good_boards),
                     .marginal = g_new0(Trial, request->marginal_boards)};
    if (study->setup != NULL)
        study->specification = specification_load(request->options, error);
    return study->specification != NULL && run_trials(study, error) ? g_steal_pointer(&study) : NULL;
}

static void free_trials(Trial *trials, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        trial_clear(&trials[i]);
    g_free(trials);
}

void study_free(Study *study)
{
    for (guint i = 0; i < study->defects->len; i++) {
        StudiedDefect *defect = &g_array_index(study->defects, StudiedDefect, i);

        free_trials(defect->trials, study->request.boards_per_defect);
        g_free(defect->name);
    }
    g_array_unref(study->defects);
    for (unsigned i = 0; study->sole_catches != NULL && i < study->setup->plan->count; i++)
        g_free(study->sole_catches[i]);
    g_free(study->sole_catches);
    free_trials(study->good, study->request.good_boards);
    free_trials(study->marginal, study->request.marginal_boards);
    g_clear_pointer(&study->specification, specification_free);
    g_clear_pointer(&study->setup, setup_free);
    g_free(study);
}
