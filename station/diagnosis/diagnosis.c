#include "station/diagnosis/evidence.h"

LikelyCause diagnose(const Record *record, const BoardFile *board)
{
    static LikelyCause (*const RULES[])(const Evidence *) = {
        diagnose_cell_inputs, diagnose_balancing, diagnose_temperatures, diagnose_power_path, diagnose_by_symptom};
    Evidence evidence = {board, record, NULL};
    LikelyCause cause = NO_CAUSE;

    for (guint i = 0; i < record->steps->len && evidence.failed == NULL; i++) {
        const RecordStep *step = g_ptr_array_index(record->steps, i);

        if (step->verdict == VERDICT_FAIL)
            evidence.failed = step;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(RULES) && evidence.failed != NULL && cause.kind == CAUSE_NONE; i++)
        cause = RULES[i](&evidence);
    return cause;
}
