/* Currents drawn from a cell: too much, too little, or from the wrong one. Cells count from 1. */
#include "station/diagnosis/evidence.h"

/* No balancing path pulls a source this low; a bridge does. */
#define BRIDGED_BELOW_V 0.1
/* Of the cell's voltage; a bleed resistor that stays on leaves less. */
#define LEAK_LEAVES 0.96
/* A bq76925's neighbour rises by 100 % of half the cell when the two input resistors are equal. */
#define LOPSIDED_PERCENT 15
#define NO_RISE_PERCENT 3

static LikelyCause name_drain(unsigned cell)
{
    return CAUSE_AT(CAUSE_CELL_DRAINED, cell, PART_AT(PART_CELL, cell), PART_AT(PART_FILTER_CAPACITOR, cell),
                    PART_AT(PART_BALANCE, cell));
}

static LikelyCause diagnose_loaded_cell(const Evidence *evidence, const Symptom *pulled)
{
    unsigned cell = pulled->cell;

    if (pulled->found_v < BRIDGED_BELOW_V)
        return CAUSE_PAIR(CAUSE_TAPS_BRIDGED, cell - 1, cell, PART_PAIR(PART_TAPS, cell - 1, cell));
    if (pulled->found_v > LEAK_LEAVES * pulled->set_v)
        return name_drain(cell);
    if (evidence_is_bq76925(evidence))
        return CAUSE_AT(CAUSE_BLEEDS_UNASKED, cell, PART_AT(PART_BALANCE, cell), PART_AT(PART_FILTER_CAPACITOR, cell));
    return CAUSE_AT(CAUSE_BALANCING_FET_SHORTED, cell, PART_AT(PART_BALANCE, cell));
}

static LikelyCause diagnose_bleed(const Evidence *evidence, const RecordRow *row)
{
    unsigned cell = evidence_number(row);

    if (evidence_is_bq76925(evidence))
        return CAUSE_AT(CAUSE_BALANCING_PATH, cell, PART_AT(PART_BALANCE, cell), PART_AT(PART_INPUT_RESISTOR, cell - 1),
                        PART_AT(PART_INPUT_RESISTOR, cell));
    if (row->value > row->low / 100)
        return CAUSE_AT(CAUSE_BLEED_RESISTOR, cell, PART_AT(PART_BLEED_RESISTOR, cell));
    return CAUSE_AT(CAUSE_NO_BALANCING, cell, PART_AT(PART_BALANCE, cell), PART_AT(PART_BLEED_RESISTOR, cell));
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

static LikelyCause diagnose_open_wire(const Evidence *evidence, const RecordRow *row)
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
        return CAUSE_AT(CAUSE_TAP_OR_RESISTOR, best, PART_AT(PART_TAP, best), PART_AT(PART_INPUT_RESISTOR, best));
    return CAUSE_PAIR(CAUSE_TAP_OR_SWITCH_OPEN, tap, closed, PART_AT(PART_TAP, tap), PART_AT(PART_INPUT_RESISTOR, tap),
                      PART_AT(PART_BALANCE, closed));
}

static LikelyCause diagnose_channel_order(const Evidence *evidence, const RecordRow *row)
{
    unsigned cell = evidence->board->afe.cell_count + 1;

    if (isnan(row->value))
        return CAUSE_AT(CAUSE_NO_BALANCING, cell, PART_AT(PART_BALANCE, cell), PART_AT(PART_BLEED_RESISTOR, cell));
    return CAUSE_PAIR(CAUSE_CELLS_SWAPPED, cell, cell + 1, PART(PART_AMPLIFIERS), PART_AT(PART_BALANCE, cell));
}

static LikelyCause diagnose_drives(const char *miswiring)
{
    g_auto(GStrv) words = g_strsplit(miswiring, " ", 3);
    unsigned cell = (unsigned)g_ascii_strtoull(words[1], NULL, 10);
    unsigned other = (unsigned)g_ascii_strtoull(words[2], NULL, 10);

    if (g_str_equal(words[0], MISWIRED_MISLED))
        return CAUSE_AT(CAUSE_DRIVE_MISLED, cell, PART_AT(PART_BALANCE, cell));
    return CAUSE_PAIR(g_str_equal(words[0], MISWIRED_BRIDGED) ? CAUSE_DRIVES_BRIDGED : CAUSE_DRIVES_SWAPPED, cell,
                      other, PART_PAIR(PART_BALANCE_DRIVES, cell, other));
}

LikelyCause diagnose_balancing(const Evidence *evidence)
{
    const Symptom *pulled = evidence_symptom(evidence, SYMPTOM_CELL_PULLED_DOWN);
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

        return CAUSE_AT(CAUSE_BLEEDS_UNASKED, cell, PART_AT(PART_BALANCE, cell), PART_AT(PART_FILTER_CAPACITOR, cell));
    }
    if (wire != NULL)
        return diagnose_open_wire(evidence, wire);
    return order != NULL ? diagnose_channel_order(evidence, order) : NO_CAUSE;
}
