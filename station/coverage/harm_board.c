/* The failure modes of the board as a whole: its supply and logic, its power path and its temperatures. */
#include "station/coverage/harm.h"

#include <math.h>

#include "fixtures/virtual/board/fets.h"
#include "fixtures/virtual/board/thermistor.h"
#include "fixtures/virtual/board/totals.h"

#define MODE(name) static bool name(const Subject *subject)
#define REACH(name) static const char *name(G_GNUC_UNUSED const Subject *subject)
#define TOTALS (subject->specimen->totals)
#define PARTS (subject->specimen->parts)
#define FLAWS (subject->specimen->flaws)
#define BOARD (subject->specimen->file)

/* A current 1.5 times as high makes more than twice the heat. */
#define CURRENT_FACTOR 1.5
#define DELAY_FACTOR 3
#define HEAT_FACTOR 2.5
#define WRONG_FACTOR 2
/* The range of gate voltages for which power FETs are specified. */
#define LEAST_GATE_V 6.0
#define MOST_GATE_V 20.0
/* SLUSAM9 */
#define BQ76925_RESPONSE_S 100e-6
#define TEMPERATURE_MARGIN_C 5.0
/* 1.3 Ah a year in use; and 0.1 Ah a year from a pack that was shut down because it was empty. */
#define MOST_STANDBY_A 150e-6
#define MOST_SHIP_A 10e-6

/* As truth.h has it. */
static double truth(const Subject *subject, const char *name)
{
    Quantity quantity;

    return quantity_parse(name, &quantity) ? quantity_truth(&quantity, subject) : NAN;
}

static bool works(const Subject *subject, const char *function)
{
    return truth(subject, function) > 0;
}

MODE(cannot_wake)
{
    return !works(subject, "power_up.awake") || !works(subject, "wake.button") || !works(subject, "wake.charger") ||
           !works(subject, "detection.load");
}

MODE(is_blind)
{
    return !works(subject, "afe.variant") || !works(subject, "firmware.identity") || !works(subject, "afe.ready") ||
           !works(subject, "afe.alert");
}

MODE(loses_trims)
{
    return FLAWS.store_forgets || TOTALS.retention_s.value > 0;
}

REACH(fading_is_unseen)
{
    return TOTALS.retention_s.value > TRUTH_LONGEST_RUN_S
               ? "the memory outlasts the run; it takes a bake, and the calibration read again afterwards"
               : NULL;
}

MODE(charge_stays_on)
{
    return fets_settled(subject->specimen, false, true).charge;
}

MODE(discharge_stays_on)
{
    FetStates states = fets_settled(subject->specimen, true, false);

    return states.discharge || states.predischarge;
}

MODE(path_stays_open)
{
    return !fets_settled(subject->specimen, true, false).charge ||
           !fets_settled(subject->specimen, false, true).discharge ||
           (board_has_predischarge(BOARD) &&
            TOTALS.predischarge_a.value < BOARD->predischarge_v / BOARD->predischarge_ohm / WRONG_FACTOR);
}

MODE(path_runs_hot)
{
    return TOTALS.fets_ohm.value > HEAT_FACTOR * PARTS.fets_mohm.nominal * 1e-3 ||
           fets_gate_on_v(subject->specimen) < LEAST_GATE_V || fets_gate_on_v(subject->specimen) > MOST_GATE_V ||
           (board_has_predischarge(BOARD) &&
            TOTALS.predischarge_a.value > WRONG_FACTOR * BOARD->predischarge_v / BOARD->predischarge_ohm);
}

static bool is_late(const Subject *subject, const TripTotals *trip, double setting_v, double setting_s)
{
    return trip->threshold.value > CURRENT_FACTOR * setting_v / BOARD->shunt.ohm ||
           trip->delay_s.value > DELAY_FACTOR * setting_s;
}

MODE(current_trips_late)
{
    if (!board_has_bq769x0(BOARD))
        return is_late(subject, &TOTALS.ocd, BOARD->protection.ocd_v, BQ76925_RESPONSE_S);
    return is_late(subject, &TOTALS.ocd, BOARD->protection.ocd_v, BOARD->protection.ocd_delay_s) ||
           is_late(subject, &TOTALS.scd, BOARD->protection.scd_v, BOARD->protection.scd_delay_s);
}

MODE(current_trips_early)
{
    return TOTALS.ocd.threshold.value < BOARD->protection.ocd_v / BOARD->shunt.ohm / CURRENT_FACTOR;
}

MODE(second_current_watch_errs)
{
    return board_has_current_amplifier(BOARD) && !(fabs(log(1 + TOTALS.mcu_current_gain.value)) < log(CURRENT_FACTOR));
}

/* A slow edge leaves the FET half on in a short circuit, and a fast one makes the wiring's inductance break it down. */
MODE(gate_edge_is_wrong)
{
    return fabs(log(PARTS.gate_resistor.value / PARTS.gate_resistor.nominal)) > log(2 * HEAT_FACTOR);
}

REACH(gate_edge_is_unseen)
{
    return board_has_bq769x0(BOARD) ? NULL : "the scope watches ALERT, and not the gate; it takes in-circuit test";
}

MODE(gate_can_float)
{
    return PARTS.discharge_pull_down.state == PART_OPEN;
}

REACH(floating_is_unseen)
{
    return "the driver holds the gate whenever it has power; it takes in-circuit test";
}

MODE(misreads_temperature)
{
    for (unsigned input = 1; input <= BOARD->thermistors.count; input++) {
        g_autofree char *name = g_strdup_printf("thermistor.%u", input);

        if (!(fabs(truth(subject, name) - TOTALS.temperature_c.value) < TEMPERATURE_MARGIN_C))
            return true;
    }
    return BOARD->sensing.lmt01 &&
           !(fabs(truth(subject, "lmt01.temperature") - TOTALS.temperature_c.value) < TEMPERATURE_MARGIN_C);
}

MODE(has_wrong_curve)
{
    for (unsigned input = 1; input <= BOARD->thermistors.count; input++) {
        g_autofree char *name = g_strdup_printf("thermistor_curve.%u", input);

        if (fabs(truth(subject, name)) > TEMPERATURE_MARGIN_C)
            return true;
    }
    return false;
}

REACH(curve_is_unseen)
{
    return "a thermistor's B value shows only at another temperature; it takes a chamber, or a check of each reel";
}

MODE(has_wrong_temperature_limits)
{
    return FLAWS.wrong_temperatures;
}

MODE(drains_stack)
{
    return TOTALS.ship_a.value > MOST_SHIP_A || (board_has_bq769x0(BOARD) && TOTALS.standby_a.value > MOST_STANDBY_A);
}

const FailureMode BOARD_FAILURE_MODES[] = {
    {"no waking", "strand", cannot_wake, NULL},
    {"blind firmware", "hide", is_blind, NULL},
    {"lost trims", "overcharge", loses_trims, fading_is_unseen},
    {"charge FET stays on", "overcharge", charge_stays_on, NULL},
    {"discharge FET stays on", "over-discharge", discharge_stays_on, NULL},
    {"path stays open", "strand", path_stays_open, NULL},
    {"hot power path", "overheat", path_runs_hot, NULL},
    {"late current trip", "overheat", current_trips_late, NULL},
    {"early current trip", "strand", current_trips_early, NULL},
    {"wrong second current watch", "overheat", second_current_watch_errs, NULL},
    {"wrong gate edge", "overheat", gate_edge_is_wrong, gate_edge_is_unseen},
    {"floating gate", "over-discharge", gate_can_float, floating_is_unseen},
    {"wrong temperature", "overheat", misreads_temperature, NULL},
    {"wrong thermistor curve", "strand", has_wrong_curve, curve_is_unseen},
    {"wrong temperature limits", "overheat", has_wrong_temperature_limits, NULL},
    {"drain on the stack", "drain", drains_stack, NULL},
    {.name = NULL},
};
