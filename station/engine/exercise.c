#include "station/engine/exercise.h"

#include "fixtures/checks/exercise.h"
#include "station/engine/guardian.h"
#include "station/engine/inspection.h"

#define TOPIC "Exercise"
#define SHOWN_BYTES 200

typedef struct {
    Clock *clock;
    double start_s;
    GArray *findings;
    GString *transcript;
} Notes;

static void note(void *context, NoteLevel level, const char *role, const char *text)
{
    static const FindingLevel LEVELS[] = {
        [NOTE_GOOD] = FINDING_GOOD, [NOTE_QUIRK] = FINDING_WARNING, [NOTE_FAILURE] = FINDING_BENCH_FAULT};
    const Notes *notes = context;

    for (guint i = 0; level != NOTE_GOOD && i < notes->findings->len; i++) {
        const Finding *former = &g_array_index(notes->findings, Finding, i);

        if (g_str_equal(former->subject, role) && g_str_equal(former->text, text))
            return;
    }
    inspection_add(notes->findings, TOPIC, LEVELS[level], role, text);
}

static void transcribe(void *context, const char *role, bool sent, const char *bytes, size_t count)
{
    const Notes *notes = context;
    GString *out = notes->transcript;

    g_string_append_printf(out, "%9s %-8s %c ", number_text_fixed(clock_now(notes->clock) - notes->start_s, 4).text,
                           role, sent ? '>' : '<');
    for (size_t i = 0; i < MIN(count, SHOWN_BYTES); i++) {
        if (bytes[i] == '\n' || bytes[i] == '\r')
            g_string_append(out, bytes[i] == '\n' ? "\\n" : "\\r");
        else if (g_ascii_isprint(bytes[i]) && bytes[i] != '\\')
            g_string_append_c(out, bytes[i]);
        else
            g_string_append_printf(out, "\\x%02X", (uint8_t)bytes[i]);
    }
    if (count > SHOWN_BYTES)
        g_string_append_printf(out, " ... %zu bytes", count);
    g_string_append_c(out, '\n');
}

void exercise_inspect(Connection *connection, ClockControl *control, GArray *findings, GString *transcript)
{
    Notes notes = {connection->clock, clock_now(connection->clock), findings, transcript};
    Examiner examiner = {note, transcribe, &notes};
    g_autoptr(Guardian) guardian = NULL;
    g_autoptr(GError) problem = NULL;

    if (connection->virtual_bench == NULL) {
        guardian = guardian_start(ini_path(connection->setup->bench->ini), control, &problem);
        if (guardian == NULL || !guardian_arm(guardian, &problem)) {
            inspection_add(findings, TOPIC, FINDING_BENCH_FAULT, "guardian", problem->message);
            return;
        }
    }

    bool left_on = false;
    bool safe = fixture_exercise(connection->fixture, &examiner, &left_on);
    g_autoptr(GString) danger = g_string_new("DANGER: an output may be on; look at the instruments named above");

    /* A guardian that waited for a mistyped address would keep the other instruments from the next attempt for ever. */
    if (guardian != NULL && !left_on)
        guardian_disarm(guardian);

    int process = guardian != NULL && left_on ? guardian_hand_over(g_steal_pointer(&guardian)) : 0;
    if (process != 0)
        g_string_append_printf(danger, "; the guardian (process %d) keeps trying", process);
    if (!safe)
        inspection_add(findings, TOPIC, FINDING_BENCH_FAULT, "bench", danger->str);
}
