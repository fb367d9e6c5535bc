#include "station/gui/operator/warning.h"

#include "station/engine/hooks.h"
#include "station/gui/parts/wording.h"

char *warning_of(const Console *console)
{
    const Record *record = console->board.record;

    if (console->board.outcome != OUTCOME_STORED || console->activity != ACTIVITY_NONE || console->still_live != NULL)
        return NULL;

    g_autoptr(GPtrArray) lines = g_ptr_array_new_null_terminated(3, g_free, TRUE);
    const char *failure = record_fact(record, HOOKS_FACT_FAILURE);
    const char *similar = record_fact(record, RECORD_FACT_SIMILAR_SERIAL);
    const char *unseen = record_fact(record, FACT_UNSEEN);

    if (failure != NULL)
        g_ptr_array_add(lines,
                        g_strdup_printf(_("The result is stored, but the command after the test failed: %s"), failure));
    if (similar != NULL)
        g_ptr_array_add(lines, g_strdup_printf(_("%s was tested before. Check Caps Lock, and the label."), similar));
    if (unseen != NULL && (record->verdict == VERDICT_PASS || record->verdict == VERDICT_PARTIAL))
        g_ptr_array_add(lines, g_strdup_printf(_("This bench cannot test everything: %s"), unseen));
    return lines->len > 0 ? g_strjoinv("  ·  ", (GStrv)lines->pdata) : NULL;
}
