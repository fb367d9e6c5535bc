#include "station/coverage/study_report.h"

#include "limits/csv_text.h"
#include "station/coverage/outcome.h"

static void add_row(GString *csv, const char *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++)
        csv_add_cell(csv, cells[i]);
    csv_end_row(csv);
}

static const char *flag(bool yes)
{
    return yes ? "1" : "0";
}

static void add_defect(GString *csv, const char *name, const Outcome *outcome)
{
    const Trial *shown = outcome->shown;
    const FailureMode *mode = shown->harm.mode;
    NumberText seed = number_text(shown->seed);
    NumberText boards = number_text(outcome->boards);
    NumberText failed = number_text(outcome->failed);
    const char *const cells[] = {name,
                                 flag(outcome->breaks_spec),
                                 flag(outcome->detected),
                                 shown->diagnosis,
                                 flag(outcome->diagnosed),
                                 shown->step,
                                 shown->measurement,
                                 shown->breach.broken,
                                 flag(outcome->defeats_protection),
                                 outcome_reason(outcome),
                                 boards.text,
                                 failed.text,
                                 flag(outcome->bench_error),
                                 flag(outcome->abuse),
                                 seed.text,
                                 shown->setting,
                                 flag(outcome->harmful),
                                 mode != NULL ? mode->name : NULL,
                                 mode != NULL ? mode->effect : NULL};

    add_row(csv, cells, G_N_ELEMENTS(cells));
}

void study_write_csv(const Study *study, GString *csv)
{
    static const char *const HEADINGS[] = {"defect",      "breaks_spec",  "detected",
                                           "diagnosis",   "diagnosed",    "step",
                                           "measurement", "broken_limit", "defeats_protection",
                                           "reason",      "boards",       "boards_failed",
                                           "bench_error", "abuse",        "seed",
                                           "setting",     "harmful",      "failure_mode",
                                           "harm"};

    add_row(csv, HEADINGS, G_N_ELEMENTS(HEADINGS));
    for (guint i = 0; i < study->defects->len; i++) {
        const StudiedDefect *defect = &g_array_index(study->defects, StudiedDefect, i);
        Outcome outcome = outcome_of(study, defect);

        if (outcome.boards > 0)
            add_defect(csv, defect->name, &outcome);
    }
}
