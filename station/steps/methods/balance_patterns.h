/* Which cells to balance together, so that few scans prove that each drive bleeds its own cell. */
#pragma once

#include <stdint.h>

#include "fixtures/equipment.h"

typedef enum {
    BALANCE_BY_CODE,    /* for any two cells, some set holds just one: swapped and bridged drives then show */
    BALANCE_EVERY_PAIR, /* for any two cells, some set holds the first without the second: so does a bridge one way */
    BALANCE_SINGLY,
} BalanceParting;

/* Fills `patterns` with sets of cells, bit 0 for the lowest, and returns how many. No set holds two neighbours. */
unsigned balance_patterns(unsigned cell_count, BalanceParting parting, uint32_t patterns[BOARD_MAX_CELLS]);
/* Those for this bench, which may be able to balance only one cell at a time. */
unsigned balance_patterns_on(const Equipment *equipment, bool every_pair, uint32_t patterns[BOARD_MAX_CELLS]);

/* `answers` has, for each cell, those that bleed while it alone is told to. If any has another cell in it, gives the
 * value of FACT_MISWIRED; otherwise NULL. The caller frees. */
char *balance_miswiring(unsigned cell_count, const uint32_t *answers);
