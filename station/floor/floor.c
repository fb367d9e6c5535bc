#include "station/floor/floor.h"

#include "fixtures/cells/stack.h"
#include "fixtures/links/afe.h"
#include "fixtures/links/board_access.h"

/* A 34901A switches about 60 channels a second, each by one contact opening and another closing. */
#define CONTACT_S (1 / 120.0)

static const struct {
    const char *name;
    const char *source;
} WAITS[WAIT_KINDS] = {
    [WAIT_BOOT] = {"boot", "SLUSBK2I: the first readings"},
    [WAIT_POWER_OFF] = {"power off", "power_off_ms; 0.2 s in ship mode, assumed"},
    [WAIT_CELLS] = {"cells to show a change", "SLUA775: the AFE's schedule"},
    [WAIT_CONVERSION] = {"further conversions", "SLUSBK2I: a frame of 250 ms"},
    [WAIT_THERMISTORS] = {"thermistor conversions", "SLUSBK2I: one in 2 s"},
    [WAIT_MCU] = {"the MCU's conversions", "SNIS189D; docs/firmware.md"},
    [WAIT_PROTECTION] = {"protection delays", "the board file"},
    [WAIT_GATES] = {"gates and charge pump", "assumed"},
    [WAIT_STANDBY] = {"wake-ups in standby", "the guide: one in 200 ms"},
    [WAIT_AVERAGING] = {"settling and averaging", "settle_ms, window_ms, the microamp shunt's RC"},
    [WAIT_METER] = {"scanner and meter", "60 channels a second, assumed; one mains cycle"},
    [WAIT_RELAY] = {"other relays", "8.3 ms a contact, assumed"},
    [WAIT_SOURCE] = {"sources to settle", "the bench file and the models' tables, assumed"},
    [WAIT_SCOPE] = {"scope", "arming and transfer, assumed"},
};

const char *wait_name(Wait wait)
{
    return WAITS[wait].name;
}

const char *wait_source(Wait wait)
{
    return WAITS[wait].source;
}

double floor_total_s(const Floor *floor)
{
    double total_s = 0;

    for (Wait wait = 0; wait < WAIT_KINDS; wait++)
        total_s += floor->waits_s[wait];
    return total_s;
}

void floor_add(Floor *floor, Wait wait, double seconds)
{
    floor->waits_s[wait] += seconds;
}

void floor_add_longer(Floor *floor, Wait first, double first_s, Wait second, double second_s)
{
    floor_add(floor, first_s >= second_s ? first : second, fmax(first_s, second_s));
}

double floor_metering_s(const Floor *floor, unsigned readings)
{
    return readings * (2 * CONTACT_S + stack_reading_s(floor->equipment));
}

void floor_add_metering(Floor *floor, unsigned readings)
{
    floor_add(floor, WAIT_METER, floor_metering_s(floor, readings));
}

double floor_stack_total_s(const Floor *floor)
{
    return floor_metering_s(floor, floor->equipment->board->cell_count);
}

void floor_add_gates(Floor *floor)
{
    floor_add(floor, WAIT_GATES, floor->gates_are_up ? 0 : board_gate_wait_s(floor->equipment->board));
    floor->gates_are_up = true;
}

void floor_add_loop(Floor *floor)
{
    floor_add(floor, WAIT_SOURCE, floor->loop_is_up ? 0 : floor->equipment->loop_supply.rise_s);
    floor->loop_is_up = true;
}

void floor_add_relays(Floor *floor, unsigned moves)
{
    floor_add(floor, WAIT_RELAY, moves * CONTACT_S);
}

void floor_add_cells(Floor *floor, unsigned metered)
{
    const BoardFile *board = floor->equipment->board;

    floor_add(floor, WAIT_SOURCE, stack_settling_s(floor->equipment));
    floor_add_longer(floor, WAIT_CELLS, afe_of(board)->cell_wait_s(board->afe.inputs), WAIT_METER,
                     floor_metering_s(floor, metered));
}
