#include "station/steps/methods/application_check.h"

#include "fixtures/cells/stack.h"
#include "fixtures/terminals/pack.h"
#include "station/steps/methods/bring_up.h"

#define POWER_OFF_S 0.2
#define POLL_S 0.1
/* Of the stack's voltage. A pre-discharge resistor gives the pack load less than the first. */
#define LIVE_ABOVE 0.93
#define DEAD_BELOW 0.1
/* Beyond the error of any cell that has passed. */
#define BELOW_LEVEL_V 0.1
/* Of the UV delay. A board that opens its FET before the first has not done so for the cell. */
#define SOONEST 0.4
#define LATEST 1.5
/* For the application to read the cell. */
#define SURVEY_S 1.5
#define LONGEST_HOSTED_S 30.0

void application_check_declare(Outline *outline)
{
    step_declare_proof(outline, "application.starts");
    step_declare_proof(outline, "application.protects");
}

/* `seen_s` is INFINITY if the terminals were not so by the deadline. */
static bool await_terminals(Step *step, bool live, double deadline_s, double *seen_s, GError **error)
{
    for (;;) {
        double asked_s = clock_now(step->clock);
        Reading pack_v;

        if (!pack_measure(step->fixture, &pack_v, error))
            return false;

        double share = pack_v.value / stack_set_total_v(step->fixture);
        *seen_s = (live ? share > LIVE_ABOVE : share < DEAD_BELOW) ? asked_s : INFINITY;
        if (isfinite(*seen_s) || asked_s > deadline_s)
            return true;
        if (!clock_sleep_until(step->clock, asked_s + POLL_S, error))
            return false;
    }
}

/* No programmer reaches the MCU of a bench that another process serves, so its test-mode build runs the application. */
static bool start(Step *step, GError **error)
{
    if (step->equipment->bench->simulated) {
        if (!bring_up_at_rest(step, error))
            return false;
        board_cede_afe(step->fixture);
        return firmware_begin_application(board_firmware(step->fixture), LONGEST_HOSTED_S, error);
    }
    return fixture_switch_board_off(step->fixture, error) && clock_sleep(step->clock, POWER_OFF_S, error) &&
           bring_up_cells(step, error) && board_press_wake(step->fixture, error);
}

static bool check_protection(Step *step, GError **error)
{
    const BoardFile *board = step->board;
    unsigned cell = stack_extreme_cell(step->equipment, 0, board->cell_count, false);
    double fallen_s = clock_now(step->clock);
    double dead_s;

    if (!stack_set_one(step->fixture, cell, board->protection.uv_v - BELOW_LEVEL_V, error) ||
        !await_terminals(step, false, stack_settled_s(step->fixture) + LATEST * board->protection.uv_delay_s + SURVEY_S,
                         &dead_s, error))
        return false;
    if (isinf(dead_s))
        step_record_symptom(step, &(Reading){0, 0}, SYMPTOM_PACK_STAYS_LIVE, "application.protects");
    else if (dead_s - fallen_s < SOONEST * board->protection.uv_delay_s)
        step_record_symptom(step, &(Reading){0, 0}, SYMPTOM_PACK_DIES_EARLY, "application.protects");
    else
        step_record_flag(step, true, "application.protects");
    return true;
}

bool application_check_run(Step *step, double start_s, GError **error)
{
    double live_s;

    if (!start(step, error) || !pack_set_load(step->fixture, true, error) ||
        !await_terminals(step, true, clock_now(step->clock) + start_s, &live_s, error))
        return false;
    if (isinf(live_s))
        step_record_symptom(step, &(Reading){0, 0}, SYMPTOM_PACK_STAYS_DEAD, "application.starts");
    else
        step_record_flag(step, true, "application.starts");
    /* The bus is the application's, so the bench must not look for the test-mode firmware afterwards. */
    return (isinf(live_s) || check_protection(step, error)) && fixture_switch_board_off(step->fixture, error);
}
