#include "station/diagnosis/cause.h"

#include <glib/gi18n.h>

#include "common/text_fill.h"

/* No colon, since one parts these words from the parts in the stored text. */
static const char *const WORDS[] = {
    [CAUSE_DIVIDER] = N_("cell {n} divider"),
    [CAUSE_DIVIDER_OR_AMPLIFIER] = N_("cell {n} divider or amplifier"),
    [CAUSE_AMPLIFIER] = N_("cell {n} amplifier"),
    [CAUSE_TAP_OPEN] = N_("tap {n} open"),
    [CAUSE_TAP_OPEN_OR_SWAPPED] = N_("tap {n} open, or its cells swapped"),
    [CAUSE_TAP_OPEN_OR_FILTER] = N_("tap {n} open, or cell {m}'s filter capacitor leaks"),
    [CAUSE_TAP_OR_RESISTOR] = N_("tap {n} or its resistor"),
    [CAUSE_TAP_OR_SWITCH_OPEN] = N_("tap {n} or the switch of cell {m} open"),
    [CAUSE_TAP_UNSTEADY] = N_("tap {n} is unsteady"),
    [CAUSE_TAPS_CROSSED] = N_("taps {n} and {m} crossed"),
    [CAUSE_TAPS_BRIDGED] = N_("taps {n} and {m} bridged"),
    [CAUSE_FILTER_SHORTED] = N_("cell {n} filter capacitor shorted"),
    [CAUSE_FILTER_LEAKS] = N_("cell {n} filter capacitor leaks"),
    [CAUSE_INPUT_RESISTOR] = N_("input resistor at tap {n}"),
    [CAUSE_CELL_NOISY] = N_("cell {n} is noisy"),
    [CAUSE_CELL_READS_LOW] = N_("cell {n} reads low"),
    [CAUSE_CHANNEL] = N_("the AFE's channel for cell {n}"),
    [CAUSE_ALL_CELLS_ALIKE] = N_("all cells err alike"),
    [CAUSE_CELLS_SWAPPED] = N_("cells {n} and {m} swapped"),
    [CAUSE_GROUP_UNPOWERED] = N_("the AFE's group from cell {n} up has no supply"),
    [CAUSE_UPPER_GROUP_UNPOWERED] = N_("an upper group of the AFE has no supply"),
    [CAUSE_MCU_CONVERTER] = N_("the MCU's reference or converter"),
    [CAUSE_CELL_DRAINED] = N_("a leak drains cell {n}"),
    [CAUSE_BLEEDS_UNASKED] = N_("cell {n} bleeds unasked"),
    [CAUSE_BALANCING_FET_SHORTED] = N_("cell {n} balancing FET shorted"),
    [CAUSE_BALANCING_PATH] = N_("cell {n} balancing path"),
    [CAUSE_BLEED_RESISTOR] = N_("cell {n} bleed resistor"),
    [CAUSE_NO_BALANCING] = N_("cell {n} does not balance"),
    [CAUSE_DRIVE_MISLED] = N_("cell {n} balancing drive goes to another cell"),
    [CAUSE_DRIVES_BRIDGED] = N_("the balancing drives of cells {n} and {m} are bridged"),
    [CAUSE_DRIVES_SWAPPED] = N_("the balancing drives of cells {n} and {m} are swapped"),
    [CAUSE_THERMISTOR] = N_("thermistor {n}"),
    [CAUSE_THERMISTOR_OR_PULL_UP] = N_("thermistor {n} or its pull-up"),
    [CAUSE_THERMISTOR_PULL_UP] = N_("the AFE's pull-up for thermistor {n}"),
    [CAUSE_THERMISTOR_INPUT_OPEN] = N_("thermistor input {n} open"),
    [CAUSE_THERMISTOR_BIAS] = N_("the thermistor's bias"),
    [CAUSE_THERMISTOR_SHORTED_OR_UNBIASED] = N_("thermistor input shorted, or without bias"),
    [CAUSE_THERMISTOR_OPEN_OR_MISBIASED] = N_("thermistor input open, or its bias wrong"),
    [CAUSE_THERMISTOR_MISSES_ROOM] = N_("the thermistor misses the room's temperature"),
    [CAUSE_THERMISTORS_MISS_ROOM] = N_("every thermistor misses the room's temperature, as from a wrong reel"),
    [CAUSE_SENSORS_DISAGREE] = N_("temperature sensors disagree"),
    [CAUSE_TEMPERATURE_SENSOR] = N_("temperature sensor"),
    [CAUSE_NO_CURRENT_SIGNAL] = N_("no current signal"),
    [CAUSE_SENSE_SWAPPED] = N_("current sense lines swapped"),
    [CAUSE_CURRENT_READS_WRONG] = N_("current reads wrong"),
    [CAUSE_CURRENT_AMPLIFIER_OR_CONVERTER] = N_("current amplifier or converter"),
    [CAUSE_COULOMB_COUNTER] = N_("the AFE's coulomb counter"),
    [CAUSE_SHUNT_OPEN] = N_("shunt open"),
    [CAUSE_GATE_VOLTAGE] = N_("wrong gate voltage"),
    [CAUSE_GATE_TOO_FAST] = N_("discharge gate too fast"),
    [CAUSE_GATE_TOO_SLOW] = N_("discharge gate too slow"),
    [CAUSE_SHORT_CIRCUIT_DELAY] = N_("short-circuit delay"),
    [CAUSE_OVER_CURRENT_DELAY] = N_("over-current delay"),
    [CAUSE_COMPARATOR] = N_("the AFE's current comparator"),
    [CAUSE_COMPARATOR_SIGNAL_LOST] = N_("the comparator's signal does not arrive"),
    [CAUSE_COMPARATOR_SIGNAL_STUCK] = N_("the comparator's signal stands at a trip"),
    [CAUSE_FETS_RESISTIVE] = N_("the FETs have too much resistance, or a weak gate drive"),
    [CAUSE_NO_GATE_DRIVE] = N_("no gate drive"),
    [CAUSE_CURRENT_PATH_OPEN] = N_("the current path is open"),
    [CAUSE_CHARGE_FET_BLOCKS] = N_("charge FET does not conduct"),
    [CAUSE_CHARGE_FET_OPEN] = N_("charge FET open"),
    [CAUSE_CHARGE_FET_STAYS_ON] = N_("charge FET stays on"),
    [CAUSE_CHARGE_FET_SHORTED] = N_("charge FET shorted"),
    [CAUSE_CHARGE_FET_LATE] = N_("the charge FET does not open in time"),
    [CAUSE_DISCHARGE_FET_BLOCKS] = N_("discharge FET does not conduct"),
    [CAUSE_DISCHARGE_FET_SHORTED] = N_("discharge FET shorted"),
    [CAUSE_PACK_STAYS_LIVE] = N_("the pack stays live"),
    [CAUSE_DRIVES_TIED] = N_("the charge and discharge drives are tied, so one FET opens with the other"),
    [CAUSE_PREDISCHARGE] = N_("pre-discharge path"),
    [CAUSE_PACK_MONITOR] = N_("pack monitor"),
    [CAUSE_BUS_HELD_LOW] = N_("an I2C line is held low"),
    [CAUSE_BUS_OPEN] = N_("an I2C line is open"),
    [CAUSE_WAKE] = N_("wake circuit"),
    [CAUSE_CHARGER_WAKE] = N_("the charger's wake circuit"),
    [CAUSE_NO_SUPPLY] = N_("no supply, or a dead AFE"),
    [CAUSE_AFE_SILENT] = N_("the AFE does not answer"),
    [CAUSE_AFE_FAULTY] = N_("wrong or faulty AFE"),
    [CAUSE_AFE_VARIANT] = N_("wrong AFE variant"),
    [CAUSE_AFE_CLOCK] = N_("the AFE's clock"),
    [CAUSE_AFE_REFERENCE] = N_("the AFE's reference"),
    [CAUSE_AFE_OUTPUTS] = N_("the AFE's outputs, or the MCU's converter"),
    [CAUSE_AFE_OVER_VOLTAGE] = N_("the AFE's over-voltage protection"),
    [CAUSE_AFE_UNDER_VOLTAGE] = N_("the AFE's under-voltage protection"),
    [CAUSE_ALERT] = N_("ALERT line"),
    [CAUSE_MCU_BLANK] = N_("the MCU is blank or has no supply"),
    [CAUSE_MCU_STAYS_POWERED] = N_("the MCU's supply never turns off"),
    [CAUSE_WRONG_FIRMWARE] = N_("wrong firmware"),
    [CAUSE_APPLICATION] = N_("the application does not run as the board file says"),
    [CAUSE_FIRMWARE_TEMPERATURES] = N_("the firmware's temperature limits"),
    [CAUSE_FIRMWARE_OVER_VOLTAGE] = N_("the firmware's over-voltage protection"),
    [CAUSE_FIRMWARE_UNDER_VOLTAGE] = N_("the firmware's under-voltage protection"),
    [CAUSE_NOT_CALIBRATED] = N_("not calibrated under this serial; run the whole plan"),
    [CAUSE_STORE_FAILS] = N_("the calibration memory does not hold"),
    [CAUSE_STORE_FADES] = N_("the calibration memory fades"),
    [CAUSE_STACK_DIVIDER] = N_("stack divider"),
    [CAUSE_CURRENT_AMPLIFIER] = N_("current amplifier"),
    [CAUSE_SERIAL_LINE] = N_("serial line"),
    [CAUSE_LED] = N_("gauge LED {n}, or its drive"),
    [CAUSE_STANDBY_CURRENT] = N_("too much current in standby"),
    [CAUSE_SHIP_CURRENT] = N_("too much current in ship mode"),
};

const char *cause_words(CauseKind kind)
{
    return WORDS[kind];
}

char *cause_text(const LikelyCause *cause, const BoardFile *board)
{
    if (cause->kind == CAUSE_NONE)
        return NULL;

    g_autofree char *words = text_fill_numbers(WORDS[cause->kind], cause->number, cause->other);
    GString *text = g_string_new(words);
    for (unsigned i = 0; i < CAUSE_MAX_PARTS && cause->parts[i].kind != PART_NONE; i++) {
        g_autofree char *name = board_part_name(board->designators, cause->parts[i]);

        g_string_append_printf(text, "%s%s", i == 0 ? ": " : ", ", name);
    }
    return g_string_free(text, FALSE);
}
