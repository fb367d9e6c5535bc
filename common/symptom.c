#include "common/symptom.h"

#include <glib/gi18n.h>

const char *symptom_text(SymptomKind kind)
{
    static const char *const TEXTS[] = {
        [SYMPTOM_BUS_HELD_LOW] = N_("the board holds an I2C line low"),
        [SYMPTOM_BUS_OPEN] = N_("the board is awake, but nothing answers on its I2C bus"),
        [SYMPTOM_NO_WAKE] = N_("the board does not wake"),
        [SYMPTOM_AFE_SILENT] = N_("the AFE does not answer"),
        [SYMPTOM_AFE_IGNORES_WRITES] = N_("the AFE does not take its settings"),
        [SYMPTOM_AFE_FAULT_LATCHED] = N_("a fault in the AFE holds a FET off"),
        [SYMPTOM_AFE_GROUP_DEAD] = N_("the AFE reads nothing from cell {n} up"),
        [SYMPTOM_MCU_SILENT] = N_("the MCU does not answer"),
        [SYMPTOM_CELL_PULLED_DOWN] = N_("the board pulls cell {n} down"),
        [SYMPTOM_NO_CURRENT_SIGNAL] = N_("the board's current reading does not follow the current"),
        [SYMPTOM_TRIPS_UNASKED] = N_("the board cuts off a current that it should carry"),
        [SYMPTOM_SHUNT_OPEN] = N_("the board's current shunt is open"),
        [SYMPTOM_GATE_NOT_DRIVEN] = N_("the discharge FET is not driven"),
        [SYMPTOM_FETS_BLOCK] = N_("the board's FETs do not conduct"),
        [SYMPTOM_MCU_RUNS_IN_SHIP] = N_("the MCU kept running in ship mode"),
        [SYMPTOM_SENSOR_OPEN] = N_("open, or silent"),
        [SYMPTOM_SENSOR_SHORTED] = N_("shorted"),
        [SYMPTOM_READING_STUCK] = N_("the reading does not follow the cell"),
        [SYMPTOM_TRIM_TOO_LARGE] = N_("the trim is more than the record can hold"),
        [SYMPTOM_BEYOND_BENCH] = N_("more than the bench can measure"),
        [SYMPTOM_OTHER_SERIAL] = N_("the board's record bears another serial"),
        [SYMPTOM_NO_FRAME] = N_("no frame arrives"),
        [SYMPTOM_NO_CURRENT] = N_("nothing flows"),
        [SYMPTOM_NO_DIP] = N_("neither reading dips while the lower cell is told to balance"),
        [SYMPTOM_GATE_STAYS_ON] = N_("the gate does not turn off"),
        [SYMPTOM_NO_CURRENT_TRIP] = N_("no trip even at this current"),
        [SYMPTOM_EARLY_CURRENT_TRIP] = N_("trips even at this current"),
        [SYMPTOM_NO_VOLTAGE_TRIP] = N_("no trip even at this voltage"),
        [SYMPTOM_EARLY_VOLTAGE_TRIP] = N_("trips even at this voltage"),
        [SYMPTOM_NO_TRIP_IN_TIME] = N_("no trip within this time"),
        [SYMPTOM_PACK_STAYS_DEAD] = N_("the pack terminals stay dead"),
        [SYMPTOM_PACK_STAYS_LIVE] = N_("the pack stays live with a cell below the UV level"),
        [SYMPTOM_PACK_DIES_EARLY] = N_("the pack goes dead before the UV delay has passed"),
        [SYMPTOM_EARLY_TRIP_IN_TIME] = N_("trips even within this time"),
        [SYMPTOM_STAYS_IN_SHIP] = N_("the board stays in ship mode"),
        [SYMPTOM_CHARGER_PULLED_DOWN] = N_("the board pulls the charger's voltage down"),
        [SYMPTOM_AFE_READS_ZERO] = N_("the AFE reads zero for every cell"),
        [SYMPTOM_TRIP_BEYOND_BENCH] = N_("the trip level is too high for the bench to time the trip"),
    };

    return TEXTS[kind];
}
