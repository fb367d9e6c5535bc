/* The MCU's own readings of the stack's voltage and the discharge current, which are not trimmed, against the meter.
 * A current input of unknown gain cannot be judged: its voltage is recorded instead. */
#include "station/steps/catalogue.h"

#include "fixtures/cells/stack.h"
#include "fixtures/terminals/current_loop.h"
#include "station/steps/methods/current_point.h"

/* One count of the MCU's 10-bit ADC. */
static double count_v(const BoardFile *board)
{
    return board->sensing.reference_v / 1023;
}

static const char *board_lacks(const BoardFile *board)
{
    bool has_input = board->sensing.shunt_gain > 0 || board->sensing.shunt_gain_unknown;

    return board->sensing.stack_ratio == 0 || !has_input ? "a stack_ratio and a shunt_gain" : NULL;
}

static void read_settings(Ini *ini, const char *section, const BoardFile *board, void *current_a)
{
    *(double *)current_a = current_point_read(ini, section, board);
}

static Reading relative_error(double read, double count, Reading meter)
{
    return (Reading){read / meter.value - 1, hypot(count, meter.uncertainty) / meter.value};
}

static Reading stack_error(const BoardFile *board, double read_v, Reading meter_v)
{
    return relative_error(read_v, count_v(board) / board->sensing.stack_ratio, meter_v);
}

static Reading current_error(const BoardFile *board, double read_a, Reading meter_a)
{
    return relative_error(read_a, count_v(board) / board->sensing.shunt_gain / board->shunt.ohm, meter_a);
}

static bool declare(Outline *outline, GError **error)
{
    const BoardFile *board = outline->board;
    double current_a = *(const double *)outline->settings;

    step_declare(outline, UNIT_PERCENT,
                 stack_error(board, 0, (Reading){board->cell_count * stack_resting_v(board), 0}).uncertainty,
                 "mcu.stack_error");
    if (board->sensing.shunt_gain_unknown)
        step_declare_elsewhere(outline, "mcu.current_error");
    else
        step_declare(outline, UNIT_PERCENT,
                     current_error(board, 0, (Reading){current_a, loop_uncertainty_a(outline->equipment, current_a)})
                         .uncertainty,
                     "mcu.current_error");
    return loop_can_drive(outline->equipment, current_a, error);
}

/* The firmware reports it as the current that a gain of 1 would mean. */
static void inform_of_input(Step *step, double read_a, const char *name)
{
    step_inform(step, (Reading){fabs(read_a) * step->board->shunt.ohm, count_v(step->board)}, UNIT_MILLIVOLT, "%s",
                name);
}

/* Firmware that reports no settings is older than these two, and reads by ratios and a reference of its own. */
static bool find_whether_scaled(Step *step, bool *scaled, GError **error)
{
    const BoardFile *board = step->board;
    int32_t values[SETTINGS_COUNT];

    *scaled = !board->sensing.shunt_gain_unknown && board->sensing.reference_v == BOARD_INTERNAL_REFERENCE_V;
    return *scaled || firmware_read_settings(board_firmware(step->fixture), values, scaled, error);
}

static bool run(Step *step, GError **error)
{
    double current_a = *(const double *)step->settings;
    Reading meter_v;
    Reading meter_a;
    double read_v;
    double read_a;
    double idle_a;
    bool scaled;

    if (!current_point_prepare(step, current_a, error) || !stack_measure_total(step->fixture, &meter_v, error) ||
        !firmware_read_sensing(board_firmware(step->fixture), &read_v, &idle_a, error) ||
        !loop_hold(step->fixture, current_a, error) ||
        !firmware_read_sensing(board_firmware(step->fixture), &read_v, &read_a, error) ||
        !current_point_meter(step, current_a, &meter_a, error) || !find_whether_scaled(step, &scaled, error))
        return false;
    if (!scaled) {
        step_inform(step, stack_error(step->board, read_v, meter_v), UNIT_PERCENT, "mcu.stack_error");
        if (!step->board->sensing.shunt_gain_unknown)
            step_record(step, current_error(step->board, -read_a, meter_a), "mcu.current_error");
        return true;
    }
    step_record(step, stack_error(step->board, read_v, meter_v), "mcu.stack_error");
    if (step->board->sensing.shunt_gain_unknown) {
        inform_of_input(step, idle_a, "mcu.current_input.idle");
        inform_of_input(step, read_a, "mcu.current_input.loaded");
    } else {
        step_record(step, current_error(step->board, -read_a, meter_a), "mcu.current_error");
    }
    return true;
}

const StepType STEP_MCU_SENSING = {
    .name = "mcu_sensing",
    .title = "The MCU's voltage and current sensing",
    .traits = STEP_SPARES_THERMISTORS,
    .settings = {.size = sizeof(double), .read = read_settings},
    .board_lacks = board_lacks,
    .declare = declare,
    .run = run,
};
