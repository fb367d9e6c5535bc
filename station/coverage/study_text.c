#include "station/coverage/study_report.h"

#include <math.h>

#include "reports/text/text_table.h"
#include "station/coverage/outcome.h"

typedef struct {
    unsigned count;
    unsigned total;
} Share;

static void tally(Share *share, bool applies, bool holds)
{
    share->total += applies;
    share->count += applies && holds;
}

static NumberText percent(double share, int decimals)
{
    return number_text_fixed(100 * share, decimals);
}

static void write_share(GString *text, const char *title, Share share)
{
    g_string_append_printf(text, "%-46s %u of %u", title, share.count, share.total);
    if (share.total > 0)
        g_string_append_printf(text, ", %s %%", percent((double)share.count / share.total, 2).text);
    g_string_append_c(text, '\n');
}

static const StudiedDefect *defect_at(const Study *study, guint index)
{
    return &g_array_index(study->defects, StudiedDefect, index);
}

static void write_defect_shares(const Study *study, GString *text)
{
    Share harmful = {0}, reachable = {0};
    Share breaking = {0}, visible = {0}, protecting = {0}, all = {0}, diagnosed = {0}, errors = {0}, abuses = {0};

    for (guint i = 0; i < study->defects->len; i++) {
        Outcome outcome = outcome_of(study, defect_at(study, i));

        if (outcome.boards == 0)
            continue;
        tally(&harmful, outcome.harmful, outcome.detected);
        tally(&reachable, outcome.harmful && outcome_reason(&outcome) == NULL, outcome.detected);
        tally(&breaking, outcome.breaks_spec, outcome.detected);
        tally(&visible, outcome.breaks_spec && outcome_reason(&outcome) == NULL, outcome.detected);
        tally(&protecting, outcome.defeats_protection, outcome.detected);
        tally(&all, true, outcome.detected);
        tally(&diagnosed, outcome.detected, outcome.diagnosed);
        tally(&errors, true, outcome.bench_error);
        tally(&abuses, true, outcome.abuse);
    }
    write_share(text, "Caught, of all defects:", all);
    write_share(text, "Caught, of harmful defects:", harmful);
    write_share(text, "  of those within this bench's reach:", reachable);
    write_share(text, "Caught, of defects that break a specification:", breaking);
    write_share(text, "  of those that this bench can see:", visible);
    write_share(text, "  of those that defeat a protection:", protecting);
    write_share(text, "Diagnosed rightly, of those caught:", diagnosed);
    write_share(text, "Defects that read as a bench error:", errors);
    write_share(text, "Defects that lead to abuse:", abuses);
}

/* A drawn board that happens to break a limit is no good board. */
static bool is_good(const Trial *trial)
{
    return trial->ran && trial->breach.broken == NULL;
}

static GArray *gather_agreements(const Study *study)
{
    GArray *agreements = g_array_new(false, false, sizeof(Agreement));

    for (unsigned i = 0; i < study->request.good_boards; i++) {
        for (guint j = 0; j < study->good[i].agreements->len; j++)
            agreement_add(agreements, &g_array_index(study->good[i].agreements, Agreement, j));
    }
    return agreements;
}

static void write_board_shares(const Study *study, GString *text)
{
    g_autoptr(GArray) agreements = gather_agreements(study);
    Share failed = {0}, within = {0}, passed = {0}, wrongly = {0};

    for (unsigned i = 0; i < study->request.good_boards; i++)
        tally(&failed, is_good(&study->good[i]), !trial_passed(&study->good[i]));
    for (unsigned i = 0; i < study->request.marginal_boards; i++) {
        tally(&passed, study->marginal[i].ran, trial_passed(&study->marginal[i]));
        tally(&wrongly, study->marginal[i].ran, study->marginal[i].wrongly_passed != NULL);
    }
    for (guint i = 0; i < agreements->len; i++) {
        within.count += g_array_index(agreements, Agreement, i).within;
        within.total += g_array_index(agreements, Agreement, i).count;
    }

    Interval interval = share_interval(failed.count, failed.total);
    write_share(text, "False fails, of good boards:", failed);
    g_string_append_printf(text, "%-46s %s to %s %%\n", "  95 % confidence interval:", percent(interval.low, 2).text,
                           percent(interval.high, 2).text);
    write_share(text, "Passed, of boards close around a limit:", passed);
    write_share(text, "  though outside it by more than U:", wrongly);
    write_share(text, "True value within U, of measurements:", within);
}

/* The defects that this step is the first to fail, on any of their boards. */
static unsigned caught_by(const Study *study, const char *step)
{
    unsigned count = 0;

    for (guint i = 0; i < study->defects->len; i++) {
        bool caught = false;

        for (unsigned j = 0; j < study->request.boards_per_defect; j++) {
            const Trial *trial = &defect_at(study, i)->trials[j];

            caught |= trial->verdict == VERDICT_FAIL && g_strcmp0(trial->step, step) == 0;
        }
        count += caught;
    }
    return count;
}

static void write_list(GString *text, const char *title, GStrvBuilder *names)
{
    g_auto(GStrv) list = g_strv_builder_end(names);
    g_autofree char *joined = g_strjoinv(", ", list);

    g_string_append_printf(text, "%s: %s\n", title, list[0] != NULL ? joined : "none");
}

void study_write_summary(const Study *study, GString *text)
{
    g_autoptr(GStrvBuilder) idle = g_strv_builder_new();
    g_autoptr(GStrvBuilder) needless = g_strv_builder_new();
    g_autoptr(GStrvBuilder) left_out = g_strv_builder_new();

    g_string_append_printf(text, "%s on %s, simulated; boards for each defect: %u\n", study->setup->board->name,
                           study->setup->bench->name, study->request.boards_per_defect);
    write_defect_shares(study, text);
    write_board_shares(study, text);
    for (unsigned i = 0; i < study->setup->plan->count; i++) {
        const PlannedStep *step = &study->setup->plan->steps[i];

        if (step->left_out != NULL || caught_by(study, step->name) == 0)
            g_strv_builder_add(step->left_out != NULL ? left_out : idle, step->name);
        if (step->left_out == NULL && study->sole_catches[i] == NULL)
            g_strv_builder_add(needless, step->name);
    }
    write_list(text, "Steps that are the first to catch nothing", idle);
    write_list(text, "Steps without which nothing harmful escapes", needless);
    write_list(text, "Steps left out", left_out);
}

static void write_steps(const Study *study, GString *text)
{
    g_autoptr(TextTable) table = text_table_new("lrl", TABLE_CELLS("Step", "Defects caught first", "Without it"));

    for (unsigned i = 0; i < study->setup->plan->count; i++) {
        const char *name = study->setup->plan->steps[i].name;

        text_table_add(table, false,
                       TABLE_CELLS(name, number_text(caught_by(study, name)).text, study->sole_catches[i]));
    }
    text_table_write_text(table, text);
}

static void add_board(TextTable *table, const char *what, const Trial *trial, const char *subject, const char *remark)
{
    g_autofree char *options = trial_options(trial);

    text_table_add(table, false, TABLE_CELLS(what, options, subject, remark));
}

static void add_defect_problems(TextTable *table, const Study *study, const StudiedDefect *defect)
{
    Outcome outcome = outcome_of(study, defect);
    const Trial *shown = outcome.shown;

    if (shown == NULL)
        return;
    if (outcome.bench_error)
        add_board(table, "bench error", shown, shown->step, shown->note);
    else if (shown->harm.mode != NULL && !outcome.detected)
        add_board(table, "escape, harmful", shown, shown->harm.mode->name, outcome_reason(&outcome));
    else if (outcome.breaks_spec && !outcome.detected)
        add_board(table, outcome.defeats_protection ? "escape, unprotected" : "escape", shown, shown->breach.broken,
                  shown->breach.unseen_because);
    for (unsigned i = 0; i < study->request.boards_per_defect; i++) {
        if (defect->trials[i].abuse != NULL)
            add_board(table, "abuse", &defect->trials[i], NULL, defect->trials[i].abuse);
    }
}

static void write_problems(const Study *study, GString *text)
{
    g_autoptr(TextTable) table = text_table_new("llll", TABLE_CELLS("Problem", "Board", "Measurement", "Remark"));

    for (guint i = 0; i < study->defects->len; i++)
        add_defect_problems(table, study, defect_at(study, i));
    for (unsigned i = 0; i < study->request.good_boards; i++) {
        const Trial *trial = &study->good[i];

        if (is_good(trial) && !trial_passed(trial))
            add_board(table, "false fail", trial, trial->measurement, trial->note);
    }
    for (unsigned i = 0; i < study->request.marginal_boards; i++) {
        const Trial *trial = &study->marginal[i];

        if (trial->wrongly_passed != NULL)
            add_board(table, "wrong pass", trial, trial->wrongly_passed, NULL);
    }
    text_table_write_text(table, text);
}

static void write_agreements(const Study *study, GString *text)
{
    g_autoptr(GArray) agreements = gather_agreements(study);
    g_autoptr(TextTable) table = text_table_new(
        "lrrrr", TABLE_CELLS("Measurement", "Readings", "Within U, %", "RMS error / U", "Largest U / tolerance"));

    for (guint i = 0; i < agreements->len; i++) {
        const Agreement *kind = &g_array_index(agreements, Agreement, i);

        text_table_add(table, false,
                       TABLE_CELLS(kind->kind->pattern, number_text(kind->count).text,
                                   percent((double)kind->within / kind->count, 1).text,
                                   number_text_fixed(sqrt(kind->squares / kind->count), 2).text,
                                   number_text_fixed(kind->widest, 3).text));
    }
    text_table_write_text(table, text);
}

static void write_unconstrained(const Study *study, GString *text)
{
    g_autoptr(GStrvBuilder) parts = g_strv_builder_new();

    for (guint i = 0; i + 1 < study->defects->len; i++) {
        const StudiedDefect *pair = defect_at(study, i);

        if (pair->is_drift && g_str_equal(pair[0].drift.part, pair[1].drift.part) &&
            outcome_of(study, &pair[0]).boards + outcome_of(study, &pair[1]).boards == 0)
            g_strv_builder_add(parts, pair->drift.part);
    }
    write_list(text, "Parts whose value no limit constrains", parts);
}

void study_write_text(const Study *study, GString *text)
{
    study_write_summary(study, text);
    g_string_append_c(text, '\n');
    write_steps(study, text);
    write_problems(study, text);
    write_agreements(study, text);
    write_unconstrained(study, text);
}
