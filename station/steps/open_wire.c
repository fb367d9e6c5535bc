/* A bq76925's open-wire test (SLUSAM9): while a cell balances, its neighbour reads half of it more, if the wire that
 * they share is intact. An open wire can overstress an input in this test, hence the low voltage. */
#include "station/steps/catalogue.h"

#include "common/board_facts.h"
#include "fixtures/cells/bleed.h"
#include "fixtures/cells/stack.h"
#include "station/steps/methods/balance_patterns.h"
#include "station/steps/methods/bring_up.h"

/* An intact wire's reading is 1.5 times this, and must stay on the scale. */
#define CELL_V 3.0
/* Of the rise as a share of what is expected: the noise of two readings, and the channel's untrimmed gain. */
#define UNCERTAINTY 0.02
/* Of its idle reading: a cell whose switch is closed reads less. */
#define CLOSED_BELOW 0.75

static bool declare(Outline *outline, GError **error)
{
    for (unsigned tap = 0; tap <= outline->board->cell_count; tap++)
        step_declare(outline, UNIT_PERCENT, UNCERTAINTY, "open_wire.%02u", tap);
    return equipment_has_own_meter(outline->equipment, "the balancing", error);
}

static bool read_cells(Step *step, double *volts, GError **error)
{
    return controller_read_cells(board_controller(step->fixture), FIRMWARE_RAW, volts, error);
}

static bool run(Step *step, GError **error)
{
    unsigned cells = step->board->cell_count;
    Reading metered_v[BOARD_MAX_CELLS];
    double idle_v[BOARD_MAX_CELLS];
    uint32_t answers[BOARD_MAX_CELLS] = {0};

    if (!bring_up_at(step, CELL_V, error) || !bleed_allow_current(step->fixture, error) ||
        !stack_measure(step->fixture, metered_v, error) || !read_cells(step, idle_v, error))
        return false;
    for (unsigned tap = 0; tap <= cells; tap++) {
        /* A wire is tested by the cell above it and that cell's upper neighbour; the top two, downwards. */
        bool upwards = tap < 2 || tap + 2 <= cells;
        unsigned closed = upwards ? tap : tap - 1;
        unsigned watched = upwards ? tap + 1 : tap - 2;
        double cells_v[BOARD_MAX_CELLS];
        double closed_v;
        double watched_v;

        if (!bleed_command(step->fixture, 1u << closed, error) || !read_cells(step, cells_v, error) ||
            !stack_read_mean(step->fixture, closed, 1, &closed_v, error) ||
            !stack_read_mean(step->fixture, watched, 1, &watched_v, error))
            return false;

        /* The balancing current moves both cells at the connector too. */
        double rise_v = cells_v[watched] - idle_v[watched] - (watched_v - metered_v[watched].value);
        step_record(step, (Reading){rise_v / (fmax(closed_v, CELL_V / 2) / 2), UNCERTAINTY}, "open_wire.%02u", tap);
        for (unsigned cell = 0; cell < cells; cell++)
            answers[closed] |= (uint32_t)(idle_v[cell] > CELL_V / 2 && cells_v[cell] < CLOSED_BELOW * idle_v[cell])
                               << cell;
    }

    g_autofree char *miswiring = balance_miswiring(cells, answers);
    if (miswiring != NULL)
        step_record_fact(step, FACT_MISWIRED, miswiring);
    return bleed_command(step->fixture, 0, error);
}

const StepType STEP_OPEN_WIRE = {
    .name = "open_wire",
    .title = "Open wires",
    .board_lacks = bring_up_lacks_bq76925,
    .declare = declare,
    .run = run,
};
