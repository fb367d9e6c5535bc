/* The shunt, the current trips and the FETs. */
#include "station/diagnosis/evidence.h"

/* The trim's gain: -200 % turns a reading round, and beyond 50 times there was next to none. */
#define REVERSED_PERCENT (-200)
#define NO_SIGNAL_PERCENT 5000
/* A FET that is off leaves its body diode's drop, or more. */
#define BODY_DIODE_MOST_MV 1200
/* What the pack load makes of one, at the least. */
#define BODY_DIODE_LEAST_MOHM 8000

static LikelyCause diagnose_shunt(const Evidence *evidence)
{
    const RecordRow *gain = evidence_failure(evidence, "shunt.gain");
    bool analogue = evidence_is_bq76925(evidence);

    if (evidence_symptom(evidence, SYMPTOM_NO_CURRENT_SIGNAL) != NULL ||
        (gain != NULL && fabs(gain->value) > NO_SIGNAL_PERCENT))
        return analogue
                   ? CAUSE(CAUSE_NO_CURRENT_SIGNAL, PART(PART_SENSE), PART(PART_SENSE_CAPACITOR),
                           PART(PART_CURRENT_OUTPUT))
                   : CAUSE(CAUSE_NO_CURRENT_SIGNAL, PART(PART_SENSE), PART(PART_SENSE_CAPACITOR), PART(PART_SHUNT));
    if (gain != NULL && fabs(gain->value - REVERSED_PERCENT) < 20)
        return CAUSE(CAUSE_SENSE_SWAPPED, PART(PART_SENSE));
    if (gain != NULL || evidence_symptom(evidence, SYMPTOM_TRIPS_UNASKED) != NULL)
        return analogue ? CAUSE(CAUSE_CURRENT_READS_WRONG, PART(PART_SHUNT), PART(PART_CURRENT_OUTPUT))
                        : CAUSE(CAUSE_CURRENT_READS_WRONG, PART(PART_SHUNT), PART(PART_AFE));
    if (evidence_failure(evidence, "shunt.offset") != NULL || evidence_failure(evidence, "current_error.") != NULL)
        return analogue ? CAUSE(CAUSE_CURRENT_AMPLIFIER_OR_CONVERTER, PART(PART_CURRENT_OUTPUT), PART(PART_MCU_ADC))
                        : CAUSE(CAUSE_COULOMB_COUNTER, PART(PART_AFE));
    return evidence_symptom(evidence, SYMPTOM_SHUNT_OPEN) != NULL ? CAUSE(CAUSE_SHUNT_OPEN, PART(PART_SHUNT))
                                                                  : NO_CAUSE;
}

static LikelyCause diagnose_trips(const Evidence *evidence)
{
    bool analogue = evidence_is_bq76925(evidence);
    const RecordRow *fall = evidence_failure(evidence, "scd.gate_fall");

    if (evidence_failure(evidence, "gate.on") != NULL)
        return evidence->board->low_side_fets
                   ? CAUSE(CAUSE_GATE_VOLTAGE, PART(PART_GATE), PART(PART_DISCHARGE_PULL_DOWN), PART(PART_AFE))
                   : CAUSE(CAUSE_GATE_VOLTAGE, PART(PART_GATE), PART(PART_PUMP_CAPACITOR));
    if (fall != NULL)
        return fall->value - fall->uncertainty < fall->low ? CAUSE(CAUSE_GATE_TOO_FAST, PART(PART_GATE_RESISTOR))
                                                           : CAUSE(CAUSE_GATE_TOO_SLOW, PART(PART_GATE_RESISTOR));
    if (evidence_failure(evidence, "scd.delay") != NULL)
        return CAUSE(CAUSE_SHORT_CIRCUIT_DELAY, PART(PART_SENSE_CAPACITOR), PART(PART_GATE_RESISTOR), PART(PART_AFE));
    if (analogue && evidence_failure(evidence, "ocd.delay") != NULL)
        return CAUSE(CAUSE_OVER_CURRENT_DELAY, PART(PART_SENSE_CAPACITOR), PART(PART_AFE));
    if (analogue && evidence_symptom(evidence, SYMPTOM_NO_CURRENT_TRIP) != NULL)
        return CAUSE(CAUSE_COMPARATOR_SIGNAL_LOST, PART(PART_ALERT), PART(PART_AFE));
    if (evidence_failure(evidence, "ocd.") != NULL || evidence_failure(evidence, "scd.") != NULL)
        return CAUSE(CAUSE_COMPARATOR, PART(PART_AFE));
    return NO_CAUSE;
}

static LikelyCause diagnose_fets(const Evidence *evidence)
{
    bool low_side = evidence->board->low_side_fets;
    const RecordRow *discharge = evidence_failure(evidence, "discharge_fet.on");
    const RecordRow *charge = evidence_failure(evidence, "charge_fet.on");
    const RecordRow *resistance = evidence_failure(evidence, "fets.resistance");
    bool discharge_blocks = discharge != NULL && discharge->value > BODY_DIODE_MOST_MV;
    bool charge_blocks = charge != NULL && charge->value > BODY_DIODE_MOST_MV;

    if (resistance != NULL && resistance->value < BODY_DIODE_LEAST_MOHM)
        return CAUSE(CAUSE_FETS_RESISTIVE, PART(PART_FETS), PART(PART_GATE));
    if (evidence_symptom(evidence, SYMPTOM_GATE_NOT_DRIVEN) != NULL || (discharge_blocks && charge_blocks))
        return low_side ? CAUSE(CAUSE_NO_GATE_DRIVE, PART(PART_GATE_RESISTOR), PART(PART_DISCHARGE_PULL_DOWN))
                        : CAUSE(CAUSE_NO_GATE_DRIVE, PART(PART_PUMP_CAPACITOR), PART(PART_GATE_RESISTOR));
    if (evidence_symptom(evidence, SYMPTOM_FETS_BLOCK) != NULL)
        return CAUSE(CAUSE_CURRENT_PATH_OPEN, PART(PART_DISCHARGE_FET), PART(PART_SHUNT), PART(PART_GATE_RESISTOR));
    if (charge_blocks)
        return low_side ? CAUSE(CAUSE_CHARGE_FET_BLOCKS, PART(PART_CHARGE_FET), PART(PART_CHARGE_PULL_DOWN))
                        : CAUSE(CAUSE_CHARGE_FET_OPEN, PART(PART_CHARGE_FET));
    if (discharge != NULL || charge != NULL)
        return low_side ? CAUSE(CAUSE_DISCHARGE_FET_BLOCKS, PART(PART_DISCHARGE_FET), PART(PART_GATE_RESISTOR),
                                PART(PART_DISCHARGE_PULL_DOWN))
                        : CAUSE(CAUSE_DISCHARGE_FET_BLOCKS, PART(PART_DISCHARGE_FET), PART(PART_GATE_RESISTOR),
                                PART(PART_PUMP_CAPACITOR));
    if (evidence_failure(evidence, "discharge_fet.off") != NULL ||
        evidence_failure(evidence, "wake.pack_in_ship") != NULL)
        return evidence->board->predischarge_ohm > 0
                   ? CAUSE(CAUSE_PACK_STAYS_LIVE, PART(PART_DISCHARGE_FET), PART(PART_PREDISCHARGE_FET))
                   : CAUSE(CAUSE_DISCHARGE_FET_SHORTED, PART(PART_DISCHARGE_FET));
    if (evidence_failure(evidence, "charge_fet.off") != NULL)
        return low_side ? CAUSE(CAUSE_CHARGE_FET_STAYS_ON, PART(PART_CHARGE_FET), PART(PART_CHARGE_PULL_DOWN))
                        : CAUSE(CAUSE_CHARGE_FET_SHORTED, PART(PART_CHARGE_FET));
    if (evidence_failure(evidence, "one_way.") != NULL)
        return CAUSE(CAUSE_DRIVES_TIED, PART(PART_FETS));
    return NO_CAUSE;
}

LikelyCause diagnose_power_path(const Evidence *evidence)
{
    LikelyCause found = diagnose_shunt(evidence);

    if (found.kind == CAUSE_NONE)
        found = diagnose_fets(evidence);
    return found.kind != CAUSE_NONE ? found : diagnose_trips(evidence);
}
