/* Which of the fixture's resistors stand in for the thermistors, round by round. */
#pragma once

#include "station/steps/step_type.h"

/* The first round has a resistor on every input. The last has the board's own thermistors, and so leaves them on. */
#define THERMISTOR_ROUND_PRESENTED 0
/* A resistor for each input; one on each side of four limits; and the thermistors themselves. */
#define THERMISTOR_MAX_ROUNDS 10

#define TEMPERATURE_LIMITS 4
#define TEMPERATURE_POINTS (2 * TEMPERATURE_LIMITS)
/* How far from a limit its two points lie: beyond the error that a good input may have, and not much more. */
#define TEMPERATURE_POINT_NEAREST_C 2.0
#define TEMPERATURE_POINT_FARTHEST_C 6.0

typedef struct {
    const char *name;
    FirmwareFault fault;
    bool hot;
    bool charging;
} TemperatureLimit;

extern const TemperatureLimit TEMPERATURE_LIMIT[TEMPERATURE_LIMITS];

/* A resistor on one side of a limit. */
typedef struct {
    unsigned limit;
    bool outside;
    unsigned input;
    unsigned resistor;
    double celsius;
    unsigned round; /* in which it alone decides */
} TemperaturePoint;

typedef struct {
    unsigned round_count;
    int resistors[THERMISTOR_MAX_ROUNDS][BOARD_MAX_THERMISTORS];
    TemperaturePoint points[TEMPERATURE_POINTS]; /* only `with_limits` */
    /* For a board and bench that cannot test every limit: a round that lies beyond one at least. */
    bool has_trip;
    unsigned trip_round;
} ThermistorSchedule;

/* Negative inside it. */
double temperature_beyond_limit_c(const BoardFile *board, unsigned limit, double celsius);

/* Fails with BMS_ERROR_USAGE, and the reason, if the bench lacks a resistor. */
bool thermistor_schedule_make(const Equipment *equipment, bool with_limits, ThermistorSchedule *schedule,
                              GError **error);
