/* The floor of a plan's cycle time: the waits that no sequencing can remove. It is worked out from the board and bench
 * files alone, never from a run. The board is in one state at a time and there is one meter, so the states add up;
 * within a state, only the longer of the board's wait and the meter's scan counts. A wait that depends on where it
 * falls in the AFE's frame counts at its mean. Each step counts as if the board were ready for it, with one sample to a
 * reading. What faster instruments or another protocol could shorten is left out, and so are the MCU's boot, the AFE's
 * way into ship mode, and making the bench safe. */
#pragma once

#include "station/steps/step_type.h"

typedef enum {
    WAIT_BOOT,
    WAIT_POWER_OFF,
    WAIT_CELLS,
    WAIT_CONVERSION,
    WAIT_THERMISTORS,
    WAIT_MCU,
    WAIT_PROTECTION,
    WAIT_GATES,
    WAIT_STANDBY,
    WAIT_AVERAGING,
    WAIT_METER,
    WAIT_RELAY,
    WAIT_SOURCE,
    WAIT_SCOPE,
    WAIT_KINDS,
} Wait;

const char *wait_name(Wait wait);
const char *wait_source(Wait wait);

typedef struct {
    const Equipment *equipment;
    const void *settings;   /* of the step that is being added */
    const Sharers *sharers; /* of its shared work */
    double waits_s[WAIT_KINDS];
    bool gates_are_up;
    bool loop_is_up;
    double beside_s; /* thermistor conversions, which can pass during other steps */
} Floor;

double floor_total_s(const Floor *floor);

void floor_add(Floor *floor, Wait wait, double seconds);
/* One of two waits that pass at the same time: the longer. */
void floor_add_longer(Floor *floor, Wait first, double first_s, Wait second, double second_s);

/* Moving the meter to another channel and taking one reading, this many times. */
double floor_metering_s(const Floor *floor, unsigned readings);
void floor_add_metering(Floor *floor, unsigned readings);
/* Metering the whole stack. */
double floor_stack_total_s(const Floor *floor);
/* The first time only: both could be left on. */
void floor_add_gates(Floor *floor);
void floor_add_loop(Floor *floor);
/* Relays that move one after the other. */
void floor_add_relays(Floor *floor, unsigned moves);
/* New cell voltages, until the board's readings show them and the meter has read `metered` cells. */
void floor_add_cells(Floor *floor, unsigned metered);
