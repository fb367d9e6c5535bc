/* Each of the firmware's four temperature limits must hold a few degrees inside it, and open its FET a few outside. */
#include "station/steps/catalogue.h"

#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/thermistor_rounds.h"

static const char *board_lacks(const BoardFile *board)
{
    return board->thermistors.replaceable ? bring_up_lacks_firmware(board) : "replaceable thermistors";
}

static bool declare(Outline *outline, GError **error)
{
    ThermistorSchedule schedule;

    for (unsigned limit = 0; limit < TEMPERATURE_LIMITS; limit++)
        step_declare(outline, UNIT_COUNT, 0, "%s", TEMPERATURE_LIMIT[limit].name);
    return thermistor_schedule_make(outline->equipment, true, &schedule, error);
}

/* An input that is merely inaccurate is left to fail; one this far out has not got its resistor. */
static bool check_presented(const Step *step, const TemperaturePoint *point, const ThermistorRound *round,
                            GError **error)
{
    const FirmwareTemperature *input = &round->read[point->input];

    return input->state != FIRMWARE_SENSOR_SOUND || step->given->thermistors.any_is_wrong ||
           fabs(input->celsius - point->celsius) <= 2 * TEMPERATURE_POINT_FARTHEST_C ||
           bms_fail(error, BMS_ERROR_BENCH,
                    "thermistor input %u does not follow the fixture's resistors; check their relays",
                    point->input + 1);
}

static bool is_kept(const TemperaturePoint *point, const ThermistorRound *round)
{
    const FirmwareSupervision *seen = &round->seen;
    const TemperatureLimit *limit = &TEMPERATURE_LIMIT[point->limit];
    unsigned causes = limit->charging ? FIRMWARE_FAULT_CHARGE_COLD | FIRMWARE_FAULT_CHARGE_HOT
                                      : FIRMWARE_FAULT_DISCHARGE_COLD | FIRMWARE_FAULT_DISCHARGE_HOT;

    return round->terminals_agree && ((seen->latched & limit->fault) != 0) == point->outside &&
           (limit->charging ? seen->charge_fet : seen->discharge_fet) == ((seen->latched & causes) == 0);
}

static bool run(Step *step, GError **error)
{
    const ThermistorRounds *taken = step->shared;
    const TemperaturePoint *points = taken->schedule.points;
    bool kept[TEMPERATURE_LIMITS] = {true, true, true, true};

    for (const TemperaturePoint *point = points; point < points + TEMPERATURE_POINTS; point++) {
        if (!check_presented(step, point, &taken->rounds[point->round], error))
            return false;
        kept[point->limit] &= is_kept(point, &taken->rounds[point->round]);
    }
    for (unsigned limit = 0; limit < TEMPERATURE_LIMITS; limit++)
        step_record_flag(step, kept[limit], "%s", TEMPERATURE_LIMIT[limit].name);
    return true;
}

const StepType STEP_TEMPERATURE_LIMITS = {
    .name = "temperature_limits",
    .title = "Temperature limits",
    .needs = YIELD_THERMISTORS,
    .work = &THERMISTOR_ROUNDS,
    .board_lacks = board_lacks,
    .declare = declare,
    .run = run,
};
