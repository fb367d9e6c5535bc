#include "station/steps/methods/thermistor_rounds.h"

#include "fixtures/temperature/thermistors.h"
#include "fixtures/terminals/fet_path.h"
#include "station/steps/catalogue.h"
#include "station/steps/methods/bring_up.h"
#include "station/steps/methods/floor.h"

#define SAME_WITHIN_C 1.0
/* SLUSBK2I: every eighth frame. */
#define CONVERSION_PERIOD_S (8 * BQ769X0_FRAME_S)

static bool tests_limits(const StepType *const *upcoming)
{
    return step_is_among(&STEP_TEMPERATURE_LIMITS, upcoming);
}

bool thermistor_rounds_unmoved(const ThermistorRound *before, const ThermistorRound *now, unsigned input)
{
    return now->resistors[input] != before->resistors[input] && now->read[input].state == FIRMWARE_SENSOR_SOUND &&
           before->read[input].state == FIRMWARE_SENSOR_SOUND &&
           fabs(now->read[input].celsius - before->read[input].celsius) < SAME_WITHIN_C;
}

static bool present(Step *step, const int *resistors, GError **error)
{
    for (unsigned input = 0; input < step->board->thermistors.count; input++) {
        if (!thermistors_present(step->fixture, input, resistors[input], error))
            return false;
    }
    return true;
}

static bool read_inputs(Step *step, unsigned round, GError **error)
{
    ThermistorRound *rounds = step->findings->thermistor_rounds;
    FirmwareTemperature *read = rounds[round].read;
    bool late = false;

    if (!thermistors_read(step->fixture, read, error))
        return false;
    for (unsigned input = 0; round > 0 && input < step->board->thermistors.count; input++)
        late |= thermistor_rounds_unmoved(&rounds[round - 1], &rounds[round], input);
    /* An AFE whose clock is slow is late, which other steps will lay at its door; a relay that is stuck stays so. */
    return !late || (clock_sleep(step->clock, FIRMWARE_THERMISTOR_WAIT_S, error) &&
                     thermistors_read(step->fixture, read, error));
}

static bool supervise(Step *step, ThermistorRound *round, GError **error)
{
    FirmwareSupervision *seen = &round->seen;

    round->terminals_agree = true;
    return bring_up_calm(step, error) && board_try_fets(step->fixture, &round->terminals_agree, error) &&
           board_await_gates(step->fixture, error) &&
           firmware_supervise(board_firmware(step->fixture), true, seen, error) &&
           (!round->terminals_agree || (seen->charge_fet && seen->discharge_fet) ||
            fet_path_agrees(step->fixture, seen->charge_fet, seen->discharge_fet, false, &round->terminals_agree,
                            error)) &&
           board_command_fets(step->fixture, false, false, error);
}

static bool take_next(Step *step, const ThermistorSchedule *schedule, GError **error)
{
    unsigned index = step->findings->thermistor_round_count;
    ThermistorRound *round = &step->findings->thermistor_rounds[index];
    bool is_last = index + 1 == schedule->round_count;

    memcpy(round->resistors, schedule->resistors[index], sizeof round->resistors);
    if (!present(step, round->resistors, error) || !read_inputs(step, index, error))
        return false;

    bool tries_protection =
        (!is_last && tests_limits(step->upcoming)) || (schedule->has_trip && index == schedule->trip_round);
    if (tries_protection && !supervise(step, round, error))
        return false;
    /* It is compared with the board's own thermistors, and other steps warm the board. */
    if (is_last && step->board->sensing.lmt01 &&
        !firmware_read_lmt01(board_firmware(step->fixture), &step->findings->lmt01, error))
        return false;
    step->findings->thermistor_round_count++;
    return true;
}

bool thermistor_rounds_work_ahead(Step *step, GError **error)
{
    const unsigned *taken = &step->findings->thermistor_round_count;
    ThermistorSchedule schedule;

    /* Beside a bq76925 there is nothing to wait for. */
    if (step->board->afe.family != AFE_BQ769X0 || !board_is_awake(step->fixture))
        return true;
    if (!thermistor_schedule_make(step->equipment, tests_limits(step->upcoming), &schedule, error))
        return false;
    if (*taken < schedule.round_count && thermistors_are_showing(step->fixture, schedule.resistors[*taken]) &&
        !take_next(step, &schedule, error))
        return false;
    return *taken >= schedule.round_count || !step->upcoming[0]->keeps_resistors ||
           present(step, schedule.resistors[*taken], error);
}

bool thermistor_rounds_finish(Step *step, ThermistorSchedule *schedule, GError **error)
{
    if (!thermistor_schedule_make(step->equipment, tests_limits(step->upcoming), schedule, error))
        return false;
    if (step->findings->thermistor_round_count < schedule->round_count &&
        (!(board_is_awake(step->fixture) || thermistors_release(step->fixture, error)) || !bring_up_board(step, error)))
        return false;
    while (step->findings->thermistor_round_count < schedule->round_count) {
        if (!take_next(step, schedule, error))
            return false;
    }
    return true;
}

void thermistor_rounds_add_floor(Floor *floor)
{
    ThermistorSchedule schedule;

    if (!thermistor_schedule_make(floor->equipment, tests_limits(floor->upcoming), &schedule, NULL))
        return;
    if (floor->equipment->board->afe.family == AFE_BQ769X0)
        floor->beside_s += schedule.round_count * CONVERSION_PERIOD_S;
    else
        floor_add_relays(floor, 2 * (schedule.round_count - 1));
}
