/* Currents drawn from a cell: too much, too little, or from the wrong one. Cells count from 1. */
#include "station/diagnosis/evidence.h"

#include <string.h>

/* No balancing path pulls a source this low; a bridge does. */
#define BRIDGED_BELOW_V 0.1
/* Of the cell's voltage; a bleed resistor that stays on leaves less. */
#define LEAK_LEAVES 0.96
/* A bq76925's neighbour rises by 100 % of half the cell when the two input resistors are equal. */
#define LOPSIDED_PERCENT 15
#define NO_RISE_PERCENT 3

static char *name_drain(unsigned cell)
{
    return g_strdup_printf("a leak drains cell %u: cell%02u, CC%02u, balance%02u", cell, cell, cell, cell);
}

static char *diagnose_loaded_cell(const Evidence *evidence, const char *words)
{
    unsigned cell = (unsigned)g_ascii_strtoull(words, NULL, 10);
    const char *from = strstr(words, " from ");
    const char *to = strstr(words, " to ");

    if (to != NULL && g_ascii_strtod(to + strlen(" to "), NULL) < BRIDGED_BELOW_V)
        return g_strdup_printf("taps %u and %u bridged: taps%02u-%02u", cell - 1, cell, cell - 1, cell);
    if (to != NULL && from != NULL &&
        g_ascii_strtod(to + strlen(" to "), NULL) > LEAK_LEAVES * g_ascii_strtod(from + strlen(" from "), NULL))
        return name_drain(cell);
    if (evidence_is_bq76925(evidence))
        return g_strdup_printf("cell %u bleeds unasked: balance%02u, CC%02u", cell, cell, cell);
    return g_strdup_printf("cell %u balancing FET shorted: balance%02u", cell, cell);
}

static char *diagnose_bleed(const Evidence *evidence, const RecordRow *row)
{
    unsigned cell = evidence_number(row);

    if (evidence_is_bq76925(evidence))
        return g_strdup_printf("cell %u balancing path: balance%02u, RC%02u, RC%02u", cell, cell, cell - 1, cell);
    if (row->value > row->low / 100)
        return g_strdup_printf("cell %u bleed resistor: RB%02u", cell, cell);
    return g_strdup_printf("cell %u does not balance: balance%02u, RB%02u", cell, cell, cell);
}

/* The test of a tap gives the share of the drop that its partner's resistor takes. */
static unsigned partner_of(const Evidence *evidence, unsigned tap)
{
    return tap + 2 <= evidence->board->cell_count ? tap + 1 : tap - 1;
}

/* How much of the figures' departures one wrong resistor would account for. */
static double explained_by(const Evidence *evidence, unsigned resistor)
{
    double sum = 0;
    unsigned count = 0;

    for (unsigned tap = 0; tap <= evidence->board->cell_count; tap++) {
        double departure = evidence_value(evidence, "open_wire.%02u", tap) - 100;

        if (tap != resistor && partner_of(evidence, tap) != resistor)
            continue;
        sum += (tap == resistor ? -1 : 1) * CLAMP(departure, -LOPSIDED_PERCENT, LOPSIDED_PERCENT);
        count++;
    }
    return sum * sum / count;
}

static bool leaves_unexplained(const Evidence *evidence, unsigned resistor)
{
    for (unsigned tap = 0; tap <= evidence->board->cell_count; tap++) {
        if (tap != resistor && partner_of(evidence, tap) != resistor &&
            fabs(evidence_value(evidence, "open_wire.%02u", tap) - 100) > LOPSIDED_PERCENT)
            return true;
    }
    return false;
}

static char *diagnose_open_wire(const Evidence *evidence, const RecordRow *row)
{
    unsigned tap = evidence_number(row);
    unsigned closed = MAX(tap, partner_of(evidence, tap));
    unsigned best = 0;
    bool any_high = false;

    for (unsigned each = 0; each <= evidence->board->cell_count; each++) {
        any_high |= evidence_value(evidence, "open_wire.%02u", each) > 100 + LOPSIDED_PERCENT;
        best = explained_by(evidence, each) > explained_by(evidence, best) ? each : best;
    }
    /* An open wire gives no rise, and upsets more figures than a wrong resistor can. */
    if (any_high && fabs(row->value) < NO_RISE_PERCENT && leaves_unexplained(evidence, best))
        best = tap;
    if (any_high)
        return g_strdup_printf("tap %u or its resistor: tap%02u, RC%02u", best, best, best);
    return g_strdup_printf("tap %u or the switch of cell %u open: tap%02u, RC%02u, balance%02u", tap, closed, tap, tap,
                           closed);
}

static char *diagnose_channel_order(const Evidence *evidence, const RecordRow *row)
{
    unsigned cell = evidence->board->afe.cell_count + 1;

    if (isnan(row->value))
        return g_strdup_printf("cell %u does not balance: balance%02u, RB%02u", cell, cell, cell);
    return g_strdup_printf("cells %u and %u swapped: amplifiers, balance%02u", cell, cell + 1, cell);
}

static char *diagnose_drives(const char *miswiring)
{
    g_auto(GStrv) words = g_strsplit(miswiring, " ", 3);
    unsigned cell = (unsigned)g_ascii_strtoull(words[1], NULL, 10);
    unsigned other = (unsigned)g_ascii_strtoull(words[2], NULL, 10);

    if (g_str_equal(words[0], "misled"))
        return g_strdup_printf("cell %u balancing drive goes to another cell: balance%02u", cell, cell);
    return g_strdup_printf("the balancing drives of cells %u and %u are %s: balance%02u-%02u", cell, other, words[0],
                           cell, other);
}

char *diagnose_balancing(const Evidence *evidence)
{
    const char *pulled = evidence_said(evidence, "pulls cell ");
    const RecordRow *bleed = evidence_failure(evidence, "balance_current.");
    const RecordRow *stray = evidence_failure(evidence, "balance_stray.");
    const RecordRow *wire = evidence_failure(evidence, "open_wire.");
    const RecordRow *order = evidence_failure(evidence, "channel_order");
    const RecordRow *drain = evidence_failure(evidence, "cell_drain.");
    const char *miswiring = record_fact(evidence->record, FACT_MISWIRED);

    drain = drain != NULL ? drain : evidence_failure(evidence, "ladder_drain.");
    if (drain != NULL)
        return name_drain(evidence_number(drain));
    /* A shorted resistor pulls its neighbours about too. */
    if (miswiring != NULL && (bleed == NULL || bleed->value < 2 * bleed->high) && (stray != NULL || wire != NULL))
        return diagnose_drives(miswiring);
    if (pulled != NULL)
        return diagnose_loaded_cell(evidence, pulled);
    if (bleed != NULL)
        return diagnose_bleed(evidence, bleed);
    if (stray != NULL) {
        unsigned cell = evidence_number(stray);

        return g_strdup_printf("cell %u bleeds unasked: balance%02u, CC%02u", cell, cell, cell);
    }
    if (wire != NULL)
        return diagnose_open_wire(evidence, wire);
    return order != NULL ? diagnose_channel_order(evidence, order) : NULL;
}
