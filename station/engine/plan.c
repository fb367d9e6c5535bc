#include "station/engine/plan.h"

#include <string.h>

#include "common/suggestion.h"
#include "station/engine/plan_reach.h"
#include "station/steps/catalogue.h"
#include "station/steps/methods/bring_up.h"

static void clear_declared(gpointer declared)
{
    g_free(((Declared *)declared)->name);
}

PlannedStep *plan_find(const Plan *plan, const char *name)
{
    for (unsigned i = 0; i < plan->count; i++) {
        if (strcmp(plan->steps[i].name, name) == 0)
            return &plan->steps[i];
    }
    return NULL;
}

bool plan_step_needs(const PlannedStep *step, const PlannedStep *earlier)
{
    return (step->type->needs & earlier->type->yields) != 0;
}

static PlannedStep read_step(const BoardFile *board, const StepType *type, const char *name)
{
    PlannedStep step = {
        .type = type,
        .section = g_strconcat("step.", name, NULL),
        .own_settings = g_malloc0(type->settings.size),
        .measurements = g_array_new(FALSE, FALSE, sizeof(Declared)),
        .elsewhere = g_ptr_array_new_with_free_func(g_free),
        .limits = g_array_new(FALSE, FALSE, sizeof(Limit)),
    };

    step.name = step_name_in(step.section);
    step.settings = type->settings.fixed != NULL ? type->settings.fixed : step.own_settings;
    g_array_set_clear_func(step.measurements, clear_declared);
    ini_has_section(board->ini, step.section);
    if (type->settings.read != NULL)
        type->settings.read(board->ini, step.section, board, step.own_settings);
    return step;
}

static void clear_step(PlannedStep *step)
{
    if (step->type->settings.clear != NULL)
        step->type->settings.clear(step->own_settings);
    g_free(step->own_settings);
    g_free(step->section);
    g_array_unref(step->measurements);
    g_ptr_array_unref(step->elsewhere);
    g_array_unref(step->limits);
    g_free(step->unlimited);
    g_free(step->left_out);
    g_free(step->impossible);
}

static void check_yields(const Plan *plan, const StepType *type, const char *name)
{
    unsigned missing = type->needs;

    for (const PlannedStep *earlier = plan->steps; earlier < plan->steps + plan->count; earlier++) {
        missing &= ~earlier->type->yields;
        if (step_is(earlier->type, STEP_CHANGES_BOARD) && (earlier->type->uses & type->yields) != 0)
            ini_reject(plan->board->ini, "plan", "steps", "the step %s must come before %s", name, earlier->name);
    }
    if (missing != 0)
        ini_reject(plan->board->ini, "plan", "steps", "the step %s needs %s before it", name,
                   step_type_yielding(missing)->name);
}

static void add_step(Plan *plan, const BoardFile *board, const char *name)
{
    const StepType *type = step_type_find(name);

    if (type == NULL) {
        g_autofree char *names = step_type_names();

        ini_reject(board->ini, "plan", "steps", "there is no step \"%s\"; the steps are %s%s", name, names,
                   suggest_listed(name, names).text);
        return;
    }
    if (!board->firmware.present && type->without_firmware != NULL)
        type = type->without_firmware;
    if (plan_find(plan, name) != NULL)
        ini_reject(board->ini, "plan", "steps",
                   type == &STEP_CONTACTS ? "the step %s must come once, before any that measures"
                                          : "the step %s is listed twice",
                   name);
    if (step_is(type, STEP_FIRST) && plan->count > 0)
        ini_reject(board->ini, "plan", "steps", "the step %s must be the first", name);
    if (plan->count > 0 && step_is(plan->steps[plan->count - 1].type, STEP_LAST_AFTER_PASS))
        ini_reject(board->ini, "plan", "steps", "the step %s must be the last", plan->steps[plan->count - 1].name);
    if (step_is(type, STEP_LAST_AFTER_PASS) && plan->count == 0)
        ini_reject(board->ini, "plan", "steps", "the step %s needs a test before it", name);
    if (type->board_lacks != NULL && type->board_lacks(board) != NULL)
        ini_reject(board->ini, "plan", "steps", "the step %s needs a board with %s", name, type->board_lacks(board));
    check_yields(plan, type, name);
    plan->steps[plan->count++] = read_step(board, type, name);
}

/* `next` is NULL at the plan's end. */
static bool rests_on_contacts(const StepType *next)
{
    return next != NULL && !step_is(next, STEP_BEFORE_CONTACTS | STEP_FIRST | STEP_LAST_AFTER_PASS | STEP_OF_USER);
}

static bool ends_testing(const StepType *next)
{
    return next == NULL || step_is(next, STEP_LAST_AFTER_PASS);
}

/* The steps that a plan gets even if it does not name them, once it has what they need. */
static const struct {
    const StepType *type;
    bool (*goes_before)(const StepType *next);
} IMPLIED[] = {
    {&STEP_CONTACTS, rests_on_contacts},
    {&STEP_RETENTION, ends_testing},
};

static void add_implied(Plan *plan, const StepType *next)
{
    unsigned yielded = 0;

    for (unsigned i = 0; i < plan->count; i++)
        yielded |= plan->steps[i].type->yields;
    for (size_t i = 0; i < G_N_ELEMENTS(IMPLIED); i++) {
        const StepType *type = IMPLIED[i].type;

        if (plan_find(plan, type->name) == NULL && (type->needs & ~yielded) == 0 && IMPLIED[i].goes_before(next))
            add_step(plan, plan->board, type->name);
    }
}

static void add_steps(Plan *plan, const char *const *names)
{
    for (; *names != NULL; names++) {
        if (step_type_find(*names) != NULL)
            add_implied(plan, step_type_find(*names));
        add_step(plan, plan->board, *names);
    }
    add_implied(plan, NULL);
}

/* A step may be taken out of the list while its section stays. */
static void accept_unused_sections(const Plan *plan, const BoardFile *board)
{
    g_auto(GStrv) sections = ini_sections(board->ini);

    for (GStrv section = sections; *section != NULL; section++) {
        const StepType *type = g_str_has_prefix(*section, "step.") ? step_type_find(step_name_in(*section)) : NULL;

        if (type != NULL && plan_find(plan, step_name_in(*section)) == NULL)
            ini_ignore_section(board->ini, *section);
    }
}

/* Two rows of one name could not be told apart in a report. */
static void reject_repeated_measurements(const Plan *plan, const BoardFile *board)
{
    g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);

    for (unsigned i = 0; i < plan->count; i++) {
        for (guint j = 0; j < plan->steps[i].measurements->len; j++) {
            char *name = g_array_index(plan->steps[i].measurements, Declared, j).name;

            if (!g_hash_table_add(names, name))
                ini_reject(board->ini, plan->steps[i].section, NULL, "the plan measures %s twice", name);
        }
    }
}

static void fit_to_bench(Plan *plan, const Equipment *equipment, PlannedStep *step)
{
    Outline outline = {equipment, equipment->board, step->settings, step->measurements, step->elsewhere};
    g_autoptr(GError) reason = NULL;
    bool has_power = bring_up_is_possible(equipment, &reason);

    step->type->declare(&outline, has_power ? &reason : NULL);
    for (const PlannedStep *earlier = plan->steps; earlier < step; earlier++) {
        if (earlier->impossible != NULL && plan_step_needs(step, earlier)) {
            step->impossible = g_strdup_printf("it needs %s", earlier->name);
            return;
        }
    }
    step->impossible = reason != NULL ? g_strdup(reason->message) : NULL;
    step->drops_out = bms_error_is(reason, BMS_ERROR_BENCH);
}

Plan *plan_new(const Equipment *equipment, GError **error)
{
    const BoardFile *board = equipment->board;
    g_auto(GStrv) names = ini_words(board->ini, "plan", "steps", NULL);
    g_autoptr(Plan) plan = g_new0(Plan, 1);

    if (names[0] == NULL)
        ini_reject(board->ini, "plan", "steps", "the plan has no steps");
    plan->board = board;
    plan->metered_by_hand = equipment_meters_by_hand(equipment);
    plan->steps = g_new0(PlannedStep, g_strv_length(names) + G_N_ELEMENTS(IMPLIED));
    afe_of(board)->check_settings(board);
    add_steps(plan, (const char *const *)names);
    accept_unused_sections(plan, board);
    if (!ini_finish(board->ini, error))
        return NULL;
    for (unsigned i = 0; i < plan->count; i++)
        fit_to_bench(plan, equipment, &plan->steps[i]);
    reject_repeated_measurements(plan, board);
    return ini_check(board->ini, error) ? g_steal_pointer(&plan) : NULL;
}

void plan_free(Plan *plan)
{
    for (unsigned i = 0; i < plan->count; i++)
        clear_step(&plan->steps[i]);
    g_free(plan->steps);
    g_free(plan);
}

bool plan_takes_built_in(const Declared *declared, const Limits *limits)
{
    return declared->built_in.row != NULL && !limits_know(limits, declared->name);
}

static Limit built_in_limit(const Declared *declared)
{
    const BuiltInLimit *own = &declared->built_in;

    return (Limit){.measurement = (char *)own->row,
                   .low = own->low,
                   .high = own->high,
                   .unit = declared->unit,
                   .guard = 1,
                   .source = (char *)own->source,
                   .built_in = true};
}

static void apply_to_step(PlannedStep *step, const Limits *limits)
{
    g_clear_pointer(&step->unlimited, g_free);
    g_array_set_size(step->limits, step->measurements->len);
    for (guint i = 0; i < step->measurements->len; i++) {
        const Declared *declared = &g_array_index(step->measurements, Declared, i);
        Limit *limit = &g_array_index(step->limits, Limit, i);
        g_autoptr(GError) problem = NULL;

        if (declared->is_proof)
            *limit = (Limit){.measurement = declared->name, .low = 1, .high = 1, .unit = UNIT_COUNT, .guard = 1};
        else if (plan_takes_built_in(declared, limits))
            *limit = built_in_limit(declared);
        if (declared->is_proof || plan_takes_built_in(declared, limits) ||
            limits_find(limits, declared->name, declared->unit, limit, &problem))
            continue;
        *limit = (Limit){.low = -INFINITY, .high = INFINITY, .unit = declared->unit};
        if (step->unlimited == NULL)
            step->unlimited = g_strdup(problem->message);
    }
}

bool plan_apply_limits(Plan *plan, const Limits *limits, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(512, g_free, TRUE);

    for (unsigned i = 0; i < plan->count; i++) {
        const PlannedStep *step = &plan->steps[i];

        for (guint j = 0; j < step->measurements->len; j++)
            g_ptr_array_add(names, g_strdup(g_array_index(step->measurements, Declared, j).name));
        for (guint j = 0; j < step->elsewhere->len; j++)
            g_ptr_array_add(names, g_strdup(step->elsewhere->pdata[j]));
        apply_to_step(&plan->steps[i], limits);
    }
    plan_reach_rule_out(plan);
    return limits_check_all_used(limits, (const char *const *)names->pdata, error);
}

static char *step_names(const Plan *plan, bool impossible_only, const char *separator)
{
    GString *names = g_string_new(NULL);

    for (unsigned i = 0; i < plan->count; i++) {
        if (!impossible_only || plan->steps[i].impossible != NULL)
            g_string_append_printf(names, "%s%s", names->len > 0 ? separator : "", plan->steps[i].name);
    }
    return g_string_free(names, FALSE);
}

/* Sets `named[i]` for each step that the lists name. */
static bool mark_named(const Plan *plan, const char *option, const char *const *lists, bool *named, GError **error)
{
    g_autofree char *joined = lists != NULL ? g_strjoinv(",", (GStrv)lists) : g_strdup("");
    g_auto(GStrv) names = g_strsplit(joined, ",", -1);

    for (GStrv name = names; *name != NULL; name++) {
        const PlannedStep *step = plan_find(plan, g_strstrip(*name));

        if (step == NULL) {
            g_autofree char *known = step_names(plan, false, ", ");

            return bms_fail(error, BMS_ERROR_USAGE, "%s: this board has no step \"%s\"; its steps are %s%s", option,
                            *name, known, suggest_listed(*name, known).text);
        }
        named[step - plan->steps] = true;
    }
    return true;
}

static bool keep_contact_check(Plan *plan, const bool *skipped, GError **error)
{
    PlannedStep *contacts = plan_find(plan, STEP_CONTACTS.name);

    for (const PlannedStep *step = plan->steps; step < plan->steps + plan->count; step++) {
        if (step->left_out != NULL || !rests_on_contacts(step->type) ||
            (plan->metered_by_hand && step_is(step->type, STEP_METERS_NO_CELL)))
            continue;
        if (skipped[contacts - plan->steps])
            return bms_fail(error, BMS_ERROR_USAGE, "--skip: %s cannot be left out, since %s rests on it",
                            contacts->name, step->name);
        g_clear_pointer(&contacts->left_out, g_free);
    }
    return true;
}

bool plan_choose(Plan *plan, const char *const *only, const char *const *skip, GError **error)
{
    g_autofree bool *wanted = g_new0(bool, plan->count);
    g_autofree bool *skipped = g_new0(bool, plan->count);
    bool any = false;

    if (!mark_named(plan, "--only", only, wanted, error) || !mark_named(plan, "--skip", skip, skipped, error))
        return false;
    for (unsigned i = plan->count; i-- > 0;) {
        for (unsigned earlier = 0; earlier < i; earlier++)
            wanted[earlier] |= wanted[i] && plan_step_needs(&plan->steps[i], &plan->steps[earlier]);
    }
    for (unsigned i = 0; i < plan->count; i++) {
        PlannedStep *step = &plan->steps[i];

        g_clear_pointer(&step->left_out, g_free);
        if (skipped[i] || (only != NULL && !wanted[i]))
            step->left_out = g_strdup("left out on request");
        else if ((step->drops_out && only == NULL) || (step->impossible != NULL && plan->only_possible))
            step->left_out = g_strconcat("left out: ", step->impossible, NULL);
        else if (step->unlimited != NULL && plan->only_possible)
            step->left_out = g_strconcat("left out: ", step->unlimited, NULL);
        for (const PlannedStep *earlier = plan->steps; earlier < step && step->left_out == NULL; earlier++) {
            if (earlier->left_out != NULL && plan_step_needs(step, earlier))
                step->left_out = g_strdup_printf("left out: it needs %s", earlier->name);
        }
        if (step->left_out == NULL && step->unlimited != NULL)
            return bms_fail(error, BMS_ERROR_USAGE, "%s", step->unlimited);
        any |= step->left_out == NULL;
    }
    return (any || bms_fail(error, BMS_ERROR_USAGE,
                            plan->only_possible ? "this bench can do none of the chosen steps; see bms-station check"
                                                : "--only and --skip leave no step to run")) &&
           keep_contact_check(plan, skipped, error);
}

bool plan_check_possible(const Plan *plan, const char *bench_name, GError **error)
{
    g_autoptr(GString) reasons = g_string_new(NULL);
    g_autofree char *names = step_names(plan, true, ",");
    unsigned impossible = 0;

    while (impossible < plan->count && plan->steps[impossible].impossible != NULL)
        impossible++;
    if (impossible == plan->count)
        return bms_fail(error, BMS_ERROR_USAGE, "the bench %s can do no step of this board: %s", bench_name,
                        plan->steps[0].impossible);
    for (unsigned i = 0; i < plan->count; i++) {
        const PlannedStep *step = &plan->steps[i];

        if (step->left_out == NULL && step->impossible != NULL)
            g_string_append_printf(reasons, "  %s: %s\n", step->name, step->impossible);
    }
    if (reasons->len == 0)
        return true;
    return bms_fail(
        error, BMS_ERROR_USAGE,
        "the bench %s cannot do these steps:\n%sFor a PARTIAL run of the rest, add --possible, or --skip %s",
        bench_name, reasons->str, names);
}

bool plan_vouches_for_serial(const Plan *plan)
{
    const PlannedStep *writing = plan_find(plan, STEP_WRITE_CALIBRATION.name);
    g_autofree char *left_out = plan_left_out(plan);

    return left_out[0] == '\0' || (writing != NULL && writing->left_out == NULL);
}

char *plan_built_in_limits(const Plan *plan)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(8, NULL, TRUE);

    for (const PlannedStep *step = plan->steps; step < plan->steps + plan->count; step++) {
        for (guint i = 0; i < step->limits->len && step->left_out == NULL; i++) {
            const Limit *limit = &g_array_index(step->limits, Limit, i);

            if (limit->built_in && !g_ptr_array_find_with_equal_func(names, limit->measurement, g_str_equal, NULL))
                g_ptr_array_add(names, limit->measurement);
        }
    }
    return names->len > 0 ? g_strjoinv(", ", (GStrv)names->pdata) : NULL;
}

char *plan_left_out(const Plan *plan)
{
    GString *names = g_string_new(NULL);

    for (unsigned i = 0; i < plan->count; i++) {
        if (plan->steps[i].left_out != NULL)
            g_string_append_printf(names, "%s%s", names->len > 0 ? "," : "", plan->steps[i].name);
    }
    return g_string_free(names, FALSE);
}
