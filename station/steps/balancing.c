/* Each cell's balancing current, scaled to 4.2 V; and the most that it bleeds while only others are told to. */
#include "station/steps/catalogue.h"

#include "common/board_facts.h"
#include "fixtures/cells/bleed.h"
#include "fixtures/cells/contacts.h"
#include "fixtures/cells/stack.h"
#include "station/steps/methods/balance_patterns.h"
#include "station/steps/methods/bring_up.h"

#define SCALED_TO_V 4.2
/* A current known less well than this, beyond its resistor's tolerance, is measured again, slowly. */
#define COARSE 0.02
/* Of the nominal current: a cell that draws more has its FET on. */
#define BLEEDS_ABOVE 0.5

typedef struct {
    Bleed own;
    unsigned own_count;
    Reading stray_a;
    uint32_t answer; /* the cells that bled while it alone was told to */
} CellResult;

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *every_pair)
{
    (void)board;
    *(bool *)every_pair = ini_flag(ini, section, "every_pair", false);
}

/* Beside a ladder's rung, an end pin that cannot be measured is small enough to go into U. */
static bool is_possible(const Equipment *equipment, GError **error)
{
    return equipment_has_own_meter(equipment, "the balancing", error) &&
           (equipment->bench->cells.ladder || contacts_can_measure_ends(equipment, error));
}

static bool declare(Outline *outline, GError **error)
{
    const Equipment *equipment = outline->equipment;
    double nominal_a = bleed_test_v(equipment) / outline->board->balance_ohm;

    for (unsigned cell = 0; cell < outline->board->cell_count; cell++)
        step_declare(outline, UNIT_MILLIAMPERE,
                     bleed_uncertainty_a(equipment, cell, nominal_a) * SCALED_TO_V / bleed_test_v(equipment),
                     "balance_current.%02u", cell + 1);
    for (unsigned cell = 0; cell < outline->board->cell_count; cell++)
        step_declare(outline, UNIT_MILLIAMPERE, bleed_uncertainty_a(equipment, cell, 0), "balance_stray.%02u",
                     cell + 1);
    return is_possible(equipment, error);
}

static void add_pattern(const Step *step, uint32_t pattern, const Bleed *bleeds, CellResult *results)
{
    double nominal_a = bleed_test_v(step->equipment) / step->board->balance_ohm;

    for (unsigned cell = 0; cell < step->board->cell_count; cell++) {
        CellResult *result = &results[cell];
        Reading current_a = bleeds[cell].current_a;

        if ((pattern & (pattern - 1)) == 0 && current_a.value > BLEEDS_ABOVE * nominal_a)
            results[__builtin_ctz(pattern)].answer |= 1u << cell;
        if ((pattern & (1u << cell)) == 0) {
            result->stray_a = (Reading){fmax(result->stray_a.value, current_a.value),
                                        fmax(result->stray_a.uncertainty, current_a.uncertainty)};
        } else if (result->own_count++ == 0 ||
                   fabs(current_a.value - nominal_a) > fabs(result->own.current_a.value - nominal_a)) {
            /* Of two measurements the worse stands: a drive that works only sometimes is no good. */
            result->own = bleeds[cell];
        }
    }
}

static bool is_coarse(const Step *step, unsigned cell, Reading current_a)
{
    double noise_a = bleed_uncertainty_a(step->equipment, cell, 0);

    return !equipment_meters_by_hand(step->equipment) && current_a.value > 3 * noise_a &&
           noise_a > COARSE * current_a.value;
}

static bool measure(Step *step, const uint32_t *patterns, unsigned count, CellResult *results, GError **error)
{
    BleedScan scans[BOARD_MAX_CELLS];
    Reading idle_v[BOARD_MAX_CELLS];
    bool measured_closely = false;
    bool doubted = false;

    for (unsigned i = 0; i < count; i++) {
        if (!bleed_scan(step->fixture, patterns[i], UINT32_MAX, 1, &scans[i], error))
            return false;
    }
    /* This also shows that no FET has stayed on, and that no source has moved, which would pass for a current. */
    if (!bleed_command(step->fixture, 0, error) || !stack_measure(step->fixture, idle_v, error))
        return false;
    for (unsigned i = 0; i < count; i++) {
        Bleed bleeds[BOARD_MAX_CELLS];

        bleed_of_scan(step->fixture, &scans[i], idle_v, bleeds);
        doubted |= bleed_doubts_pins(step->fixture, patterns[i], bleeds);
        add_pattern(step, patterns[i], bleeds, results);
    }
    for (unsigned cell = 0; cell < step->board->cell_count; cell++) {
        if (!is_coarse(step, cell, results[cell].own.current_a))
            continue;
        if (!bleed_measure_closely(step->fixture, cell, &results[cell].own, error))
            return false;
        measured_closely = true;
    }
    /* An end pin that has moved shows in no neighbour. */
    return (!measured_closely || stack_measure(step->fixture, idle_v, error)) && bring_up_calm(step, error) &&
           contacts_check_unmoved(step->fixture, doubted, error);
}

static bool any_bleeds_unasked(const Step *step, const CellResult *results)
{
    for (unsigned cell = 0; cell < step->board->cell_count; cell++) {
        if (results[cell].stray_a.value > BLEEDS_ABOVE * bleed_test_v(step->equipment) / step->board->balance_ohm)
            return true;
    }
    return false;
}

/* The board has failed by now. Telling one cell at a time shows whose drive it is. */
static bool trace_drives(Step *step, unsigned scans_made, CellResult *results, GError **error)
{
    unsigned count = step->board->cell_count;
    CellResult singly[BOARD_MAX_CELLS] = {0};
    uint32_t cells[BOARD_MAX_CELLS];

    if (scans_made < count && !measure(step, cells, balance_patterns(count, BALANCE_SINGLY, cells), singly, error))
        return false;
    for (unsigned cell = 0; cell < count; cell++)
        cells[cell] = (scans_made < count ? singly : results)[cell].answer;

    g_autofree char *miswiring = balance_miswiring(count, cells);
    if (miswiring != NULL)
        step_record_fact(step, FACT_MISWIRED, miswiring);
    return true;
}

static bool run(Step *step, GError **error)
{
    CellResult results[BOARD_MAX_CELLS] = {0};
    uint32_t patterns[BOARD_MAX_CELLS];
    unsigned count = balance_patterns_on(step->equipment, *(const bool *)step->settings, patterns);

    if (!bring_up_board(step, error) || !stack_set(step->fixture, bleed_test_v(step->equipment), SPREAD_PLAIN, error) ||
        !bleed_allow_current(step->fixture, error) || !measure(step, patterns, count, results, error) ||
        (any_bleeds_unasked(step, results) && !trace_drives(step, count, results, error)))
        return false;
    for (unsigned cell = 0; cell < step->board->cell_count; cell++) {
        const Bleed *own = &results[cell].own;
        double scale = SCALED_TO_V / fmax(own->cell_v, 0.1);

        step_record(step, (Reading){own->current_a.value * scale, own->current_a.uncertainty * scale},
                    "balance_current.%02u", cell + 1);
    }
    for (unsigned cell = 0; cell < step->board->cell_count; cell++)
        step_record(step, results[cell].stray_a, "balance_stray.%02u", cell + 1);
    return true;
}

const StepType STEP_BALANCING = {
    .name = "balancing",
    .title = "Balancing",
    .traits = STEP_SPARES_THERMISTORS,
    .settings = {.size = sizeof(bool), .read = read_settings},
    .declare = declare,
    .run = run,
};
