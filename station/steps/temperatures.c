/* Each thermistor at the room's temperature, and its input at another, which a resistor presents; and the LMT01. On a
 * board whose temperature limits cannot all be tested, one of them must open its FET. */
#include "station/steps/catalogue.h"

#include "common/uncertainty.h"
#include "fixtures/temperature/room.h"
#include "fixtures/temperature/thermistors.h"
#include "station/steps/methods/thermistor_rounds.h"

/* The converter's noise and the table's rounding; and what 1 % of resistance is, at most. */
#define READING_UNCERTAINTY_C 0.1
#define CELSIUS_PER_PERCENT 0.35
#define LIKE_A_ROOM_C 15.0
#define WRONG_BEYOND_C 2.0
/* Between sensors of 0.5 to 1 C that lie a few centimetres apart. */
#define AGREEING_C 3.0
/* Nearer to a limit than this, the firmware's own later reading may lie on its other side. */
#define UNDECIDED_C 0.5

static double error_uncertainty_c(const Equipment *equipment)
{
    return hypot(READING_UNCERTAINTY_C,
                 uncertainty_of_bound(100 * equipment->bench->thermistor_tolerance * CELSIUS_PER_PERCENT));
}

static unsigned sensor_count(const BoardFile *board)
{
    return board->thermistors.count + board->sensing.lmt01;
}

/* The LMT01 follows the thermistors. The caller frees. */
static char *room_error_name(const BoardFile *board, unsigned sensor)
{
    return sensor < board->thermistors.count ? g_strdup_printf("room_error.%u", sensor + 1)
                                             : g_strdup("room_error.lmt01");
}

static bool declare(Outline *outline, GError **error)
{
    const Equipment *equipment = outline->equipment;
    ThermistorSchedule schedule;
    bool is_possible = thermistor_schedule_make(equipment, false, &schedule, error);

    for (unsigned sensor = 0; sensor < sensor_count(outline->board); sensor++) {
        g_autofree char *name = room_error_name(outline->board, sensor);

        if (!room_is_measured(equipment, NULL)) {
            step_declare_elsewhere(outline, "%s", name);
            continue;
        }
        step_declare(outline, UNIT_CELSIUS, hypot(READING_UNCERTAINTY_C, room_uncertainty_c(equipment)), "%s", name);
        step_give_limit(outline, (BuiltInLimit){"room_error.*", -AGREEING_C, AGREEING_C,
                                                "sensors of 0.5 to 1 C, a few centimetres apart"});
    }
    if (is_possible && schedule.has_trip)
        step_declare_proof(outline, "thermal_trip");
    for (unsigned input = 0; input < outline->board->thermistors.count; input++) {
        step_declare(outline, UNIT_CELSIUS, READING_UNCERTAINTY_C, "thermistor.%u", input + 1);
        step_declare(outline, UNIT_CELSIUS, error_uncertainty_c(equipment), "thermistor_error.%u", input + 1);
    }
    if (outline->board->thermistors.count > 1 || outline->board->sensing.lmt01)
        step_declare(outline, UNIT_CELSIUS, G_SQRT2 * READING_UNCERTAINTY_C, "temperature_spread");
    if (outline->board->sensing.lmt01)
        step_declare(outline, UNIT_CELSIUS, READING_UNCERTAINTY_C, "lmt01.temperature");
    return is_possible;
}

static bool is_sound(const FirmwareTemperature *temperature)
{
    return temperature->state == FIRMWARE_SENSOR_SOUND;
}

static void record_sensor(Step *step, const FirmwareTemperature *found, Reading celsius, const char *name)
{
    if (is_sound(found))
        step_record(step, celsius, "%s", name);
    else
        step_record_symptom(step, NULL,
                            found->state == FIRMWARE_SENSOR_OPEN ? SYMPTOM_SENSOR_OPEN : SYMPTOM_SENSOR_SHORTED, "%s",
                            name);
}

static char *sensor_name(const BoardFile *board, unsigned sensor)
{
    return sensor < board->thermistors.count ? g_strdup_printf("thermistor.%u", sensor + 1)
                                             : g_strdup("lmt01.temperature");
}

static Reading reading_of(const FirmwareTemperature *sensor)
{
    return (Reading){sensor->celsius, READING_UNCERTAINTY_C};
}

/* A sensor that reads the room rightly is not to blame for it; and two kinds of sensor are not wrong alike. */
static bool check_room(Step *step, const FirmwareTemperature *sensors, Reading room_c, GError **error)
{
    unsigned count = sensor_count(step->board);
    bool outvoted = step->board->sensing.lmt01 && count > 1;

    for (unsigned i = 0; i < count; i++) {
        g_autofree char *name = sensor_name(step->board, i);
        g_autofree char *error_name = room_error_name(step->board, i);
        bool agrees = step_would_pass(step, error_name, reading_difference(reading_of(&sensors[i]), room_c));

        if (is_sound(&sensors[i]) && agrees && !step_would_pass(step, name, reading_of(&sensors[i])))
            return bms_fail(error, BMS_ERROR_BENCH,
                            "the room is at %s C, which the limits of %s do not allow for; change the one or the other",
                            number_text_fixed(room_c.value, 1).text, name);
        outvoted &=
            is_sound(&sensors[i]) && !agrees && fabs(sensors[i].celsius - sensors[count - 1].celsius) < AGREEING_C / 2;
    }
    return !outvoted ||
           bms_fail(error, BMS_ERROR_BENCH,
                    "the board's sensors agree on %s C, and the room sensor shows %s C; let the board take the room's "
                    "temperature, or check that sensor",
                    number_text_fixed(sensors[0].celsius, 1).text, number_text_fixed(room_c.value, 1).text);
}

static bool record_against_room(Step *step, const FirmwareTemperature *sensors, double *known_c, GError **error)
{
    Reading room_c;

    if (!room_is_measured(step->equipment, NULL))
        return true;
    if (!room_measure(step->fixture, &room_c, error))
        return false;
    step_inform(step, room_c, UNIT_CELSIUS, "room.temperature");
    if (!check_room(step, sensors, room_c, error))
        return false;
    for (unsigned i = 0; i < sensor_count(step->board); i++) {
        g_autofree char *name = room_error_name(step->board, i);

        record_sensor(step, &sensors[i], reading_difference(reading_of(&sensors[i]), room_c), name);
    }
    *known_c = room_c.value;
    return true;
}

/* All sensors lie in the same room, so they must agree with each other too. */
static void record_sensors(Step *step, const FirmwareTemperature *sensors)
{
    unsigned count = sensor_count(step->board);
    double lowest_c = INFINITY;
    double highest_c = -INFINITY;

    for (unsigned i = 0; i < count; i++) {
        g_autofree char *name = sensor_name(step->board, i);

        record_sensor(step, &sensors[i], reading_of(&sensors[i]), name);
        lowest_c = is_sound(&sensors[i]) ? fmin(lowest_c, sensors[i].celsius) : lowest_c;
        highest_c = is_sound(&sensors[i]) ? fmax(highest_c, sensors[i].celsius) : highest_c;
    }
    if (count > 1 && highest_c >= lowest_c)
        step_record(step, (Reading){highest_c - lowest_c, G_SQRT2 * READING_UNCERTAINTY_C}, "temperature_spread");
}

static bool record_input(Step *step, const ThermistorRound *own_round, unsigned input, double room_c, GError **error)
{
    const FirmwareTemperature *own = &own_round->read[input];
    const ThermistorRound *round = &((const ThermistorRounds *)step->shared)->rounds[THERMISTOR_ROUND_PRESENTED];
    const FirmwareTemperature *presented = &round->read[input];
    g_autofree char *name = g_strdup_printf("thermistor_error.%u", input + 1);
    double expected_c = thermistors_presented_c(step->equipment, input, (unsigned)round->resistors[input],
                                                is_sound(own) ? own->celsius : room_c);

    /* It reads the room rightly, and goes on doing so with its resistor. */
    if (thermistor_rounds_unmoved(own_round, round, input) && fabs(own->celsius - room_c) < LIKE_A_ROOM_C)
        return bms_fail(error, BMS_ERROR_BENCH,
                        "thermistor input %u does not follow the fixture's resistors; check their relays", input + 1);
    step->yields->thermistors.any_is_wrong |=
        !is_sound(presented) || fabs(presented->celsius - expected_c) > WRONG_BEYOND_C;
    record_sensor(step, presented, (Reading){presented->celsius - expected_c, error_uncertainty_c(step->equipment)},
                  name);
    return true;
}

/* By the board's own readings, which the other rows judge: a resistor across a thermistor presents more in a warm room.
 */
static bool trips_rightly(const Step *step, const ThermistorRound *round)
{
    bool right = round->terminals_agree;

    for (unsigned limit = 0; limit < TEMPERATURE_LIMITS; limit++) {
        const TemperatureLimit *kind = &TEMPERATURE_LIMIT[limit];
        bool latched = (round->seen.latched & kind->fault) != 0;
        double beyond_c = -INFINITY;

        for (unsigned input = 0; input < step->board->thermistors.count; input++)
            beyond_c = fmax(beyond_c, temperature_beyond_limit_c(step->board, limit, round->read[input].celsius));
        right &= fabs(beyond_c) < UNDECIDED_C || latched == (beyond_c > 0);
        right &= !latched || !(kind->charging ? round->seen.charge_fet : round->seen.discharge_fet);
    }
    return right;
}

static bool run(Step *step, GError **error)
{
    const ThermistorRounds *taken = step->shared;
    const ThermistorRound *own = &taken->rounds[taken->count - 1];
    FirmwareTemperature sensors[BOARD_MAX_THERMISTORS + 1];
    double room_c = THERMISTORS_ROOM_C;

    memcpy(sensors, own->read, sizeof own->read);
    sensors[step->board->thermistors.count] = taken->lmt01;
    record_sensors(step, sensors);
    if (!record_against_room(step, sensors, &room_c, error))
        return false;
    for (unsigned input = 0; input < step->board->thermistors.count; input++) {
        if (!record_input(step, own, input, room_c, error))
            return false;
    }
    if (taken->schedule.has_trip)
        step_record_flag(step, trips_rightly(step, &taken->rounds[taken->schedule.trip_round]), "thermal_trip");
    return true;
}

const StepType STEP_TEMPERATURES = {
    .name = "temperatures",
    .title = "Temperature sensors",
    .traits = STEP_SPARES_THERMISTORS,
    .yields = YIELD_THERMISTORS,
    .work = &THERMISTOR_ROUNDS,
    .declare = declare,
    .run = run,
};
