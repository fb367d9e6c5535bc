#include "station/steps/methods/balance_patterns.h"

#include "common/board_facts.h"
#include "fixtures/cells/bleed.h"

static unsigned add_every_nth(unsigned cell_count, unsigned n, uint32_t *patterns)
{
    for (unsigned first = 0; first < n; first++) {
        patterns[first] = 0;
        for (unsigned cell = first; cell < cell_count; cell += n)
            patterns[first] |= 1u << cell;
    }
    return n;
}

/* A cell's code has a bit for each set that it is in. No two are alike, and neighbours share no bit. `taken` has a bit
 * for each code in use. */
static bool find_codes(unsigned cell, unsigned cell_count, unsigned set_count, uint32_t taken, unsigned *codes)
{
    for (int bits = 1; cell < cell_count && bits < (int)set_count; bits++) {
        for (unsigned code = 1; code < 1u << set_count; code++) {
            if ((taken >> code & 1) != 0 || (cell > 0 && (code & codes[cell - 1]) != 0) ||
                __builtin_popcount(code) != bits)
                continue;
            codes[cell] = code;
            if (find_codes(cell + 1, cell_count, set_count, taken | 1u << code, codes))
                return true;
        }
    }
    return cell == cell_count;
}

static unsigned add_by_code(unsigned cell_count, uint32_t *patterns)
{
    unsigned codes[BOARD_MAX_CELLS];
    unsigned set_count = 2;

    /* No code is empty or full. Searching too few sets to the end would take long. */
    while ((1u << set_count) - 2 < cell_count || !find_codes(0, cell_count, set_count, 0, codes))
        set_count++;
    for (unsigned set = 0; set < set_count; set++) {
        patterns[set] = 0;
        for (unsigned cell = 0; cell < cell_count; cell++)
            patterns[set] |= (codes[cell] >> set & 1) << cell;
    }
    return set_count;
}

unsigned balance_patterns(unsigned cell_count, BalanceParting parting, uint32_t patterns[BOARD_MAX_CELLS])
{
    unsigned n = 2;

    if (parting == BALANCE_BY_CODE)
        return add_by_code(cell_count, patterns);
    /* Two cells that are together among every nth and again among every (n + 1)th are n(n + 1) apart. */
    while (n * (n + 1) < cell_count)
        n++;
    if (parting == BALANCE_SINGLY || 2 * n + 1 >= cell_count)
        return add_every_nth(cell_count, cell_count, patterns);
    return add_every_nth(cell_count, n, patterns) + add_every_nth(cell_count, n + 1, &patterns[n]);
}

char *balance_miswiring(unsigned cell_count, const uint32_t *answers)
{
    for (unsigned cell = 0; cell < cell_count; cell++) {
        uint32_t others = answers[cell] & ~(1u << cell);

        if (others == 0)
            continue;

        unsigned other = (unsigned)__builtin_ctz(others);
        const char *how = others != answers[cell]        ? MISWIRED_BRIDGED
                          : answers[other] == 1u << cell ? MISWIRED_SWAPPED
                                                         : MISWIRED_MISLED;
        return g_strdup_printf("%s %u %u", how, cell + 1, other + 1);
    }
    return NULL;
}

unsigned balance_patterns_on(const Equipment *equipment, bool every_pair, uint32_t patterns[BOARD_MAX_CELLS])
{
    BalanceParting parting = every_pair ? BALANCE_EVERY_PAIR : BALANCE_BY_CODE;

    return balance_patterns(equipment->board->cell_count, bleed_one_at_a_time(equipment) ? BALANCE_SINGLY : parting,
                            patterns);
}
