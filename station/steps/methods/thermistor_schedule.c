#include "station/steps/methods/thermistor_schedule.h"

#include "fixtures/temperature/thermistors.h"

/* Far enough from the room's to show a wrong pull-up, and not so far that the divider has lost its slope. */
#define WANTED_CHANGE_C 25.0
#define LEAST_CHANGE_C 5.0

const TemperatureLimit TEMPERATURE_LIMIT[TEMPERATURE_LIMITS] = {
    {"temperature_limit.charge_min", FIRMWARE_FAULT_CHARGE_COLD, false, true},
    {"temperature_limit.discharge_min", FIRMWARE_FAULT_DISCHARGE_COLD, false, false},
    {"temperature_limit.charge_max", FIRMWARE_FAULT_CHARGE_HOT, true, true},
    {"temperature_limit.discharge_max", FIRMWARE_FAULT_DISCHARGE_HOT, true, false},
};

static double presented_c(const Equipment *equipment, unsigned input, unsigned resistor)
{
    return thermistors_presented_c(equipment, input, resistor, THERMISTORS_ROOM_C);
}

static double change_c(const Equipment *equipment, unsigned input, unsigned resistor)
{
    return fabs(presented_c(equipment, input, resistor) - THERMISTORS_ROOM_C);
}

static bool choose_resistor(const Equipment *equipment, unsigned input, int *resistor, GError **error)
{
    unsigned count = equipment->bench->thermistors[input].count;
    unsigned best = 0;

    for (unsigned i = 1; i < count; i++) {
        if (fabs(change_c(equipment, input, i) - WANTED_CHANGE_C) <
            fabs(change_c(equipment, input, best) - WANTED_CHANGE_C))
            best = i;
    }
    *resistor = (int)best;
    return (count > 0 && change_c(equipment, input, best) >= LEAST_CHANGE_C) ||
           bms_fail(error, BMS_ERROR_USAGE, "[thermistors] has no suitable resistor for input %u", input + 1);
}

static double limit_c(const BoardFile *board, unsigned limit)
{
    const double limits_c[TEMPERATURE_LIMITS] = {board->protection.charge_min_c, board->protection.discharge_min_c,
                                                 board->protection.charge_max_c, board->protection.discharge_max_c};

    return limits_c[limit];
}

double temperature_beyond_limit_c(const BoardFile *board, unsigned limit, double celsius)
{
    return (TEMPERATURE_LIMIT[limit].hot ? 1 : -1) * (celsius - limit_c(board, limit));
}

static bool find_point(const Equipment *equipment, TemperaturePoint *point, GError **error)
{
    for (point->input = 0; point->input < equipment->board->thermistors.count; point->input++) {
        for (point->resistor = 0; point->resistor < equipment->bench->thermistors[point->input].count;
             point->resistor++) {
            point->celsius = presented_c(equipment, point->input, point->resistor);

            double distance_c =
                (point->outside ? 1 : -1) * temperature_beyond_limit_c(equipment->board, point->limit, point->celsius);
            if (distance_c >= TEMPERATURE_POINT_NEAREST_C && distance_c <= TEMPERATURE_POINT_FARTHEST_C)
                return true;
        }
    }
    return bms_fail(error, BMS_ERROR_USAGE, "[thermistors] needs a resistor for 2 to 6 C on each side of %s C",
                    number_text(limit_c(equipment->board, point->limit)).text);
}

/* Whether the point's resistor is connected, and every other one lies well inside the point's limit. */
static bool decides_alone(const Equipment *equipment, const int *resistors, const TemperaturePoint *point)
{
    for (unsigned input = 0; input < equipment->board->thermistors.count; input++) {
        if (input != point->input && resistors[input] != THERMISTOR_OWN &&
            temperature_beyond_limit_c(equipment->board, point->limit,
                                       presented_c(equipment, input, (unsigned)resistors[input])) >
                -TEMPERATURE_POINT_NEAREST_C)
            return false;
    }
    return resistors[point->input] == (int)point->resistor;
}

/* The firmware tells hot from cold, so a round can take a point of each, on different inputs. */
static bool fits_round(const Equipment *equipment, ThermistorSchedule *schedule, unsigned round, unsigned index)
{
    const TemperaturePoint *point = &schedule->points[index];
    int resistors[BOARD_MAX_THERMISTORS];

    memcpy(resistors, schedule->resistors[round], sizeof resistors);
    if (resistors[point->input] == THERMISTOR_OWN)
        resistors[point->input] = (int)point->resistor;
    for (const TemperaturePoint *other = schedule->points; other <= point; other++) {
        if ((other == point || other->round == round) && !decides_alone(equipment, resistors, other))
            return false;
    }
    memcpy(schedule->resistors[round], resistors, sizeof resistors);
    return true;
}

static bool can_test_limits(const Equipment *equipment)
{
    for (unsigned i = 0; i < TEMPERATURE_POINTS; i++) {
        if (!find_point(equipment, &(TemperaturePoint){.limit = i / 2, .outside = i % 2 == 1}, NULL))
            return false;
    }
    return equipment->board->thermistors.replaceable;
}

static bool trips(const Equipment *equipment, unsigned input, unsigned resistor)
{
    for (unsigned limit = 0; limit < TEMPERATURE_LIMITS; limit++) {
        if (temperature_beyond_limit_c(equipment->board, limit, presented_c(equipment, input, resistor)) >=
            TEMPERATURE_POINT_NEAREST_C)
            return true;
    }
    return false;
}

static void add_trip(const Equipment *equipment, ThermistorSchedule *schedule)
{
    unsigned inputs = equipment->board->thermistors.count;

    schedule->trip_round = THERMISTOR_ROUND_PRESENTED;
    for (unsigned input = 0; input < inputs; input++)
        schedule->has_trip |= trips(equipment, input, (unsigned)schedule->resistors[THERMISTOR_ROUND_PRESENTED][input]);
    for (unsigned input = 0; input < inputs; input++) {
        for (unsigned i = 0; i < equipment->bench->thermistors[input].count && !schedule->has_trip; i++) {
            if (!trips(equipment, input, i))
                continue;
            schedule->has_trip = true;
            schedule->trip_round = schedule->round_count++;
            schedule->resistors[schedule->trip_round][input] = (int)i;
        }
    }
}

bool thermistor_schedule_make(const Equipment *equipment, bool with_limits, ThermistorSchedule *schedule,
                              GError **error)
{
    *schedule = (ThermistorSchedule){.round_count = THERMISTOR_ROUND_PRESENTED + 1};
    for (unsigned round = 0; round < THERMISTOR_MAX_ROUNDS; round++) {
        for (unsigned input = 0; input < BOARD_MAX_THERMISTORS; input++)
            schedule->resistors[round][input] = THERMISTOR_OWN;
    }
    for (unsigned input = 0; input < equipment->board->thermistors.count; input++) {
        if (!choose_resistor(equipment, input, &schedule->resistors[THERMISTOR_ROUND_PRESENTED][input], error))
            return false;
    }
    for (unsigned i = 0; with_limits && i < TEMPERATURE_POINTS; i++) {
        TemperaturePoint *point = &schedule->points[i];
        unsigned round = THERMISTOR_ROUND_PRESENTED;

        *point = (TemperaturePoint){.limit = i / 2, .outside = i % 2 == 1};
        if (!find_point(equipment, point, error))
            return false;
        /* A round that is still empty takes any point. */
        while (!fits_round(equipment, schedule, round, i))
            round++;
        point->round = round;
        schedule->round_count = MAX(schedule->round_count, round + 1);
    }
    if (equipment->board->firmware.present && !can_test_limits(equipment))
        add_trip(equipment, schedule);
    schedule->round_count++;
    return true;
}
