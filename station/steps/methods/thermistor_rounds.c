#include "station/steps/methods/thermistor_rounds.h"

#include "fixtures/temperature/thermistors.h"
#include "fixtures/terminals/fet_path.h"
#include "station/steps/catalogue.h"
#include "station/steps/methods/bring_up.h"

#define SAME_WITHIN_C 1.0

bool thermistor_rounds_test_limits(const Sharers *sharers)
{
    return sharers->types[sharers->count - 1] == &STEP_TEMPERATURE_LIMITS;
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

static bool read_inputs(Step *step, ThermistorRound *rounds, unsigned round, GError **error)
{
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

static bool take_next(Step *step, ThermistorRounds *taken, GError **error)
{
    const ThermistorSchedule *schedule = &taken->schedule;
    unsigned index = taken->count;
    ThermistorRound *round = &taken->rounds[index];
    bool is_last = index + 1 == schedule->round_count;

    memcpy(round->resistors, schedule->resistors[index], sizeof round->resistors);
    if (!present(step, round->resistors, error) || !read_inputs(step, taken->rounds, index, error))
        return false;

    bool tries_protection = (!is_last && taken->tests_limits) || (schedule->has_trip && index == schedule->trip_round);
    if (tries_protection && !supervise(step, round, error))
        return false;
    /* It is compared with the board's own thermistors, and other steps warm the board. */
    if (is_last && step->board->sensing.lmt01 &&
        !firmware_read_lmt01(board_firmware(step->fixture), &taken->lmt01, error))
        return false;
    taken->count++;
    return true;
}

static bool make_schedule(const Step *step, const Sharers *sharers, ThermistorRounds *taken, GError **error)
{
    taken->tests_limits = thermistor_rounds_test_limits(sharers);
    return thermistor_schedule_make(step->equipment, taken->tests_limits, &taken->schedule, error);
}

static bool is_complete(const ThermistorRounds *taken)
{
    return taken->count >= taken->schedule.round_count;
}

static bool advance(Step *step, const Sharers *sharers, const StepType *next, void *results, GError **error)
{
    ThermistorRounds *taken = results;

    /* Beside a bq76925 there is nothing to wait for. */
    if (step->board->afe.family != AFE_BQ769X0 || !board_is_awake(step->fixture))
        return true;
    if (!make_schedule(step, sharers, taken, error))
        return false;
    if (!is_complete(taken) && thermistors_are_showing(step->fixture, taken->schedule.resistors[taken->count]) &&
        !take_next(step, taken, error))
        return false;
    return is_complete(taken) || !step_is(next, STEP_SPARES_THERMISTORS) ||
           present(step, taken->schedule.resistors[taken->count], error);
}

static bool finish(Step *step, const Sharers *sharers, void *results, GError **error)
{
    ThermistorRounds *taken = results;

    if (!make_schedule(step, sharers, taken, error))
        return false;
    if (!is_complete(taken) &&
        (!(board_is_awake(step->fixture) || thermistors_release(step->fixture, error)) || !bring_up_board(step, error)))
        return false;
    while (!is_complete(taken)) {
        if (!take_next(step, taken, error))
            return false;
    }
    return true;
}

const SharedWork THERMISTOR_ROUNDS = {.results_size = sizeof(ThermistorRounds), .advance = advance, .finish = finish};
