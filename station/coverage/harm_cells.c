/* The failure modes of the cells' inputs, their voltage protections and their balancing. */
#include "station/coverage/harm.h"

#include <math.h>

#include "fixtures/cells/drain.h"
#include "fixtures/virtual/board/cell_inputs.h"
#include "fixtures/virtual/board/totals.h"

/* Twice the error that a bq769x0 may have. */
#define LEVEL_MARGIN_V 0.1
#define DELAY_FACTOR 3
/* Of a change in one cell, so much may go missing from its reading. */
#define MOST_UNSEEN_SHARE 0.2
#define STEP_V 0.2
#define MOST_NOISE_V 0.015
/* The firmware averages what the MCU converts. */
#define MCU_SAMPLES 64
/* 0.44 Ah a year. */
#define MOST_DRAIN_A 50e-6
/* A part, or a current, that is wrong by this much no longer does its job. */
#define WRONG_FACTOR 2

static double reading_v(const Specimen *specimen, unsigned cell, double volts, double others_v)
{
    double connector_v[BOARD_MAX_CELLS];
    double sensed_v[BOARD_MAX_CELLS];

    for (unsigned i = 0; i < specimen->file->cell_count; i++)
        connector_v[i] = i == cell ? volts : others_v;
    cell_inputs_sense(specimen, cell_inputs_bleeding(specimen, 0), 0, connector_v, sensed_v);
    return totals_reading_v(specimen, cell, sensed_v[cell]);
}

static bool is_watched_by_afe(const BoardFile *board, unsigned cell)
{
    return board_has_bq769x0(board) && cell < board->afe.cell_count;
}

/* By the watcher of a cell that has come to this level while the others rest. A bq769x0 compares untrimmed readings.
 * The firmware has the line through both ends of the range, if a record can hold that. */
static double seen_error_v(const Specimen *specimen, unsigned cell, double level_v)
{
    const BoardFile *board = specimen->file;
    double seen_v = reading_v(specimen, cell, level_v, board_middle_v(board));
    double low_v = reading_v(specimen, cell, board->cell_min_v, board->cell_min_v);
    double slope = (board->cell_max_v - board->cell_min_v) /
                   (reading_v(specimen, cell, board->cell_max_v, board->cell_max_v) - low_v);
    double offset_v = board->cell_min_v - slope * low_v;
    bool storable = fabs(slope - 1) * CALIBRATION_GAIN_ONE <= CALIBRATION_TRIM_MAX &&
                    fabs(offset_v) <= CALIBRATION_TRIM_MAX * CALIBRATION_CELL_OFFSET_UV * 1e-6;

    return (storable && !is_watched_by_afe(board, cell) ? slope * seen_v + offset_v : seen_v) - level_v;
}

static bool hides_cell(const Subject *subject)
{
    double middle_v = board_middle_v(subject->specimen->file);

    for (unsigned cell = 0; cell < subject->specimen->file->cell_count; cell++) {
        double change_v = reading_v(subject->specimen, cell, middle_v + STEP_V, middle_v) -
                          reading_v(subject->specimen, cell, middle_v, middle_v);

        if (change_v < (1 - MOST_UNSEEN_SHARE) * STEP_V)
            return true;
    }
    return subject->specimen->flaws.amplifiers_swapped;
}

static bool trips_late(const Subject *subject, bool over)
{
    const Specimen *specimen = subject->specimen;
    const BoardFile *board = specimen->file;
    const TripTotals *afe = over ? &specimen->totals.ov : &specimen->totals.uv;
    double level_v = over ? board->protection.ov_v : board->protection.uv_v;
    double sign = over ? 1 : -1;

    for (unsigned cell = 0; cell < subject->specimen->file->cell_count; cell++) {
        if (-sign * seen_error_v(specimen, cell, level_v) > LEVEL_MARGIN_V)
            return true;
    }
    if (over ? specimen->flaws.wrong_ov || specimen->flaws.ov_unheeded
             : specimen->flaws.wrong_uv || specimen->flaws.uv_unheeded)
        return true;
    return board_has_bq769x0(board) &&
           (sign * (afe->threshold.value - level_v) > LEVEL_MARGIN_V ||
            afe->delay_s.value > DELAY_FACTOR * (over ? board->protection.ov_delay_s : board->protection.uv_delay_s));
}

static bool overcharges(const Subject *subject)
{
    return trips_late(subject, true);
}

static bool overdischarges(const Subject *subject)
{
    return trips_late(subject, false);
}

static bool trips_early(const Subject *subject)
{
    const Specimen *specimen = subject->specimen;
    const BoardFile *board = specimen->file;

    for (unsigned cell = 0; cell < subject->specimen->file->cell_count; cell++) {
        double samples = is_watched_by_afe(board, cell) ? 1 : MCU_SAMPLES;

        if (seen_error_v(specimen, cell, board->protection.ov_v) > LEVEL_MARGIN_V ||
            seen_error_v(specimen, cell, board->protection.uv_v) < -LEVEL_MARGIN_V ||
            specimen->parts.cells[cell].noise_v.value / sqrt(samples) > MOST_NOISE_V)
            return true;
    }
    return false;
}

static double drawn_a(const Specimen *specimen, unsigned cell, uint32_t driven)
{
    double siemens[BOARD_MAX_CELLS];

    cell_inputs_load(specimen, cell_inputs_bleeding(specimen, driven), siemens);
    return board_middle_v(specimen->file) * siemens[cell];
}

static double worst_drain_a(const Subject *subject)
{
    double most_a = 0;

    for (unsigned cell = 0; cell < subject->specimen->file->cell_count; cell++)
        most_a = fmax(most_a, drawn_a(subject->specimen, cell, 0));
    return most_a;
}

static bool drains_cell(const Subject *subject)
{
    return worst_drain_a(subject) > MOST_DRAIN_A;
}

static const char *drain_is_unseen(const Subject *subject)
{
    if (drawn_a(subject->specimen, 0, 0) > MOST_DRAIN_A ||
        worst_drain_a(subject) > drain_least_seen_a(subject->equipment))
        return NULL;
    return "this bench cannot see so small a drain on one cell; it takes a cell simulator with metered feeds";
}

static double bleed_share(const Specimen *specimen, unsigned cell, unsigned driven)
{
    return drawn_a(specimen, cell, 1u << driven) * specimen->file->balance_ohm / board_middle_v(specimen->file);
}

static bool balances_wrong_cell(const Subject *subject)
{
    for (unsigned cell = 0; cell < subject->specimen->file->cell_count; cell++) {
        if ((cell_inputs_bleeding(subject->specimen, 1u << cell) & ~(1u << cell)) != 0)
            return true;
    }
    return false;
}

static bool cannot_balance(const Subject *subject)
{
    for (unsigned cell = 0; cell < subject->specimen->file->cell_count; cell++) {
        if (bleed_share(subject->specimen, cell, cell) < 1.0 / WRONG_FACTOR)
            return true;
    }
    return false;
}

static bool balances_too_hard(const Subject *subject)
{
    for (unsigned cell = 0; cell < subject->specimen->file->cell_count; cell++) {
        if (bleed_share(subject->specimen, cell, cell) > WRONG_FACTOR)
            return true;
    }
    return false;
}

static bool is_too_small(const Part *part)
{
    return part->value < part->nominal / WRONG_FACTOR;
}

static bool lacks_input_resistor(const Subject *subject)
{
    for (unsigned tap = 0; tap <= subject->specimen->file->afe.cell_count; tap++) {
        if (is_too_small(&subject->specimen->parts.input_resistors[tap]))
            return true;
    }
    return false;
}

/* A bq76925 balances through them. */
static const char *resistor_is_unseen(const Subject *subject)
{
    return board_has_bq769x0(subject->specimen->file)
               ? "the AFE draws too little through it for a reading to change; it takes in-circuit test"
               : NULL;
}

static bool lacks_filter(const Subject *subject)
{
    for (unsigned cell = 0; cell < subject->specimen->file->cell_count; cell++) {
        if (is_too_small(&subject->specimen->parts.cells[cell].filter))
            return true;
    }
    return is_too_small(&subject->specimen->parts.sense_filter);
}

static const char *filter_is_unseen(G_GNUC_UNUSED const Subject *subject)
{
    return "a filter acts only on edges that are faster than the bench can make or the AFE resolve; it takes "
           "in-circuit "
           "test or optical inspection";
}

static bool has_joint(const Subject *subject, PartJoint joint)
{
    for (guint i = 0; i < subject->specimen->list->len; i++) {
        if (((const Part *)g_ptr_array_index(subject->specimen->list, i))->joint == joint)
            return true;
    }
    return false;
}

static bool has_loose_joint(const Subject *subject)
{
    return has_joint(subject, JOINT_INTERMITTENT);
}

static const char *loose_joint_is_unseen(G_GNUC_UNUSED const Subject *subject)
{
    return "it shows only if it is open while its cells are read; it takes optical inspection, or vibration";
}

static bool has_crack(const Subject *subject)
{
    return has_joint(subject, JOINT_CRACKED);
}

static const char *crack_is_unseen(G_GNUC_UNUSED const Subject *subject)
{
    return "the joint is closed on a cool board at rest; it takes optical or X-ray inspection, or a run in a chamber";
}

const FailureMode CELL_FAILURE_MODES[] = {
    {"hidden cell", "hide", hides_cell, NULL},
    {"late over-voltage trip", "overcharge", overcharges, NULL},
    {"late under-voltage trip", "over-discharge", overdischarges, NULL},
    {"early voltage trip", "strand", trips_early, NULL},
    {"drain on one cell", "drain", drains_cell, drain_is_unseen},
    {"wrong cell balanced", "drain", balances_wrong_cell, NULL},
    {"no balancing", "strand", cannot_balance, NULL},
    {"too much balancing", "overheat", balances_too_hard, NULL},
    {"unprotected input", "hide", lacks_input_resistor, resistor_is_unseen},
    {"missing filter", "strand", lacks_filter, filter_is_unseen},
    {"loose joint", "hide", has_loose_joint, loose_joint_is_unseen},
    {"cracked joint", "hide", has_crack, crack_is_unseen},
    {.name = NULL},
};
