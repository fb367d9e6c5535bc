#include "station/engine/traced_run.h"

#define NO_VALUE "-"

char *traced_run_note(const Record *record)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; i < record->steps->len; i++) {
        const RecordStep *step = g_ptr_array_index(record->steps, i);

        for (guint j = 0; j < step->rows->len; j++) {
            const RecordRow *row = &g_array_index(step->rows, RecordRow, j);

            g_string_append_printf(text, "%s %s %s\n", row->measurement,
                                   isnan(row->value) ? NO_VALUE : number_text(row->value).text,
                                   verdict_name(row->verdict));
        }
    }
    g_string_append(text, verdict_name(record->verdict));
    return g_string_free(text, FALSE);
}

char *traced_run_compare(const char *note, const Record *record)
{
    g_autofree char *text = traced_run_note(record);
    g_auto(GStrv) then = g_strsplit_set(note, "\n", -1);
    g_auto(GStrv) now = g_strsplit_set(text, "\n", -1);

    for (unsigned i = 0; then[i] != NULL || now[i] != NULL; i++) {
        if (g_strcmp0(then[i], now[i]) != 0)
            return g_strdup_printf("the run had \"%s\" where the replay has \"%s\"", then[i] != NULL ? then[i] : "",
                                   now[i] != NULL ? now[i] : "");
    }
    return NULL;
}

static void append_unit(GString *text, const Plan *plan, const char *measurement)
{
    for (unsigned i = 0; plan != NULL && i < plan->count; i++) {
        const GArray *declared = plan->steps[i].measurements;

        for (guint j = 0; j < declared->len; j++) {
            const Declared *one = &g_array_index(declared, Declared, j);

            if (g_str_equal(one->name, measurement) && one->unit != UNIT_COUNT) {
                g_string_append_printf(text, " %s", unit_symbol(one->unit));
                return;
            }
        }
    }
}

static void append_row(GString *text, const Plan *plan, const char *line)
{
    g_auto(GStrv) words = g_strsplit(line, " ", -1);

    if (g_strv_length(words) != 3 || g_str_equal(words[2], verdict_name(VERDICT_SKIPPED)))
        return;
    /* The word PASS is kept for the board as a whole. */
    g_string_append_printf(text, "  %-8s%s", g_str_equal(words[2], verdict_name(VERDICT_PASS)) ? "ok" : words[2],
                           words[0]);
    if (!g_str_equal(words[1], NO_VALUE)) {
        g_string_append_printf(text, " = %s", words[1]);
        append_unit(text, plan, words[0]);
    }
    g_string_append_c(text, '\n');
}

static const char *note_or_unknown(const Replay *replay, const char *key)
{
    const char *note = replay_note(replay, key);

    return note != NULL ? note : "(unknown)";
}

char *traced_run_describe(const Replay *replay, const Plan *plan)
{
    const char *note = replay_note(replay, TRACED_RUN_NOTE);
    g_auto(GStrv) lines = g_strsplit(note != NULL ? note : "", "\n", -1);
    guint count = g_strv_length(lines);
    GString *text = g_string_new(NULL);

    g_string_append_printf(text, "%s %s on bench %s%s, run %s\n", note_or_unknown(replay, "board.name"),
                           note_or_unknown(replay, "serial"), note_or_unknown(replay, "bench.name"),
                           g_str_equal(note_or_unknown(replay, "virtual"), "1") ? " (SIMULATED)" : "",
                           note_or_unknown(replay, "run_id"));
    for (guint i = 0; i + 1 < count; i++)
        append_row(text, plan, lines[i]);
    if (count > 0)
        g_string_append_printf(text, "The run was recorded as %s.\n", lines[count - 1]);
    else
        g_string_append(text, "The run never ended; its finished steps are in its results folder.\n");
    return g_string_free(text, FALSE);
}
