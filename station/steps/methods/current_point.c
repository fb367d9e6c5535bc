#include "station/steps/methods/current_point.h"

#include "common/symptom.h"
#include "common/uncertainty.h"
#include "fixtures/terminals/current_loop.h"
#include "station/steps/methods/bring_up.h"

#define LONGEST_POINT_S 5.0

double current_point_read(Ini *ini, const char *section, const BoardFile *board)
{
    /* Clear of the highest over-current threshold, which is half the input's range. */
    double below_trip_a = 0.4 * afe_of(board)->sense_max_v / board->shunt.ohm;

    return ini_number(ini, section, "current_a", 1, fmin(0.95 * board->shunt.rated_a, below_trip_a), INI_REQUIRED);
}

static double board_uncertainty_a(const BoardFile *board)
{
    return afe_of(board)->sense_uncertainty_v / board->shunt.ohm;
}

double current_point_uncertainty_a(const Equipment *equipment, double discharge_a)
{
    return hypot(board_uncertainty_a(equipment->board), loop_uncertainty_a(equipment, discharge_a));
}

bool current_point_prepare(Step *step, double discharge_a, GError **error)
{
    bool fets_in_loop = step->board->low_side_fets;

    return bring_up_board(step, error) && (!fets_in_loop || bring_up_calm(step, error)) &&
           afe_of(step->board)->relax_current(step->fixture, error) &&
           (!fets_in_loop || board_command_fets(step->fixture, true, true, error)) &&
           loop_switch_on(step->fixture, discharge_a, LONGEST_POINT_S, error);
}

bool current_point_meter(Step *step, double discharge_a, Reading *meter_a, GError **error)
{
    TripState state;

    if (!loop_measure(step->fixture, meter_a, error))
        return false;
    if (loop_check_delivered(step->fixture, discharge_a, *meter_a, NULL))
        return true;
    if (!afe_of(step->board)->read_trips(step->fixture, &state, error))
        return false;
    if (step->board->low_side_fets && !state.discharge_fet)
        return bms_fail_with(error, BMS_ERROR_BOARD, SYMPTOM_TRIPS_UNASKED,
                             "the board opens its FET at %s A, with its protections set as high as they go",
                             number_text(discharge_a).text);
    return loop_check_delivered(step->fixture, discharge_a, *meter_a, error);
}

bool current_point_compare(Step *step, double discharge_a, FirmwareReading kind, Comparison *found, GError **error)
{
    Reading before_a;
    Reading after_a;
    double sense_v;

    if (!loop_hold(step->fixture, discharge_a, error) || !current_point_meter(step, discharge_a, &before_a, error) ||
        !afe_of(step->board)->await_sense(step->fixture, &sense_v, error) ||
        !controller_read_current(board_controller(step->fixture), kind, &found->board.value, error) ||
        !current_point_meter(step, discharge_a, &after_a, error))
        return false;
    found->board.uncertainty = board_uncertainty_a(step->board);
    /* The board's conversion lies between the two readings, so any drift of the load counts as uncertainty. */
    found->meter = reading_between(before_a, after_a);
    found->meter.value = -found->meter.value;
    return true;
}
