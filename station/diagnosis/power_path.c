/* The shunt, the current trips and the FETs. */
#include "station/diagnosis/evidence.h"

/* The trim's gain: -200 % turns a reading round, and beyond 50 times there was next to none. */
#define REVERSED_PERCENT (-200)
#define NO_SIGNAL_PERCENT 5000
/* A FET that is off leaves its body diode's drop, or more. */
#define BODY_DIODE_MOST_MV 1200
/* What the pack load makes of one, at the least. */
#define BODY_DIODE_LEAST_MOHM 8000

static const char *diagnose_shunt(const Evidence *evidence)
{
    const RecordRow *gain = evidence_failure(evidence, "shunt.gain");
    bool analogue = evidence_is_bq76925(evidence);

    if (evidence_said(evidence, "does not follow the current") != NULL ||
        (gain != NULL && fabs(gain->value) > NO_SIGNAL_PERCENT))
        return analogue ? "no current signal: sense, CS, viout" : "no current signal: sense, CS, shunt";
    if (gain != NULL && fabs(gain->value - REVERSED_PERCENT) < 20)
        return "current sense lines swapped: sense";
    if (gain != NULL || evidence_said(evidence, "opens its FET at") != NULL)
        return analogue ? "current reads wrong: shunt, viout" : "current reads wrong: shunt, afe";
    if (evidence_failure(evidence, "shunt.offset") != NULL || evidence_failure(evidence, "current_error.") != NULL)
        return analogue ? "current amplifier or converter: viout, adc10" : "the AFE's coulomb counter: afe";
    return evidence_said(evidence, "shunt is open") != NULL ? "shunt open: shunt" : NULL;
}

static const char *diagnose_trips(const Evidence *evidence)
{
    bool analogue = evidence_is_bq76925(evidence);
    const RecordRow *fall = evidence_failure(evidence, "scd.gate_fall");

    if (evidence_failure(evidence, "gate.on") != NULL)
        return evidence->board->low_side_fets ? "wrong gate voltage: gate, R44, afe" : "wrong gate voltage: gate, CP";
    if (fall != NULL)
        return fall->value - fall->uncertainty < fall->low ? "discharge gate too fast: RG"
                                                           : "discharge gate too slow: RG";
    if (evidence_failure(evidence, "scd.delay") != NULL)
        return "short-circuit delay: CS, RG, afe";
    if (analogue && evidence_failure(evidence, "ocd.delay") != NULL)
        return "over-current delay: CS, afe";
    if (analogue && evidence_said(evidence, "no trip even at this current") != NULL)
        return "the comparator's signal does not arrive: alert, afe";
    if (evidence_failure(evidence, "ocd.") != NULL || evidence_failure(evidence, "scd.") != NULL)
        return "the AFE's current comparator: afe";
    return NULL;
}

static const char *diagnose_fets(const Evidence *evidence)
{
    bool low_side = evidence->board->low_side_fets;
    const RecordRow *discharge = evidence_failure(evidence, "discharge_fet.on");
    const RecordRow *charge = evidence_failure(evidence, "charge_fet.on");
    const RecordRow *resistance = evidence_failure(evidence, "fets.resistance");
    bool discharge_blocks = discharge != NULL && discharge->value > BODY_DIODE_MOST_MV;
    bool charge_blocks = charge != NULL && charge->value > BODY_DIODE_MOST_MV;

    if (resistance != NULL && resistance->value < BODY_DIODE_LEAST_MOHM)
        return "the FETs have too much resistance, or a weak gate drive: fets, gate";
    if (evidence_said(evidence, "is not driven") != NULL || (discharge_blocks && charge_blocks))
        return low_side ? "no gate drive: RG, R44" : "no gate drive: CP, RG";
    if (evidence_said(evidence, "FETs do not conduct") != NULL)
        return "the current path is open: discharge, shunt, RG";
    if (charge_blocks)
        return low_side ? "charge FET does not conduct: charge, R45" : "charge FET open: charge";
    if (discharge != NULL || charge != NULL)
        return low_side ? "discharge FET does not conduct: discharge, RG, R44"
                        : "discharge FET does not conduct: discharge, RG, CP";
    if (evidence_failure(evidence, "discharge_fet.off") != NULL ||
        evidence_failure(evidence, "wake.pack_in_ship") != NULL)
        return evidence->board->predischarge_ohm > 0 ? "the pack stays live: discharge, predischarge"
                                                     : "discharge FET shorted: discharge";
    if (evidence_failure(evidence, "charge_fet.off") != NULL)
        return low_side ? "charge FET stays on: charge, R45" : "charge FET shorted: charge";
    if (evidence_failure(evidence, "one_way.") != NULL)
        return "the charge and discharge drives are tied, so one FET opens with the other: fets";
    return NULL;
}

char *diagnose_power_path(const Evidence *evidence)
{
    const char *found = diagnose_shunt(evidence);

    if (found == NULL)
        found = diagnose_fets(evidence);
    return g_strdup(found != NULL ? found : diagnose_trips(evidence));
}
