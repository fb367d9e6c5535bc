/* The floors of the steps that trip a protection, or test the temperatures. */
#include "station/floor/step_floors.h"

#include "drivers/board/bq769x0.h"
#include "fixtures/cells/stack.h"
#include "fixtures/links/afe.h"
#include "station/steps/methods/thermistor_rounds.h"
#include "station/steps/methods/trip_timing.h"
#include "station/steps/methods/voltage_trial.h"

/* A threshold is bracketed by one level that holds and one that trips, at the least. */
#define LEAST_LEVELS 2
/* Two pulses bracket a threshold to 4 %, and two more to 1 %. */
#define LEAST_PULSES 4
/* The scope's arming, and its two transfers. */
#define SHOT_S (0.02 + 2 * 0.05)
/* SLUSBK2I: every eighth frame. */
#define THERMISTOR_PERIOD_S (8 * BQ769X0_FRAME_S)
/* SNIS189D: a conversion, and then its pulses. */
#define LMT01_S 0.104

static void add_voltage_trials(Floor *floor)
{
    const Equipment *equipment = floor->equipment;
    const BoardFile *board = equipment->board;
    VoltageTrials trials = voltage_trials_of(floor->sharers, NULL);
    unsigned firmware_cells = board->cell_count - voltage_trial_first_firmware_cell(board);
    unsigned firmware_levels = LEAST_LEVELS * firmware_cells * voltage_trials_watched_by(&trials, true).count;
    double reading_s =
        voltage_trials_watched_by(&trials, false).count > 0 ? voltage_trial_reading_wait_s(equipment) : 0;
    double delay_s = 0;

    for (unsigned i = 0; i < trials.count; i++)
        delay_s = fmax(delay_s, voltage_trial_delay_s(board, trials.trials[i]));
    floor_add_longer(floor, WAIT_CELLS, reading_s, WAIT_METER, floor_metering_s(floor, firmware_levels));
    /* A level that holds is waited out; one that trips does so halfway, on average; then the trip must have cleared. */
    if (reading_s > 0)
        floor_add(floor, WAIT_CELLS, 1.5 * voltage_trial_flag_wait_s(equipment) + reading_s);
    floor_add(floor, WAIT_SOURCE, (LEAST_LEVELS + 1) * stack_settling_s(equipment));
    floor_add(floor, WAIT_PROTECTION, delay_s);
}

static void add_current_trip(Floor *floor, double dwell_s, double delay_s, unsigned shots)
{
    floor_add_gates(floor);
    floor_add_loop(floor);
    floor_add(floor, WAIT_METER, LEAST_PULSES * fmax(dwell_s, stack_reading_s(floor->equipment)));
    floor_add(floor, WAIT_PROTECTION, shots * delay_s);
    floor_add(floor, WAIT_SCOPE, shots * SHOT_S);
}

static void add_ocd(Floor *floor)
{
    add_current_trip(floor, TRIP_TIMING_OCD_DWELL_S, floor->equipment->board->protection.ocd_delay_s, 1);
}

static void add_scd(Floor *floor)
{
    add_current_trip(floor, TRIP_TIMING_SCD_DWELL_S, floor->equipment->board->protection.scd_delay_s,
                     TRIP_TIMING_SCD_SHOTS);
}

static void add_alert_override(Floor *floor)
{
    floor_add_relays(floor, 2);
}

static void add_thermistor_rounds(Floor *floor)
{
    const BoardFile *board = floor->equipment->board;
    ThermistorSchedule schedule;

    floor_add(floor, WAIT_MCU, board->sensing.lmt01 ? LMT01_S : 0);
    if (!thermistor_schedule_make(floor->equipment, thermistor_rounds_test_limits(floor->sharers), &schedule, NULL))
        return;
    if (board->afe.family == AFE_BQ769X0)
        floor->beside_s += schedule.round_count * THERMISTOR_PERIOD_S;
    else
        floor_add_relays(floor, 2 * (schedule.round_count - 1));
}

const StepFloor FLOORS_OF_PROTECTIONS[] = {
    {&STEP_OV, add_voltage_trials},
    {&STEP_UV, add_voltage_trials},
    {&STEP_FIRMWARE_OV, add_voltage_trials},
    {&STEP_FIRMWARE_UV, add_voltage_trials},
    {&STEP_OCD, add_ocd},
    {&STEP_SCD, add_scd},
    {&STEP_ALERT_OVERRIDE, add_alert_override},
    {&STEP_TEMPERATURES, add_thermistor_rounds},
    {0},
};
