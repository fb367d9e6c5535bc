/* Where a run stands among all runs of its board.
 *
 * The runs of one results folder are in the order of their attempts, whatever the clock said. Only between runs of
 * different folders, which meet in the factory's database, does the clock decide. */
#pragma once

#include "reports/record.h"
#include "reports/store/database.h"

/* SQL, of a row of `runs` by its alias. */
#define RUN_FACT_SQL(run, key) "(SELECT value FROM facts WHERE run = " run ".id AND key = '" key "')"
#define RUN_IS_REFERENCE_SQL(run)                                                                                      \
    "CASE WHEN " run ".verdict NOT IN ('PASS', 'FAIL')"                                                                \
    " AND " RUN_FACT_SQL(run, RECORD_FACT_REFERENCE) " IS NOT NULL THEN 1 ELSE 0 END"

typedef struct {
    gint64 key;
    gint64 waits_for; /* the board's run before this one, if the clock does not put that first; or 0 */
    bool first_judged;
    Verdict final_verdict;
    bool superseded;
} Standing;

/* Adds a Standing for each run of that run's board to `standings`, which is keyed by the address of its `key` and frees
 * it. Call it inside a transaction. */
void board_history_place(Database *database, const Record *run, GHashTable *standings);
