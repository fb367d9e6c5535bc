/* The floors of the steps that bring the board up, measure its cells and calibrate it. */
#include "station/floor/step_floors.h"

#include "fixtures/cells/bleed.h"
#include "fixtures/cells/contacts.h"
#include "fixtures/cells/stack.h"
#include "fixtures/links/afe.h"
#include "station/steps/methods/balance_patterns.h"
#include "station/steps/methods/cell_sweep.h"
#include "station/steps/methods/power_cycle.h"
#include "station/steps/methods/sense_lines.h"

static void add_power_up(Floor *floor)
{
    const BoardFile *board = floor->equipment->board;

    floor_add(floor, WAIT_SOURCE, stack_settling_s(floor->equipment));
    floor_add_relays(floor, 2);
    floor_add_longer(floor, WAIT_BOOT, afe_of(board)->boot_wait_s(board->afe.inputs), WAIT_METER,
                     floor_metering_s(floor, board->cell_count));
}

static void add_identity(Floor *floor)
{
    /* The frame that is timed. */
    floor_add(floor, WAIT_CONVERSION, afe_of(floor->equipment->board)->conversion_s);
}

static void add_contacts(Floor *floor)
{
    const Equipment *equipment = floor->equipment;

    floor_add(floor, WAIT_CONVERSION,
              (contacts_least_patterns(equipment) + 1) * afe_of(equipment->board)->conversion_s);
    floor_add_metering(floor, contacts_least_readings(equipment));
    floor_add_relays(floor, 2);
}

static void add_sweep(Floor *floor)
{
    const CellSweep *sweep = floor->settings;
    const BoardFile *board = floor->equipment->board;

    for (unsigned point = 0; point < sweep->point_count; point++) {
        floor_add_cells(floor, board->cell_count);
        floor_add(floor, WAIT_CONVERSION, (sweep->readings - 1) * afe_of(board)->conversion_s);
    }
}

static void add_raw_accuracy(Floor *floor)
{
    const BoardFile *board = floor->equipment->board;
    unsigned rounds = sense_lines_are_tested(floor->equipment) ? board->afe.cell_count / 2 : 0;

    floor_add(floor, WAIT_CONVERSION, rounds * afe_of(board)->conversion_s);
    floor_add(floor, WAIT_CELLS, rounds * afe_of(board)->cell_wait_s(board->afe.inputs));
    add_sweep(floor);
}

static void add_write_calibration(Floor *floor)
{
    const BoardFile *board = floor->equipment->board;

    floor_add(floor, WAIT_POWER_OFF, ((const PowerCycle *)floor->settings)->off_s);
    floor_add(floor, WAIT_SOURCE, 2 * stack_settling_s(floor->equipment));
    floor_add_relays(floor, 3);
    /* The next step's wait for its first readings passes at the same time. */
    floor_add(floor, WAIT_BOOT,
              fmax(0, afe_of(board)->boot_wait_s(board->afe.inputs) - afe_of(board)->cell_wait_s(board->afe.inputs)));
}

static void add_retention(Floor *floor)
{
    floor_add(floor, WAIT_POWER_OFF, ((const PowerCycle *)floor->settings)->off_s);
    floor_add(floor, WAIT_SOURCE, 2 * stack_settling_s(floor->equipment));
    floor_add_relays(floor, 3);
}

static void add_balancing(Floor *floor)
{
    const BoardFile *board = floor->equipment->board;
    uint32_t patterns[BOARD_MAX_CELLS];
    unsigned count = balance_patterns_on(floor->equipment, *(const bool *)floor->settings, patterns);

    floor_add(floor, WAIT_CONVERSION, (count + 1) * afe_of(board)->conversion_s);
    floor_add_metering(floor, count * board->cell_count * bleed_readings_of_cell(board) + board->cell_count);
}

static void add_open_wire(Floor *floor)
{
    floor_add_metering(floor, 3 * floor->equipment->board->cell_count + 2);
}

static void add_gauge(Floor *floor)
{
    for (unsigned point = 0; point < 2 * BOARD_GAUGE_STEPS; point++)
        floor_add_cells(floor, floor->equipment->board->cell_count);
}

static void add_status_frames(Floor *floor)
{
    floor_add_metering(floor, floor->equipment->board->cell_count);
}

const StepFloor FLOORS_OF_CELLS[] = {
    {&STEP_POWER_UP, add_power_up},           {&STEP_IDENTITY, add_identity},
    {&STEP_IDENTITY_OF_AFE, add_identity},    {&STEP_CONTACTS, add_contacts},
    {&STEP_RAW_ACCURACY, add_raw_accuracy},   {&STEP_ACCURACY, add_sweep},
    {&STEP_ACCURACY_ON_HOST, add_sweep},      {&STEP_WRITE_CALIBRATION, add_write_calibration},
    {&STEP_RETENTION, add_retention},         {&STEP_BALANCING, add_balancing},
    {&STEP_OPEN_WIRE, add_open_wire},         {&STEP_GAUGE, add_gauge},
    {&STEP_STATUS_FRAMES, add_status_frames}, {0},
};
