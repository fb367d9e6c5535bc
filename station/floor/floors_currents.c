/* The floors of the steps that measure currents, and of those that work at the pack terminals. */
#include "station/floor/step_floors.h"

#include "fixtures/cells/drain.h"
#include "fixtures/terminals/ammeter.h"
#include "fixtures/terminals/current_loop.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/idle_current.h"

/* The guide: two wake-ups for each of three states. */
#define DETECTION_WAKE_UPS (3 * 2)

/* All but the last of the points are at no current. */
static void add_points(Floor *floor, unsigned points)
{
    const Equipment *equipment = floor->equipment;

    floor_add_loop(floor);
    /* A whole conversion, and on average half of one that is under way. The meter reads before and after. */
    for (unsigned point = 0; point < points; point++) {
        floor_add_longer(floor, WAIT_CONVERSION,
                         (point + 1 < points ? 0.5 : 1.5) * afe_of(equipment->board)->conversion_s, WAIT_METER,
                         loop_reading_s(equipment));
        floor_add(floor, WAIT_METER, loop_reading_s(equipment));
    }
}

static void add_shunt(Floor *floor)
{
    add_points(floor, 2);
}

static void add_current_accuracy(Floor *floor)
{
    add_points(floor, 1);
}

static void add_mcu_sensing(Floor *floor)
{
    floor_add_loop(floor);
    floor_add(floor, WAIT_METER, floor_stack_total_s(floor) + 2 * loop_reading_s(floor->equipment));
}

static void add_idle_current(Floor *floor)
{
    const IdleCurrent *idle = floor->settings;

    floor_add_relays(floor, 3);
    floor_add(floor, WAIT_AVERAGING, idle->settle_s + ammeter_least_time_s(floor->equipment, idle->window_s));
}

static void add_ship(Floor *floor)
{
    add_idle_current(floor);
    floor_add_metering(floor, drain_can_measure(floor->equipment, NULL) ? drain_readings(floor->equipment) : 0);
}

static void add_leds(Floor *floor)
{
    floor_add(floor, WAIT_AVERAGING, (1 + BOARD_GAUGE_STEPS) * ammeter_glance_s(floor->equipment));
}

static void add_fets(Floor *floor)
{
    const Equipment *equipment = floor->equipment;

    floor_add_gates(floor);
    /* A low-side gate is slow each time it turns off. */
    floor_add(floor, WAIT_GATES, equipment->board->low_side_fets ? 2 * board_gate_wait_s(equipment->board) : 0);
    floor_add_relays(floor, 2);
    floor_add(floor, WAIT_METER, floor_metering_s(floor, 10) + 3 * floor_stack_total_s(floor));
    floor_add(floor, WAIT_SOURCE, equipment->charger.rise_s);
}

static void add_predischarge(Floor *floor)
{
    floor_add_relays(floor, 2);
    floor_add(floor, WAIT_METER, floor_metering_s(floor, 1) + floor_stack_total_s(floor));
}

static void add_detection(Floor *floor)
{
    floor_add(floor, WAIT_STANDBY, DETECTION_WAKE_UPS * FIRMWARE_STANDBY_PERIOD_S);
    floor_add_relays(floor, 2);
    floor_add(floor, WAIT_SOURCE, floor->equipment->charger.rise_s);
}

static void add_wake(Floor *floor)
{
    const Equipment *equipment = floor->equipment;

    floor_add_gates(floor);
    floor_add(floor, WAIT_POWER_OFF, (equipment->board->charger_wakes ? 2 : 1) * BRING_UP_ASLEEP_S);
    floor_add_relays(floor, 4);
    floor_add_metering(floor, 1);
    if (equipment->board->charger_wakes)
        floor_add(floor, WAIT_SOURCE, equipment->charger.rise_s);
}

const StepFloor FLOORS_OF_CURRENTS[] = {
    {&STEP_SHUNT, add_shunt},
    {&STEP_CURRENT_ACCURACY, add_current_accuracy},
    {&STEP_CURRENT_ACCURACY_ON_HOST, add_current_accuracy},
    {&STEP_MCU_SENSING, add_mcu_sensing},
    {&STEP_STANDBY, add_idle_current},
    {&STEP_SHIP, add_ship},
    {&STEP_LEDS, add_leds},
    {&STEP_FETS, add_fets},
    {&STEP_PREDISCHARGE, add_predischarge},
    {&STEP_DETECTION, add_detection},
    {&STEP_WAKE, add_wake},
    {0},
};
